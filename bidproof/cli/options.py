"""The arguments that commands share, and what they turn into."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli.output import emit, local_time, say, warn, working

if TYPE_CHECKING:
    from bidproof import Auction, Buyer, Key, Receipt, Solving, Supplier
    from bidproof.markets.scenario import BaseScenario

PASSPHRASE = "BIDPROOF_PASSPHRASE"
Commands = dict[str, Callable[..., None]]

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Sign without asking.")]
Store = Annotated[
    str,
    typer.Option(
        envvar="BIDPROOF_STORE", metavar="STORE", help="A server's URL, or a store's path."
    ),
]
KeyFile = Annotated[
    Path, typer.Option("--key", envvar="BIDPROOF_KEY", help="Your private key's file.")
]
ReaderKey = Annotated[
    Path | None,
    typer.Option("--key", envvar="BIDPROOF_KEY", help="Your private key, if a server asks for it."),
]
AuctionId = Annotated[
    str | None,
    typer.Option(
        "--auction",
        envvar="BIDPROOF_AUCTION",
        metavar="ID",
        help="The auction's id or its first digits, if there is more than one.",
    ),
]
ReceiptFile = Annotated[
    Path | None, typer.Option("--save-receipt", help="Write the receipt here too.")
]
ScenarioFile = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A buyer's workbook, a bid tabulation or JSON.")
]
LedgerFile = Annotated[
    Path,
    typer.Argument(metavar="LEDGER", help="An export, as a zip or a folder, or its ledger.jsonl."),
]
Reason = Annotated[str, typer.Option(help="Why you do this. Every audit shows it.")]
SolverName = Annotated[
    str,
    typer.Option(
        "--solver", metavar="NAME", help="certified, bonmin, or any other solver that Pyomo knows."
    ),
]
Gap = Annotated[
    float,
    typer.Option(
        metavar="SHARE",
        parser=lambda text: float(share("--gap", str(text))),
        help="Stop once the award is proved this close to the best, such as 0.01 or 1%.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop each search then, and take the best so far."),
]
SOLVER, GAP = "certified", 1e-4


def read_scenario(path: Path) -> "BaseScenario":
    """A scenario, with any warnings about its file shown."""
    return bidproof.read_scenario(path, warn=warn)


def read_with_bids(path: Path) -> "BaseScenario":
    """The same, for a command that can do little without bids."""
    return with_bids(read_scenario(path), path)


def with_bids(scenario: "BaseScenario", path: Path) -> "BaseScenario":
    """The scenario, after a warning if it has no bids."""
    if not any(quote.bids for quote in scenario.quotes().values()):
        warn(f"{path}: has no bids; in a workbook they go in the sheet 'Bids'")
    return scenario


def share(option: str, text: str) -> Decimal:
    """A share that is typed as 0.1 or as 10%."""
    from bidproof.sheets.numerals import Numerals

    try:
        value = Numerals([text, "0.5"], "").read(text, "share")
    except ValueError as error:
        raise bidproof.InputError(f"{option}: {error}") from None
    if abs(value) > 1 and "%" not in text:
        raise bidproof.InputError(f"{option}: did you mean {text}%?")
    return value


def load_key(path: Path) -> "Key":
    """A key, with its passphrase from the environment or the terminal if it has one."""
    from ledger.chain.keys import PassphraseError

    try:
        return bidproof.Key.load(path, os.environ.get(PASSPHRASE))
    except PassphraseError as error:
        if not sys.stdin or not sys.stdin.isatty():
            raise bidproof.InputError(f"{error}: set {PASSPHRASE}") from None
    return bidproof.Key.load(path, typer.prompt(f"Passphrase of {path}", hide_input=True, err=True))


@contextmanager
def as_buyer(store: str, key: Path, auction: str | None) -> Iterator["Buyer"]:
    """The buyer that the common options name."""
    with bidproof.connect(store, create=False) as host:
        yield host.buyer(load_key(key), auction)


@contextmanager
def as_supplier(store: str, key: Path, auction: str | None) -> Iterator["Supplier"]:
    """The supplier that the common options name."""
    with bidproof.connect(store, create=False) as host:
        yield host.supplier(load_key(key), auction)


@contextmanager
def as_reader(store: str, key: Path | None, auction: str | None) -> Iterator["Auction"]:
    """The auction that the common options name."""
    with bidproof.connect(store, create=False) as host:
        yield host.auction(load_key(key) if key else None, auction)


@contextmanager
def solving(
    solver: str, gap: float, time_limit: float | None, *, certify: bool = False
) -> Iterator["Solving"]:
    """The solver's settings, with its progress shown for as long as the block lasts."""
    from bidproof.values.figures import money

    with working("Solving") as show:
        yield bidproof.Solving(
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            certify=certify,
            progress=lambda best, bound: show(f"Solving: best {money(best)}, bound {money(bound)}"),
        )


def acknowledge(
    auction: "Auction", receipt: "Receipt", *, as_json: bool, save: Path | None = None
) -> None:
    """Report an accepted statement, and where the auction now stands."""
    from bidproof.cli.auction_text import headline

    if save:
        receipt.save(save)
    status = auction.status()
    if as_json:
        said = {"entry": receipt.entry, "kind": receipt.kind, "time": receipt.time.isoformat()}
        emit({"auction": receipt.auction, **said, "status": status.model_dump(mode="json")})
        return
    say(f"Recorded as entry {receipt.entry} ({receipt.kind}) at {local_time(receipt.time)}.")
    say(headline(status, auction.terms))
