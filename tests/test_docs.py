"""The manual's examples run and print what it says, its links lead somewhere, and its reference is complete."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import hmsched
from hmsched.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```(?:python|pycon)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for example in examples(page):
        if example.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(example, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            exec(compile(example, str(page), "exec"), names)


def commands(page):
    return re.findall(r"^hmsched (\w+ examples/.*)", page.read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_commands(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command in commands(page):
        words = shlex.split(command, comments=True)
        words = [name for word in words for name in (map(str, Path().glob(word)) if "*" in word else [word])]
        assert main(words) == 0, command
        assert re.search(r"^optimal|^certified| optimal|[Pp]roven", capsys.readouterr().out, re.MULTILINE), command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", hmsched.__all__)
def test_the_reference_has_each_public_name_with_its_arguments(name):
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert f"`{name}" in text
    if (listed := re.search(rf"`{name}\((.*?)\)`", text)) and "**flags" not in listed[1]:
        assert re.findall(r"\w+", listed[1]) == list(inspect.signature(getattr(hmsched, name)).parameters)


def test_the_manual_has_each_flag(capsys):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for command in ("cut", "serve", "shard", "solve", "verify", "batch"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert [flag for flag in re.findall(r"--[a-z-]+", capsys.readouterr().out) if flag not in manual] == []
