"""The buyer's commands that move an auction on. `opening` and `admissions` have the others."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.admissions import PublicKey, SupplierId
from bidproof.cli.output import confirm, say, warn


def replace_key(
    supplier: SupplierId,
    public_key: PublicKey,
    store: o.Store,
    key: o.KeyFile,
    reason: o.Reason,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Give a supplier a new key in place of a lost or leaked one. Every audit will show it."""
    from ledger.chain.keys import read_public

    with o.as_buyer(store, key, auction) as buyer:
        confirm("Retire this supplier's present key for good?", agreed=yes)
        receipt = buyer.replace_key(supplier, read_public(public_key), reason)
        o.acknowledge(buyer, receipt, as_json=as_json)


def disqualify(
    supplier: SupplierId,
    store: o.Store,
    key: o.KeyFile,
    reason: o.Reason,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Remove a supplier and its bids for good. A new award is then due."""
    with o.as_buyer(store, key, auction) as buyer:
        confirm("Disqualify this supplier? That cannot be undone.", agreed=yes)
        o.acknowledge(buyer, buyer.disqualify(supplier, reason), as_json=as_json)


def extend(
    deadline: Annotated[
        str,
        typer.Argument(
            metavar="DEADLINE",
            help="A time with its offset, such as 2027-03-01T17:00+01:00; or +90s, +30m, +2h, +1d.",
        ),
    ],
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    as_json: o.Json = False,
) -> None:
    """Move the running deadline later, before it passes."""
    with o.as_buyer(store, key, auction) as buyer:
        if more := re.fullmatch(r"\+([0-9]{1,6})([smhd])", deadline):
            seconds = int(more[1]) * {"s": 1, "m": 60, "h": 3600, "d": 86_400}[more[2]]
            when = (buyer.status().deadline or datetime.now(UTC)) + timedelta(seconds=seconds)
        else:
            try:
                when = datetime.fromisoformat(deadline)
            except ValueError:
                raise bidproof.InputError(
                    f"{deadline!r} is not like 2027-03-01T17:00+01:00 or +2h"
                ) from None
        o.acknowledge(buyer, buyer.extend(when), as_json=as_json)


def reopen(
    store: o.Store,
    key: o.KeyFile,
    reason: o.Reason,
    auction: o.AuctionId = None,
    as_json: o.Json = False,
) -> None:
    """Give everyone a fresh turn after a deadline has passed. Every audit will show it."""
    with o.as_buyer(store, key, auction) as buyer:
        o.acknowledge(buyer, buyer.reopen(reason), as_json=as_json)


def close(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    reason: Annotated[
        str | None, typer.Option(help="Why you close before every listed supplier is admitted.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Close the opening or the round.

    This also lowers the minimum step or ends the auction, if the rules say so.
    """
    with o.as_buyer(store, key, auction) as buyer:
        o.acknowledge(buyer, buyer.close_round(reason), as_json=as_json)


def award(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    plan: Annotated[Path | None, typer.Option(help="Publish this plan instead of solving.")] = None,
    certify: Annotated[
        bool,
        typer.Option("--certify", help="Prove how good a given plan, or another solver's, is."),
    ] = False,
    reason: Annotated[
        str | None,
        typer.Option(help="Publish with a wider gap than the terms demand, and say why."),
    ] = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Find the best award for the standing bids, and publish it."""
    from bidproof.files.reading import read_plan
    from bidproof.parties.buyer import warnings_for

    given = read_plan(plan) if plan else None
    with o.as_buyer(store, key, auction) as buyer:
        with o.solving(solver, gap, time_limit, certify=certify) as solving:
            receipt = buyer.award(solving, plan=given, reason=reason)
        o.acknowledge(buyer, receipt, as_json=as_json)
        for warning in warnings_for(buyer):
            warn(warning)


def amend(
    store: o.Store,
    key: o.KeyFile,
    reason: o.Reason,
    auction: o.AuctionId = None,
    ease: Annotated[
        str | None, typer.Option(help="The rule or the item that should give way first.")
    ] = None,
    time_limit: o.TimeLimit = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Ease a tender's rules or volumes, when the bids cannot meet them.

    It eases them by as little as will do. You see the change before you sign it.
    """
    with o.as_buyer(store, key, auction) as buyer:
        with o.solving(o.SOLVER, o.GAP, time_limit) as solving:
            easings = buyer._easings(solving, ease)
        say(f"Amendments to {buyer.terms.title}\n", aside=True)
        for market, amendment, _ in easings:
            say(f"  {market.easing(amendment)}", aside=True)
        confirm("Sign and send these? Every audit will show them.", agreed=yes)
        o.acknowledge(buyer, buyer._amend(easings, reason)[-1], as_json=as_json)


def end(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    time_limit: o.TimeLimit = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """End an auction whose bids cannot meet its terms, with the proof. Nothing is awarded."""
    with o.as_buyer(store, key, auction) as buyer:
        confirm("End this auction? That cannot be undone.", agreed=yes)
        with o.solving(o.SOLVER, o.GAP, time_limit) as solving:
            receipt = buyer.end(solving)
        o.acknowledge(buyer, receipt, as_json=as_json)


def lapse(
    store: o.Store, key: o.KeyFile, auction: o.AuctionId = None, as_json: o.Json = False
) -> None:
    """Record that the bids expired before the auction ended. Nothing is awarded."""
    with o.as_buyer(store, key, auction) as buyer:
        o.acknowledge(buyer, buyer.lapse(), as_json=as_json)


def cancel(
    store: o.Store,
    key: o.KeyFile,
    reason: o.Reason,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Call the auction off for good. Nothing is awarded."""
    with o.as_buyer(store, key, auction) as buyer:
        confirm("Cancel this auction? That cannot be undone.", agreed=yes)
        o.acknowledge(buyer, buyer.cancel(reason), as_json=as_json)


COMMANDS: o.Commands = {
    "close": close,
    "award": award,
    "amend": amend,
    "end": end,
    "extend": extend,
    "reopen": reopen,
    "disqualify": disqualify,
    "replace-key": replace_key,
    "cancel": cancel,
    "lapse": lapse,
}
