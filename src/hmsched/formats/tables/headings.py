"""What a column's heading says: which key of a job it holds, how surely, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from hmsched.formats.units import PIECES, unit_named
from hmsched.model.checks import shown

LENGTH_WORDS = (
    "length len lenght lange laenge longueur longitud largo lunghezza lungh lengte comprimento dlugosc delka dlzka "
    "langd lengde laengde pituus hossz lungime длина"
)
COUNT_WORDS = (
    "count quantity qty qnty quant demand pieces pcs copies anzahl anz menge stuck stueck stk stck stuckzahl quantite "
    "qte nb nbre cantidad cant unidades uds quantita pezzi pz aantal stuks quantidade qtde ilosc liczba szt sztuk "
    "pocet mnozstvi ks kusu antal antall maara kpl lkm darab количество"
)
SECTION_WORDS = (
    "diameter dia diam ø durchmesser diametre diametro srednica prumer halkaisija диаметр od thickness thk "
    "thick dicke starke epaisseur espesor grosor spessore dikte espessura grubosc tloustka tjocklek tykkelse paksuus "
    "gauge wall gsm grammage core depth "
    "bitola calibre"
)
MATERIAL_WORDS = (
    "material materials mat matl werkstoff holzart materiau matiere materiale materiaal materiaali "
    "materijal материал species wood timber lumber essence madera legno houtsoort madeira drewno drevo traslag "
    "puulaji alloy legierung profile profil profilo profilato profiel perfil profiili профиль section querschnitt "
    "seccion sezione doorsnede seccao secao przekroj prurez tvarsnitt poikkileikkaus extrusion steel stahl "
    "virke treslag"
)
FINISH_WORDS = (
    "grade quality gute qualitat sorte nuance qualite calidad qualita kwaliteit qualidade gatunek jakost "
    "kvalitet laatu colour color farbe ral couleur coloris teinte colore kleur cor kolor barva farg farge farve vari "
    "цвет finish coating treatment oberflache beschichtung finition acabado finitura afwerking acabamento wykonczenie "
    "povrch ytbehandling overflate overflade pinta temper"
)
WORDS = {
    "deadline": "deadline",
    "due": "due duedate",
    "size": f"size {LENGTH_WORDS} duration time runtime elapsed tokens token seqlen dauer duree duracion durata",
    "count": f"{COUNT_WORDS} multiplicity frequency freq",
    "weight": "weight penalty gewicht poids peso",
    "class": "class klasse classe clase",
    "name": "name label description part item piece job task test testcase nodeid file filename path mark title id "
    "bezeichnung teil nom designation nombre nome naam nazwa наименование sku ref reference code",
}
"""The words that give a heading its key. Of two such words, the one listed first counts: `token count` is a size."""
_WHOLE_HEADINGS = {"size": "p", "count": "amount units required"}
UNIT_HEADINGS = ("unit", "units", "uom", "einheit")
_WEAK_WORDS = {
    "size": "width height load volume breite",
    "class": "family group category material profile colour color type kind",
}
"""These count only where nothing better is there."""
_NUMBER_WORDS = ("#", "n", "no", "nr", "num", "number")
_THINGS = ("parts", "items", "jobs", "tasks", "tests", "cuts", "rolls", "bars", "off", "sequences", "samples")
MAYBE_COUNTS = (*_NUMBER_WORDS, *_THINGS, "req", "reqd")
"""Alone, these head labels as often as counts. Together, as in `No. of parts`, they head counts."""
NUMBERINGS = ("", "index", "pos", "row", "line", *_NUMBER_WORDS)
_DERIVED = frozenset("total sum stock max limit release start end remaining waste per cumulative gesamt".split())  # noqa: SIM905
"""With one of these words a column holds something else, as `Total length` does."""
_MATERIALS = frozenset(f"{MATERIAL_WORDS} {FINISH_WORDS} {SECTION_WORDS}".split())
_RANKS = {word: (key, rank) for rank, (key, word) in enumerate((k, w) for k in WORDS for w in WORDS[k].split())}
_LENGTH = re.compile(r".+length|.+(?<![hlu])(?<!ei|ie)len")
"""As in `doclen`, but not the German `Rollen`, `Bohlen` or `Dielen`."""
_ELISION = re.compile(r"(?<=\w)['\u2019](?=(?:d|s|ty)\b)")
"""The d of `req'd` is no word, and no unit."""
_LETTERS = str.maketrans({"ł": "l", "æ": "ae", "ß": "ss", "º": "o", "°": " "})
_NUMBER_START = re.compile(r"""[\s'"=+\-\u2212\u200b]*[.,]?[\d¼-¾⅓-⅞]""")


class Heading(NamedTuple):
    text: str
    words: str
    """In lower case, without accents and without the unit."""
    key: str | None = None
    weak: bool = False
    rank: int = 0
    """Of two columns that could be the name, that of the lower rank is."""
    unit: str | None = None


def starts_number(cell: str) -> bool:
    return _NUMBER_START.match(cell) is not None


def words_in(text: str) -> list[str]:
    spaced = _ELISION.sub("", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r'[^\W\d_]+(?::\w+)*|[#"]', bare.translate(_LETTERS))


def speaks_of_counts(cell: Heading) -> bool:
    """Whether any word of the heading is one for a count, whatever the others make of it. `token count` is a size."""
    counts = WORDS["count"].split()
    found = any(word in counts or word.removesuffix("s") in counts for word in words_in(cell.text))
    return (found and cell.unit != "tokens") or cell.words in ("units", "required")


def speaks_of_materials(cell: Heading) -> bool:
    return not _MATERIALS.isdisjoint(cell.words.split())


def heading(cell: str) -> Heading:
    text = " ".join(cell.split())
    if len(text) > 100 or starts_number(text):
        return Heading(text, text)
    brackets = re.findall(r"[(\[]\s*(?:in )?(.*?)[)\]]", text)
    unit = next(filter(None, map(unit_named, brackets)), None)
    words = words_in(re.sub(r"[(\[].*?[)\]]", " ", text))
    last_unit = unit_named(words[-1]) if words and (len(words) > 1 or len(words[0]) > 1) else None
    unit = unit or last_unit or ("tokens" if "token" in words or "tokens" in words else None)
    if last_unit and len(words) > 1 and words[-1] not in _RANKS:
        words = words[: -2 if words[-2] == "in" else -1]
    unit = None if unit == PIECES else unit
    key, weak, rank = _meaning(words, unit)
    return Heading(text, " ".join(words), key, weak, rank, unit)


def _meaning(words: list[str], unit: str | None) -> tuple[str | None, bool, int]:
    if _DERIVED.intersection(words) and words[-1] != "tokens" and not {"deadline", "due"}.intersection(words):
        key = _meaning([word for word in words if word not in _DERIVED], unit)[0] if "total" in words else None
        return (key if key in ("size", "count") else None), True, 0
    known = [found for word in words if (found := _RANKS.get(word) or _RANKS.get(word.removesuffix("s")))]
    if words and words[-1] in ("id", "name", "label"):
        known = [found for found in known if found[0] in ("name", "class")]
    key, rank = min(known, key=lambda found: found[1], default=(None, 0))
    if key is None:
        for whole_key, whole in _WHOLE_HEADINGS.items():
            if " ".join(words) in whole.split() and (whole_key == "size" or not unit):
                return whole_key, True, 0
    if key in (None, "name") and words[1:] and words[0] in _NUMBER_WORDS and words[-1] in _THINGS:
        return "count", False, 0
    if key in (None, "name"):
        for weak_key, weak_words in _WEAK_WORDS.items():
            if set(weak_words.split()).intersection(words):
                return weak_key, True, 0
        if words and _LENGTH.fullmatch(words[-1]):
            return "size", True, 0
    if unit and key in (None, "name", "count"):
        # `Minutes` is a size, and `Depth (mm)` may be one.
        return "size", not (len(words) == 1 and unit_named(words[0])), 0
    return key, False, rank


def listed(texts: Sequence[str]) -> str:
    """The first few, as a message quotes them."""
    more = f" and {len(texts) - 6:,} more" if len(texts) > 6 else ""
    return ", ".join(map(shown, texts[:6])) + more
