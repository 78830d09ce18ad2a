"""Whatever the manual points to is there."""

import ast
import re
from importlib import import_module

import pytest

from tests.docs.commands import command_names, options_of
from tests.docs.pages import PAGES, anchors_of, blocks_of, links_of, prose_of, text_of
from tests.places import ROOT

PACKAGES = ("twin", "optimizers", "scenarios", "firmware")
every_page = pytest.mark.parametrize("page", PAGES)


def quoted_in(page):
    return re.findall(r"`([^`]+)`", prose_of(page))


@every_page
def test_links_and_their_anchors_resolve(page):
    for link in (link for link in links_of(page) if not link.startswith("https://")):
        path, _, anchor = link.partition("#")
        target = (PAGES[page].parent / path).resolve() if path else PAGES[page]
        assert target.exists(), link
        assert not anchor or anchors_of(target.name).count(anchor) == 1, link


def test_the_readme_leads_to_every_page():
    linked = {link.partition("#")[0].removeprefix("docs/") for link in links_of("README.md")}
    assert set(PAGES) - linked == {"README.md"}


@every_page
def test_the_source_files_that_a_page_names_exist(page):
    folders = "|".join([*PACKAGES, "tests", "benchmarks"])
    paths = [text for text in quoted_in(page) if re.fullmatch(rf"({folders})/\S*", text)]
    assert [path for path in paths if not (ROOT / path).exists()] == []


@every_page
def test_the_options_that_a_page_names_exist(page):
    known = {"--help", "--version"}.union(*map(options_of, command_names()))
    for script in (ROOT / "benchmarks").glob("*.py"):
        known.update(re.findall(r'"(--[a-z-]+)"', script.read_text(encoding="utf-8")))
    assert set(re.findall(r"--[a-z][a-z-]*", " ".join(quoted_in(page)))) - known == set()


@every_page
def test_python_examples_import_only_the_api(page):
    for block in (block for block in blocks_of(page) if block.language == "python"):
        for node in ast.walk(ast.parse(block.code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGES):
                assert node.module in PACKAGES
                assert {a.name for a in node.names} <= set(import_module(node.module).__all__)


def test_every_command_is_shown():
    shown = set(re.findall(r"shoptwin (\w+)", " ".join(map(text_of, PAGES))))
    assert set(command_names()) - shown == set()


def test_every_benchmark_is_shown_as_a_module():
    manual = " ".join(map(text_of, PAGES))
    scripts = {
        path.stem
        for path in (ROOT / "benchmarks").glob("*.py")
        if '__name__ == "__main__"' in path.read_text(encoding="utf-8")
    }
    assert set(re.findall(r"python -m benchmarks\.(\w+)", manual)) == scripts
    assert "python benchmarks/" not in manual
