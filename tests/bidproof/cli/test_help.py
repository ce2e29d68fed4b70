"""The help is short, and leads to every command and option."""

import re
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from bidproof.cli import app
from bidproof.cli.help import ROLES

COMMANDS = typer.main.get_command(app).commands


def shown(*arguments):
    result = CliRunner().invoke(app, arguments, prog_name="bidproof")
    assert result.exit_code == 0, result.output
    return result.stdout.strip()


def test_the_overview_fits_a_screen_and_names_every_command():
    overview = shown("--help")
    assert len(overview.splitlines()) <= 32 and overview == shown("help")
    assert set(COMMANDS) <= set(re.split(r"[\s,]+", overview))
    assert overview.index("serve") < overview.index("keygen")


def test_a_group_lists_its_own_commands_and_all_lists_every_one():
    def listed(topic):
        return set(re.findall(r"^  (\S+)  ", shown("help", topic), re.M))

    assert {"bid", "sheet"} <= listed("suppliers") and "award" not in listed("suppliers")
    assert listed("all") == set(COMMANDS) - {"help"}
    assert not {*ROLES, "all"} & set(COMMANDS)


def test_every_option_is_shown_and_explained():
    for name, command in COMMANDS.items():
        context = typer.Context(command, info_name=name)
        command.format_help(context, formatter := Kept(context))
        assert all(meaning for _, meaning in formatter.rows), name
        words = {word.strip(",") for typed, _ in formatter.rows for word in typed.split()}
        options = [one for one in command.params if one.param_type_name == "option"]
        assert {flag for one in options for flag in one.opts + one.secondary_opts} <= words


class Kept:
    """A formatter that keeps its rows."""

    def __init__(self, context):
        self._formatter, self.rows = context.make_formatter(), []

    def write_dl(self, rows):
        self.rows += rows

    def __getattr__(self, name):
        return getattr(self._formatter, name)


def test_a_commands_help_says_what_to_type():
    text = shown("update", "--help")
    assert text == shown("help", "update")
    assert text.startswith("Usage: bidproof update --store STORE --key PATH [OPTIONS]")
    assert re.search(r"--dry-run +Show it", text) and re.search(r"--prices PATH +Your", text)
    assert "BIDPROOF_KEY" in text and "Default: certified." in " ".join(text.split())


@pytest.mark.parametrize(
    ("typed", "meant"), [(["relpay"], "'replay'"), (["help", "buyer"], "'buyers'")]
)
def test_a_slip_gets_a_suggestion(run, typed, meant):
    assert meant in run(*typed, status=2).stderr


def test_a_command_that_runs_on_collects_as_usual():
    program = """
import gc
from rules.values.collector import no_collection_at_start_or_exit
usual, before = gc.get_threshold(), gc.get_stats()
no_collection_at_start_or_exit()
kept = [[] for _ in range(50_000)]
assert gc.get_stats() == before
kept += [[] for _ in range(100_000)]
assert gc.get_threshold() == usual and not gc.callbacks
"""
    subprocess.run([sys.executable, "-c", program], check=True)
