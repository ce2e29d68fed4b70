"""The `bidproof` command. Each command imports what it needs only when it runs.

Read `options` first, then the commands of a role, such as `buyers`. `auction_text` and
`audit_text` put results into words, and `output` prints them. `help` lays out the help.
"""

import os
import sys
from types import ModuleType
from typing import Annotated, cast

import typer

from bidproof.cli import (
    admissions,
    agents,
    auditors,
    buyers,
    every_party,
    opening,
    operators,
    scenarios,
    spreadsheets,
    studies,
    suppliers,
)
from bidproof.cli.help import Command, Overview, show_help
from bidproof.cli.output import complain, emit, spell_out_what_cannot_be_shown
from rules.values.collector import no_collection_at_start_or_exit
from rules.values.errors import BidproofError, InputError, RefusedError, UnavailableError

app = typer.Typer(
    cls=Overview,
    help="Procurement auctions that nobody has to take on trust.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("help", cls=Command)(show_help)
for _module in (
    *(every_party, opening, admissions, buyers, suppliers, spreadsheets),
    *(agents, auditors, operators, scenarios, studies),
):
    for _name, _command in _module.COMMANDS.items():
        app.command(_name, cls=Command)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"bidproof {version('bidproof')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _start_quickly() -> None:
    """Together these are a third of a short command's time."""
    sys.modules.setdefault("httpx._main", cast(ModuleType, None))  # httpx's own command
    no_collection_at_start_or_exit()


def main() -> None:
    """Run a command, and turn every error that is the user's to mend into a message."""
    spell_out_what_cannot_be_shown()
    _start_quickly()
    try:
        app(prog_name="bidproof")
    except BidproofError as error:
        code, status = "failed", 1
        if isinstance(error, RefusedError):
            code = error.code
        elif isinstance(error, InputError):
            code, status = "unusable-input", 2
        elif isinstance(error, UnavailableError):
            code, status = "unavailable", 3
        complain(code, str(error), as_json="--json" in sys.argv)
        sys.exit(status)
    except SystemExit as stop:
        if stop.code == 2 and "--json" in sys.argv:  # Typer has explained it on standard error
            emit({"error": {"code": "unusable-input", "message": "the arguments are wrong"}})
        raise
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
