"""A supplier's commands."""

import time
from pathlib import Path
from typing import Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import confirm, emit, say, table, warn

BidFile = Annotated[
    Path, typer.Argument(metavar="BIDS", help="Your bid sheet (.xlsx or CSV), or JSON.")
]


def join(
    link: Annotated[str, typer.Argument(metavar="LINK", help="The link that the buyer sent you.")],
    key: o.KeyFile,
    store: Annotated[
        str | None, typer.Option(envvar="BIDPROOF_STORE", help="If the link names no server.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Take up an invitation with your own key, which `keygen` makes. A link works only once."""
    from bidproof.cli.auction_text import headline
    from bidproof.parties.links import Link

    if not (location := Link.read(link).server or store):
        raise bidproof.InputError("this link names no server: give --store")
    with bidproof.connect(location, create=False) as host:
        party = host.join(link, o.load_key(key))
        now = party.status()
    if as_json:
        status = now.model_dump(mode="json")
        emit({"auction": now.auction, party._role: party.name, "store": location, "status": status})
        return
    say(f"You have joined {now.title} as {party.name}. {headline(now, party.terms)}")
    say(f"For the other commands, give --store {location} --auction {now.auction[:16]}")


def invitation(
    store: o.Store, key: o.KeyFile, auction: o.AuctionId = None, as_json: o.Json = False
) -> None:
    """Show the terms as you may see them: the items, the rules and the schedule."""
    from bidproof.checking.previews import terms_tables
    from bidproof.markets.kinds import presentation_of

    with o.as_supplier(store, key, auction) as supplier:
        terms = supplier.terms
    if as_json:
        emit(terms)
        return
    sender = f", from {terms.buyer_name}" if terms.buyer_name else ""
    say(f"The invitation to {terms.title}{sender}")
    for one in terms_tables(terms.model_dump(mode="json")):
        say(f"\n{one.title}")
        table(one.header, one.rows)
    if sentences := presentation_of(terms).terms_sentences():
        say("\n" + "\n".join(sentences))
    if terms.confidential:
        say("\nThe rest of the terms is hidden, such as how the buyer weighs each supplier.")


def bid(
    bids: BidFile,
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Show your opening bid, then sign and send it. Costs in the file are not sent."""
    from bidproof.cli.auction_text import show_offer

    with o.as_supplier(store, key, auction) as supplier:
        offer = supplier.read_bids(bids, warn=warn).offer()
        say(f"Opening bid of {supplier.name} in {supplier.terms.title}\n", aside=True)
        show_offer(offer, supplier.terms, aside=True)
        confirm("Sign and send this bid?", agreed=yes)
        o.acknowledge(supplier, supplier.bid(offer), as_json=as_json, save=receipt)
        if supplier.terms.sealed:
            say(
                "The bid is sealed. It counts only if you `reveal` it after the opening.",
                aside=True,
            )


def withdraw(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Take back your opening bid, or decline to bid. You may bid again until the opening closes."""
    with o.as_supplier(store, key, auction) as supplier:
        o.acknowledge(supplier, supplier.withdraw(), as_json=as_json, save=receipt)


def reveal(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the opening to close.")] = False,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Reveal your sealed bid, from the copy that is kept beside your key."""
    with o.as_supplier(store, key, auction) as supplier:
        while wait and supplier.status().stage == "opening":
            time.sleep(1)
        o.acknowledge(supplier, supplier.reveal(), as_json=as_json, save=receipt)


def update(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    prices: Annotated[
        Path | None, typer.Option(help="Your bid sheet, with the new prices.")
    ] = None,
    costs: Annotated[
        Path | None,
        typer.Option(help="Or your sheet with private costs, to have prices worked out."),
    ] = None,
    or_pass: Annotated[
        bool, typer.Option("--or-pass", help="With --costs: pass if no update pays.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it, and sign nothing.")] = False,
    yes: o.Yes = False,
    receipt: o.ReceiptFile = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Lower your prices in this round. You see the update before you sign it."""
    from bidproof.cli.auction_text import show_proposal
    from ledger.disk.files import within

    path = prices or costs
    if path is None or (prices and costs):
        raise bidproof.InputError("give either --prices FILE or --costs FILE")
    with o.as_supplier(store, key, auction) as supplier:
        quote = supplier.read_bids(path, any_round=prices is None, warn=warn)
        with o.solving(solver, gap, time_limit) as solving, within(path):
            proposal = (supplier.propose if prices else supplier._best_update)(quote, solving)
        standing, round = supplier.standing_offer(), supplier._refresh().round
        if proposal is None or standing is None:
            reason = "no update was found that earns you more than passing and keeps your floor"
            if dry_run or not or_pass:
                raise bidproof.RefusedError("no-update-pays", f"{reason}; you may pass")
            say(f"{reason.capitalize()}.", aside=True)
            confirm("Sign and send a pass?", agreed=yes)
            o.acknowledge(supplier, supplier.pass_round(round), as_json=as_json, save=receipt)
            return
        show_proposal(proposal, standing, supplier.terms)
        if not dry_run:
            confirm("Sign and send this update?", agreed=yes)
            o.acknowledge(supplier, supplier.update(proposal), as_json=as_json, save=receipt)
        elif as_json:
            emit(proposal)


def pass_round(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Keep your prices for this round. After the last award, waive your challenge to it."""
    with o.as_supplier(store, key, auction) as supplier:
        o.acknowledge(supplier, supplier.pass_round(), as_json=as_json, save=receipt)


def least_cut(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    bid: Annotated[str | None, typer.Option(help="Only this bid of yours.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write a bid sheet with the smallest of the cuts made.")
    ] = None,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Find the price to beat, in an open auction.

    For each of your bids, it finds the least percentage off that would gain the minimum step.
    """
    from bidproof.cli.auction_text import show_changes
    from bidproof.values.figures import percent

    with o.as_supplier(store, key, auction) as supplier:
        with o.solving(o.SOLVER, o.GAP, time_limit) as solving:
            cuts = supplier.least_cuts(bid, solving)
        standing, best = supplier.standing_offer(), min(cuts, key=lambda one: one.cut or 2)
        if out and best.prices:
            supplier.write_sheet(out, prices=best.prices)
            say(f"Wrote {out}, with the cut on {best.bid}.", aside=True)
    if as_json:
        emit({"cuts": [one.model_dump(mode="json") for one in cuts]})
    for one in () if as_json else cuts:
        if one.prices is None or standing is None:
            say(f"{one.bid}: no cut is enough, even to nothing.\n")
            continue
        say(f"{one.bid}: {percent(one.cut)} off every price is enough.")
        show_changes(standing, one.prices, supplier.terms)
        say()
    raise typer.Exit(0 if best.prices else 1)


def challenge(
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    plan: Annotated[Path | None, typer.Option(help="Send this plan instead of solving.")] = None,
    yes: o.Yes = False,
    receipt: o.ReceiptFile = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Show that a better award exists at the standing prices. The buyer must match it."""
    from bidproof.cli.auction_text import show_plan
    from bidproof.files.reading import read_plan

    with o.as_supplier(store, key, auction) as supplier:
        with o.solving(solver, gap, time_limit) as solving:
            better = read_plan(plan) if plan else supplier.find_challenge(solving)
        if better is None:
            raise bidproof.RefusedError("short-challenge", "no plan was found that beats the award")
        show_plan(better, supplier.terms, aside=True)
        confirm("Sign and send this challenge?", agreed=yes)
        o.acknowledge(supplier, supplier.challenge(better), as_json=as_json, save=receipt)


def ask(
    question: Annotated[str, typer.Argument(metavar="QUESTION", help="Put it in quotes.")],
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Ask the buyer a question. Its answer goes to every supplier, and shows in `status`."""
    with o.as_supplier(store, key, auction) as supplier:
        o.acknowledge(supplier, supplier.ask(question), as_json=as_json, save=receipt)


def nominate(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as your outside counsel.")],
    public_key: Annotated[str, typer.Argument(metavar="PUBLIC_KEY", help="Its .pub file.")],
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    receipt: o.ReceiptFile = None,
    as_json: o.Json = False,
) -> None:
    """Ask the buyer to admit an auditor of your choice, who reads everything after the end."""
    from ledger.chain.keys import read_public

    with o.as_supplier(store, key, auction) as supplier:
        done = supplier.nominate(name, read_public(public_key))
        o.acknowledge(supplier, done, as_json=as_json, save=receipt)


COMMANDS: o.Commands = {
    "join": join,
    "invitation": invitation,
    "bid": bid,
    "withdraw": withdraw,
    "reveal": reveal,
    "update": update,
    "pass": pass_round,
    "least-cut": least_cut,
    "challenge": challenge,
    "ask": ask,
    "nominate": nominate,
}
