"""The commands that show a buyer what suppliers will see, and open the auction."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import confirm, emit, say, table, warn

if TYPE_CHECKING:
    from bidproof import Preview
    from rules.markets.terms import BaseTerms

_ROWS_AT_OPENING = 50
TermsFile = Annotated[Path, typer.Argument(metavar="TERMS", help="Your workbook, or JSON.")]
Clerk = Annotated[
    str | None,
    typer.Option(
        metavar="WHO", help="Who closes rounds and awards for you: host, or a public key."
    ),
]
Auditors = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=PUBLIC_KEY",
        help="Name an auditor. The end waits up to a day for it to attest. May be repeated.",
    ),
]


def preview(
    terms: TermsFile, clerk: Clerk = None, auditor: Auditors = None, as_json: o.Json = False
) -> None:
    """Show exactly what suppliers would see of these terms. Nothing is signed."""
    shown = bidproof.preview(_terms(terms, clerk, auditor))
    if as_json:
        emit(shown)
    else:
        _show(shown, most_rows=None)


def open_auction(
    terms: TermsFile,
    store: o.Store,
    key: o.KeyFile,
    clerk: Clerk = None,
    auditor: Auditors = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Show what suppliers will see, and open an auction.

    Any bids and private costs in the file are not sent.
    """
    given, own = _terms(terms, clerk, auditor), o.load_key(key)
    shown = bidproof.preview(given)
    _show(shown, most_rows=_ROWS_AT_OPENING)
    if given.clerk == "host" and "://" not in store:
        warn("the host acts as clerk only while `bidproof serve` runs on this store")
    confirm("Open this auction?", agreed=yes or as_json or not _typed_by_hand())
    with bidproof.connect(store) as host:
        repeated = given.title in host.auctions(own).values()
        buyer = host.open(given, own)
    if repeated:
        warn("this is a second auction with that title; name it with --auction, or cancel one")
    if as_json:
        emit({"auction": buyer.id, "warnings": shown.warnings})
    else:
        say(f"Opened {given.title}.\nAuction {buyer.id}")


def _terms(path: Path, clerk: str | None, auditors: list[str] | None) -> "BaseTerms":
    from bidproof.values.documents import validated
    from ledger.chain.keys import read_public

    terms = o.read_scenario(path).terms()
    changes: dict[str, object] = {}
    if clerk:
        changes["clerk"] = clerk if clerk == "host" else read_public(clerk)
    if auditors:
        pairs = [one.partition("=")[::2] for one in auditors]
        if not all(name and key for name, key in pairs):
            raise bidproof.InputError('--auditor: give a name and a key, as in "Audit Ltd=a.pub"')
        named = [{"name": name, "key": read_public(key), "required": True} for name, key in pairs]
        changes["auditors"] = [*terms.auditors, *named]
    fields = {name: getattr(terms, name) for name in type(terms).model_fields}
    return validated(type(terms), fields | changes) if changes else terms


def _show(shown: "Preview", most_rows: int | None) -> None:
    """Before opening it goes to standard error, since scripts read the auction's id."""
    from bidproof.checking.previews import terms_tables

    aside = most_rows is not None
    say(f"What suppliers will see of {shown.title} ({shown.disclosure})", aside=aside)
    for one in terms_tables(shown.terms):
        say(f"\n{one.title}", aside=aside)
        table(one.header, one.rows[:most_rows], aside=aside)
        if most_rows and len(one.rows) > most_rows:
            say(f"and {len(one.rows) - most_rows:,} more: `bidproof preview` shows all", aside=True)
    say(aside=aside)
    if shown.in_words:
        say("\n".join(shown.in_words[:most_rows]) + "\n", aside=aside)
    if shown.hidden:
        say(f"Kept from them: {', '.join(shown.hidden)}.", aside=aside)
    say("\n".join(shown.later), aside=aside)
    for warning in shown.warnings:
        warn(warning)
    if shown.warnings and shown.disclosure == "open":
        say("To hide these, set the disclosure to confidential, with pooled rounds.", aside=True)


def _typed_by_hand() -> bool:
    """Whether a shell runs this as a job of its own. A script has a terminal too, and no reader."""
    if sys.platform == "win32" or not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    return os.getpid() == os.getpgrp() != os.getsid(0)


COMMANDS: o.Commands = {"preview": preview, "open": open_auction}
