"""Plans, bids and standings as terminal text."""

from bidproof import Offer, Plan, Proposal, Simulation, Status, Terms
from bidproof.checking.status import ENDINGS
from bidproof.cli.output import local_time, say, table, warn
from bidproof.markets.production.warnings import dust_warnings
from bidproof.values.figures import exact, money, percent, rough
from rules.auction.stages import STAGE_IN_WORDS
from rules.markets.offers import Prices
from rules.values.numbers import round_up


def headline(status: Status) -> str:
    """Where an auction stands, in a sentence or two."""
    if status.ending:
        final = f" Final profit: {money(status.profit)}." if status.profit is not None else ""
        return f"The auction has ended: {ENDINGS[status.ending]}.{final}"
    text = f"Now {STAGE_IN_WORDS[status.stage]}."
    if status.stage == "round":
        text = (
            f"Round {status.round} is open: the profit is {money(status.profit)}, γ is "
            f"{rough(100 * status.gamma, 4)}%, and an update must reach "
            f"{money(status.required_profit)}."
        )
    return f"{text} Deadline: {local_time(status.deadline)}." if status.deadline else text


def show_status(status: Status, terms: Terms) -> None:
    """The whole status."""
    say(f"{status.title}\nAuction {status.auction}, {status.entries} entries\n{headline(status)}\n")
    rows = [(s.id, s.standing, "yes" if s.acted else "", s.fingerprint) for s in status.suppliers]
    table(["supplier", "standing", "acted", "key"], rows)
    if status.withheld:
        say(
            f"{status.withheld} statements of other suppliers are withheld until this stage closes."
        )
    if status.award:
        say("\nStanding award")
        show_plan(status.award, terms)
        for caution in dust_warnings(terms, status.award):
            warn(caution)


def show_plan(plan: Plan, terms: Terms, *, aside: bool = False) -> None:
    """What is ordered from whom, and what the products sell for."""
    rows = [
        (order.supplier, order.orders_per_cycle, bought.bid, bought.tier, item, rough(quantity, 7))
        for order in plan.orders
        for bought in order.bids
        for item, quantity in bought.quantities.items()
    ]
    table(["supplier", "orders per cycle", "bid", "tier", "item", "per order"], rows, aside=aside)
    fixed = {product.id for product in terms.products if product.demand.kind == "fixed"}
    prices = (
        f"{product} {'is not made' if price is None else f'sells at {exact(price, 2)}'}"
        for product, price in plan.selling_prices.items()
        if product not in fixed
    )
    cycle = f"Cycle time: {rough(plan.cycle_time, 7)} ({terms.time_unit})"
    say(f"{'; '.join([cycle, *prices])}.", aside=aside)


def show_offer(offer: Offer, terms: Terms, *, aside: bool = False) -> None:
    """Every line of a supplier's bids."""
    rows = [
        (bid.id, n, item, exact(x.min_quantity), exact(x.price, 2), exact(offer.capacity[item]))
        for bid in offer.bids
        for n, tier in enumerate(bid.tiers, 1)
        for item, x in tier.items()
    ]
    price, capacity = f"unit price ({terms.currency})", f"capacity per {terms.time_unit}"
    table(["bid", "tier", "item", "minimum per order", price, capacity], rows, aside=aside)


def show_changes(standing: Offer, prices: Prices, terms: Terms, *, aside: bool = False) -> None:
    """The prices that differ from the standing ones, to their last digit."""
    rows = [
        (bid.id, n, item, exact(line.price, 2), exact(new[item], 2))
        for bid in standing.bids
        for n, (tier, new) in enumerate(zip(bid.tiers, prices[bid.id], strict=True), 1)
        for item, line in tier.items()
        if new[item] != line.price
    ]
    table(["bid", "tier", "item", "standing", f"new ({terms.currency})"], rows, aside=aside)


def show_proposal(proposal: Proposal, standing: Offer, terms: Terms) -> None:
    """What an update would sign."""
    say(f"Update for round {proposal.round} of {terms.title}\n", aside=True)
    show_changes(standing, proposal.prices, terms, aside=True)
    say("Every other price stays.\n\nWitness", aside=True)
    show_plan(proposal.witness, terms, aside=True)
    reached, required = (round_up(x, 2) for x in (proposal.buyer_profit, proposal.required_profit))
    say(f"It gives the buyer {money(reached)}; the round needs {money(required)}.", aside=True)
    if proposal.own_profit is not None:
        say(
            f"If no rival moves, the award would earn you {money(proposal.own_profit)}. "
            "That is not sent.",
            aside=True,
        )


def show_simulation(outcome: Simulation) -> None:
    """The figures that need the suppliers' costs."""
    if outcome.final_profit is None:
        return
    say("\nFrom the suppliers' private costs, and in no ledger:")
    rows = [
        ("buyer, opening", money(outcome.opening_profit), percent(outcome.opening_share)),
        ("buyer, final", money(outcome.final_profit), percent(outcome.final_share)),
        ("buyer, best possible", money(outcome.best_possible_profit), ""),
        *((name, money(earned), "") for name, earned in outcome.supplier_profits.items()),
    ]
    table(["party", "profit", "of best possible"], rows)
