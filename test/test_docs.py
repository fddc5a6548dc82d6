"""The manual tells the truth. `doc_pages.py` says how a page marks its code blocks."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import pytest
from doc_pages import follow, prose_of

import circls

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_blocks_run(page, tmp_path):
    for name in ("examples", "benchmarks"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    follow(page, tmp_path)


@each_page
def test_no_command_hides_in_an_indented_block(page):
    commands = r"^ {4,}(?:circls|circls-opt|python3?|pip|make|lit|sinter|dask) .*"
    assert not re.findall(commands, prose_of(page), re.MULTILINE), "put these in ```sh blocks"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"\s]+)', prose_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert not broken


@pytest.mark.parametrize(
    "name", [name for name in circls.__all__ if inspect.isfunction(getattr(circls, name))]
)
def test_docstring_examples_run(name, seeded_sampling, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(getattr(circls, name), name, globs={}):
        runner.run(example)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("```sh\nfalse | cat\ntrue\n```", "exit status 1"),
        ("```python\nx = 1\n```\n```python\nassert x == 2, 'kept x'\n```", "md:4: kept x"),
        ("```mlir\n%q = ppm.nonsense\n```", "unknown op"),
        ("```sh\necho a\necho b\n```\n<!-- output -->\n```text\n...\na\n```", "output is now"),
        ("<!-- test: skip -->\n```sh\ntrue\n```", "skip REASON"),
        ("```bash\ntrue\n```", "unknown language"),
    ],
)
def test_a_wrong_page_fails(text, problem, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text + "\n")
    with pytest.raises(AssertionError, match=problem):
        follow(page, tmp_path)
