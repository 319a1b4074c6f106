"""The architecture page agrees with the table of searches, and its worked extension runs."""

import re
import sys
from pathlib import Path

import hmsched
from hmsched.methods import searches

PAGE = (Path(__file__).parent.parent / "docs" / "architecture.md").read_text(encoding="utf-8")


def test_the_page_lists_each_search():
    table = PAGE[PAGE.index("| Stage | Search") : PAGE.index("## The configuration LP")]
    listed = re.findall(r"^\|[^|]*\| `([\w-]+)` \|", table, re.MULTILINE)
    assert sorted(listed) == sorted(search.name for search in searches.SEARCHES)


def test_a_new_search_is_one_file_and_one_row(tmp_path, monkeypatch):
    module, row = re.findall(r"^```py\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
    (tmp_path / "multifit.py").write_text(module)
    monkeypatch.setattr(searches, "__path__", [*searches.__path__, str(tmp_path)])
    others = [search.name for search in searches.SEARCHES if search.name != "greedy-plan"]
    searches.SEARCHES.append(eval(row, vars(searches)))
    try:
        result = hmsched.balance([3, 3, 2, 2, 2], 2, without=others)
        assert (result.status, result.value, result.details["searches"]["multifit"]["values"]) == ("optimal", 6, 1)
        assert hmsched.balance([3, 3, 2, 2, 2], 2, without=[*others, "multifit"]).value == 7
    finally:
        searches.SEARCHES.pop()
        sys.modules.pop(f"{searches.__name__}.multifit", None)
