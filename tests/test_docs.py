"""Every command in the docs runs as printed, and every name and link in them exists."""

import re
import subprocess
import sys

import pytest
import typer

import bidproof
from bidproof.cli import app
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = typer.main.get_command(app).commands
# These run for minutes or for ever. The Makefile is CI's own way in, the experiments are tested
# by size, and `serve` in many tests; here their options are only checked.
LONG = re.compile(r"^(make |python -m benchmarks|bidproof serve|bidproof study --paper).*\n", re.M)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


@pytest.mark.soak
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.stem
)
def test_the_blocks_run(page, tmp_path, python):
    script = LONG.sub("", "".join(blocks(page, "sh")))
    for command in (
        ["bash", "-euc", script],
        [sys.executable, "-c", "".join(blocks(page, "python"))],
    ):
        done = subprocess.run(
            command, cwd=tmp_path, env=python.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_options_and_links_exist(page):
    text = page.read_text()
    spans = re.findall(r"`([^`\n]+)`", text) + "".join(blocks(page, "(?:sh|text)")).splitlines()
    for words in (span.split() for span in spans):
        if words[:1] == ["bidproof"] and words[1:] not in ([], ["--help"]):
            assert words.pop(0) and words[0] in COMMANDS
        if words and words[0] in COMMANDS:
            known = {flag for p in COMMANDS[words[0]].params for flag in p.opts + p.secondary_opts}
            assert {word for word in words if word.startswith("--")} <= known
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", text):
        assert leads_somewhere(page.parent / target if target else page, anchor), (target, anchor)


def leads_somewhere(path, anchor):
    if not (anchor and path.exists()):
        return path.exists()
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", path.read_text(), flags=re.S), re.M)
    return anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_pages_that_the_source_names_exist():
    folders = [ROOT / name for name in ("bidproof", "ledger", "rules", "solvers", "examples")]
    files = [
        x for one in folders for x in one.rglob("*") if x.suffix in (".py", ".js", ".html", ".sh")
    ]
    named = re.findall(r"(docs/[\w/-]+\.md)(?:#([\w-]+))?", "".join(x.read_text() for x in files))
    assert named and [one for one in named if not leads_somewhere(ROOT / one[0], one[1])] == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [x.name for x in (ROOT / "docs").glob("*.md") if f"(docs/{x.name})" not in readme] == []


def test_every_public_name_and_command_is_documented():
    api, everything = (ROOT / "docs/api.md").read_text(), "".join(p.read_text() for p in PAGES)
    for name in bidproof.__all__:
        assert f"`{name}`" in api and getattr(bidproof, name).__doc__
    assert [name for name in COMMANDS if not re.search(rf"(`|bidproof ){name}\b", everything)] == []


def test_type_checkers_see_the_same_names():
    typed = re.findall(r"import \w+ as (\w+)", (ROOT / "bidproof/__init__.py").read_text())
    assert sorted(typed) == bidproof.__all__


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "bidproof", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not re.search(
        r"\| +(pydantic|cryptography|numpy|fastapi|httpx|openpyxl|babel)$", imported, re.M
    )
