"""What the headings of cut lists and stock files mean. A heading that is not here is judged by its cells."""

from __future__ import annotations

import re

from hmsched.formats.tables.headings import (
    COUNT_WORDS,
    FINISH_WORDS,
    LENGTH_WORDS,
    MATERIAL_WORDS,
    SECTION_WORDS,
    Heading,
    words_in,
)

_KINDS = {
    "price": "price cost preis kosten prix cout precio coste costo prezzo prijs preco custo cena koszt pris hinta "
    "цена eur usd gbp chf",
    "remark": "weight mass kg lbs gewicht masse poids peso waga masa hmotnost vaha vikt vekt vaegt paino massa вес "
    "angle mitre miter bevel winkel gehrung angulo angolo hoek verstek kat uhel vinkel kulma inglete onglet угол deg "
    "area volume flache date datum fecha data dato due deadline termin delivery pvm profit note notes comment remark "
    "bemerkung kommentar hinweis notiz anmerkung remarque commentaire observation nota notas observacion "
    "observaciones observacao observacoes obs comentario opmerking uwagi poznamka anmarkning merknad bemaerkning huom "
    "huomautus lisatiedot примечание tolerance toleranz edge instance tags badges layers shape",
    "length": f"{LENGTH_WORDS} l lg lgth lng long dl zuschnitt",
    "count": f"{COUNT_WORDS} q qt qta qtd ctd",
    "width": "width breite largeur ancho anchura larghezza breedte largura szerokosc sirka bredd bredde leveys laize "
    "ширина",
    "section": SECTION_WORDS,
    "height": "height hohe hauteur altura alto altezza hoogte wysokosc vyska hojd korkeus",
    "material": MATERIAL_WORDS,
    "finish": FINISH_WORDS,
    "size": "size dimension dim abmessung mass groesse grosse taille medida misura maat afmeting wymiar rozmer matt "
    "mitta koko storlek x",
    "sets": "sets mbrs members assemblies multiplier factor faktor satze",
    "name": "name description desc designation label bezeichnung benennung beschreibung nom libelle nombre "
    "descripcion denominacion nome descrizione denominazione naam omschrijving benaming descricao designacao nazwa "
    "opis nazev popis namn benamning beskrivning navn beskrivelse betegnelse nimi nimike kuvaus наименование text",
    "place": "order job project customer client room location floor level assembly window door drawing phase lot "
    "batch po auftrag kommission projekt kunde raum baugruppe zeichnung commande chantier projet pedido obra cliente "
    "proyecto ordine commessa klant opdracht encomenda zamowienie zlecenie klient zakazka objednavka ordre kund "
    "tilaus asiakas supplier lieferant rack shelf bin lagerort status priority rev revision cabinet fenster",
    "part": "part piece item mark member component element detail teil bauteil repere pieza marca pezzo onderdeel "
    "merk peca czesc dil soucast del detalj osa деталь ref reference tag",
    "number": "id no nr num number n # pos position posicion posizione posicao positie poz pozycja pozice lp lfd "
    "numero nummer cislo nro index row line",
}
"""Of two words in a heading, that of the kind listed first counts: `Profile length` is a length."""
_RANKS = {word: rank for rank, words in reversed(list(enumerate(_KINDS.values()))) for word in words.split()}
_NAMES = list(_KINDS)
_STEMS = [
    "hoek",
    *(w for w in _RANKS if len(w) >= 5 and w not in ("angle", "order", "piece", "level", "masse", "steel")),
]
"""These are also found within compounds, such as Zuschnittlänge."""
_ALONE = {"l", "q", "x", "long", "dl", "mass", "wall", "core", "zuschnitt"}
"""These mean nothing beside another known word: `Angle L`, `Wall no`."""
_TOTAL = re.compile(
    r"\b(?:tot\b|tota|sum\b|summ|gesamt|ges\b|razem|laczn|calkow|celk|yht|kokonais|samlet|cumul)|gesamt"
)
_CUT = re.compile(r"\b(?:cut|raw\b|rough|roh|brut|zuschnitt|sage|schnitt|coupe|debit|corte|taglio|zaag|ciec|rez|kap)")
_OF_STOCK = re.compile(r"\b(?:stock|lager|waste|offcut|rest|remain|max|min|verschnitt)")
_THINGS = (
    "parts pieces items cuts bars rolls reels coils lengths boards units"
    " teile stabe rollen stangen barres rouleaux bobines piezas barras rollos bobinas pecas barre rotoli"
)
_NUMBER_OF = ("no", "nr", "num", "number", "n", "#", "nombre", "numero", "nb", "nbre")
_NUMBER_WORDS = (*_NUMBER_OF, "of", "de", "di", "off", "req", "reqd", "required", "needed", "each", "in", "total")
_CUTS = ("cut", "corte", "coupe", "taglio")
_WHOLE = {
    "feet": "ft,feet,foot",
    "inches": "in,inch,inches",
    "unit": "unit,units,uom,einheit,unite,unidad,unita,eenheid,jednostka,enhet,yksikko",
    "size": ",".join(_CUTS),
    "amount": "amount,required,req,reqd,needed,available,stock,in stock,on hand,supply,bestand,lagerbestand,voorraad",
    "count": "q ta,q te,q ty,st",
}
_WHOLE_HEADINGS = {heading: kind for kind, headings in _WHOLE.items() for heading in headings.split(",")}
_SIGNS = {
    "price": "[€$£]",
    "section": "[⌀φ]|g/m[2²]|basis weight",
    "count": r"^n[or°]?\.?[ -]?(?:off|(?:in )?each)$|^off$|^#(?:pcs|pieces)$",
}
_PRODUCTS = {"window", "door", "fenster", "cabinet", "room", "opening"}
"""Their sizes are not those of a bar."""
_CODES = {"code", "codice", "codigo", "kod", "article", "articolo", "articulo", "sku"}
"""A piece's own, or where it repeats, perhaps that of its stock."""
_SORTS = {"type", "typ", "tipo", "kind", "art", "group", "category", "class", "family"}
"""`Part type` can be the material as well as the name."""

_STOCK_WORDS = (
    "steel stainless galvanised galvanized aluminium aluminum alu brass copper pvc oak pine spruce fir cedar larch "
    "beech birch maple walnut ash cherry mdf plywood spf stahl edelstahl messing kupfer eiche fichte kiefer buche "
    "larche acier inox chene sapin acero aluminio roble pino acciaio alluminio rovere abete staal eiken vuren grenen "
    "stal tube tubing pipe angle channel flat square rectangular rect round rod rebar shs rhs chs rohr quadratrohr "
    "rechteckrohr rundrohr flachstahl winkel corniere tubo buis koker"
)
STOCK_WORDS = frozenset(_STOCK_WORDS.split())
"""Words in cells that name a material or a kind of section."""


def _rank(word: str) -> int | None:
    rank = _RANKS.get(word, _RANKS.get(word.removesuffix("s")))
    if rank is None and len(word) > 6:
        # The end of a compound says what it is, unless that is only `number` or `name`, as in Profilnummer.
        ends = [_RANKS[stem] for stem in _STEMS if word.endswith((stem, stem + "en"))]
        if not ends or min(ends) >= _NAMES.index("name"):
            ends += [
                _RANKS[stem]
                for stem in _STEMS
                if word.startswith(stem) and _NAMES[_RANKS[stem]] not in ("length", "count")
            ]
        return min(ends, default=None)
    return rank


def kind_of(cell: Heading) -> str | None:
    """One of the kinds above, or feet, inches, unit, total, code, end (how one is cut), or amount (perhaps a count)."""
    words = cell.words.split() or words_in(cell.text)
    whole = " ".join(words)
    if cell.text.lower() in ("maß", "maße") or whole in ("mm", "cm", "m"):
        return "size"
    if whole in _WHOLE_HEADINGS and not (whole in _CUTS and any(map(str.isdecimal, cell.text))):
        return _WHOLE_HEADINGS[whole]
    for signed, sign in _SIGNS.items():
        if re.search(sign, cell.text, re.IGNORECASE):
            return signed
    things = [word for word in words if word in _THINGS.split()]
    if all(word in _NUMBER_WORDS or word in things for word in words) and (things or words[1:]) and not cell.unit:
        return "count"
    kind = _by_words(words)
    if is_total(cell) and kind not in ("count", "price"):
        return "total"
    return "remark" if kind is None and (cell.unit in ("kg", "g", "t", "lb") or "°" in cell.text) else kind


def _by_words(words: list[str]) -> str | None:
    ranks = {word: rank for word in words if (rank := _rank(word)) is not None and word not in ("pieces", "pcs")}
    if words[1:]:
        beside = {word: rank for word, rank in ranks.items() if word not in _ALONE}
        ranks = beside or {word: rank for word, rank in ranks.items() if word in ("l", "zuschnitt", "long")}
    kinds = [_NAMES[rank] for rank in sorted(ranks.values())]
    kind = kinds[0] if kinds else "count" if "pcs" in words or "pieces" in words else None
    if "angle" in words and {"size", "material"}.intersection(kinds):  # The section, not the mitre.
        return "material"
    if kind in ("size", "width", "height") and _PRODUCTS.intersection(words):
        return "place"
    if words and kind in (None, "name", "part", "number"):
        if "stock" in words:  # A stock number names the bar.
            return "material"
        if _CODES.intersection(words) or words[0].startswith("artikel"):
            return "code"
        if _SORTS.intersection(words) and not {"cut", "end"}.intersection(words):
            return None
        if {"cut", "end", "ends"}.intersection(words) and kind is None:
            return "end"
    return kind


def is_per_unit(cell: Heading) -> bool:
    """As in `Qty per frame`, which some number of frames multiplies."""
    return bool({"per", "each", "pro", "je", "par", "por"}.intersection(words_in(cell.text))) or "/" in cell.text


def is_total(cell: Heading) -> bool:
    return _TOTAL.search(" ".join(words_in(cell.text))) is not None


def is_as_cut(cell: Heading) -> bool:
    """`Cut length` and `Length - raw`, as against the finished one."""
    return _CUT.search(" ".join(words_in(cell.text))) is not None


def is_of_stock(cell: Heading) -> bool:
    return _OF_STOCK.search(cell.words) is not None
