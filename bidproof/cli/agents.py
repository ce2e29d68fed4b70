"""Commands that play a party's whole part."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import emit, say, warn

if TYPE_CHECKING:
    from bidproof import Auction, Host, Status

    _Joined = tuple[Auction, Callable[[], Status]]
    """A party that has got into its auction, and what plays its part."""

_log = partial(say, aside=True)


def buyer_agent(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Close rounds and publish awards until the auction ends. Safe to restart."""
    own, solving = o.load_key(key), bidproof.Solving(solver=solver, gap=gap, time_limit=time_limit)

    def join(host: "Host") -> "_Joined":
        buyer = host.buyer(own, auction)
        return buyer, partial(bidproof.run_buyer_agent, buyer, solving, _log)

    _run_agent(store, join, as_json)


def supplier_agent(
    costs: Annotated[Path, typer.Argument(metavar="COSTS", help="Your bids, with private costs.")],
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Bid, challenge and update for you, down to your floor and without asking. Safe to restart."""
    from ledger.disk.files import within

    own, solving = o.load_key(key), bidproof.Solving(solver=solver, gap=gap, time_limit=time_limit)

    def join(host: "Host") -> "_Joined":
        bidder = host.supplier(own, auction)
        quote = bidder.read_bids(costs, any_round=True, warn=warn)
        with within(costs):
            quote.costing()
        return bidder, partial(bidproof.run_supplier_agent, bidder, quote, solving, _log)

    _run_agent(store, join, as_json)


def auditor_agent(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="How long to test an award with a wider gap. Default: 600."
        ),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Check every entry and certificate, and attest, until the auction ends. Safe to restart."""
    own, solving = o.load_key(key), bidproof.Solving(time_limit=time_limit)

    def join(host: "Host") -> "_Joined":
        auditor = host.auditor(own, auction)
        return auditor, partial(bidproof.run_auditor_agent, auditor, solving, _log)

    _run_agent(store, join, as_json)


def _run_agent(store: str, join: Callable[["Host"], "_Joined"], as_json: bool) -> None:
    """Wait for the host, the auction and the admission if need be; then play to the end."""
    from bidproof.cli.auction_text import headline

    with bidproof.connect(store, create=False) as host:
        waiting = None
        while True:
            try:
                party, play = join(host)
                break
            except (bidproof.UnavailableError, bidproof.RefusedError) as error:
                if getattr(error, "code", None) not in (None, "unknown-auction", "unknown-signer"):
                    raise
                if waiting != str(error):
                    say(f"Waiting: {(waiting := str(error))}.", aside=True)
                time.sleep(0.5)
        status = play()
    if as_json:
        emit(status)
    else:
        say(headline(status, party.terms))


COMMANDS: o.Commands = {
    "buyer-agent": buyer_agent,
    "supplier-agent": supplier_agent,
    "auditor-agent": auditor_agent,
}
