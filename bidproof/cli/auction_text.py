"""Plans, bids and standings as terminal text."""

from bidproof import Proposal, Simulation, Status
from bidproof.checking.status import ENDINGS
from bidproof.cli.output import local_time, say, table, warn
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.values.figures import exact, money, percent, rough
from bidproof.values.tables import Table
from rules.auction.stages import STAGE_IN_WORDS
from rules.markets.offers import BaseOffer, Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms
from rules.values.numbers import round_up


def headline(status: Status, terms: BaseTerms) -> str:
    """Where an auction stands, in a sentence or two."""
    words = words_of(terms)
    if status.ending:
        final = "" if status.profit is None else f" Final {words.value}: {money(status.profit)}."
        return f"The auction has ended: {ENDINGS[status.ending]}.{final}"
    text = f"Now {STAGE_IN_WORDS[status.stage]}."
    if status.stage == "round":
        text = (
            f"Round {status.round} is open: the {words.value} is {money(status.profit)}, "
            f"{words.step} is {rough(100 * status.gamma, 4)}%, and an update must reach "
            f"{money(status.required_profit)}."
        )
    return f"{text} Deadline: {local_time(status.deadline)}." if status.deadline else text


def show_status(status: Status, terms: BaseTerms) -> None:
    """The whole status."""
    say(f"{status.title}\nAuction {status.auction}, {status.entries} entries")
    say(f"{headline(status, terms)}\n")
    rows = [(s.id, s.standing, "yes" if s.acted else "", s.fingerprint) for s in status.suppliers]
    table(["supplier", "standing", "acted", "key"], rows)
    if status.withheld:
        say(
            f"{status.withheld} statements of other suppliers are withheld until this stage closes."
        )
    if status.award:
        say("\nStanding award")
        show_plan(status.award, terms)
        for warning in presentation_of(terms).warnings(status.award):
            warn(warning)


def show_table(shown: Table, *, aside: bool = False) -> None:
    """A market's table, with its notes under it."""
    table(shown.header, shown.texts(), aside=aside)
    for note in shown.notes:
        say(note, aside=aside)


def show_plan(plan: BasePlan, terms: BaseTerms, *, aside: bool = False) -> None:
    """What is ordered from whom."""
    show_table(presentation_of(terms).plan_table(plan), aside=aside)


def show_offer(offer: BaseOffer, terms: BaseTerms, *, aside: bool = False) -> None:
    """Every line of a supplier's bids."""
    show_table(presentation_of(terms).offer_table(offer), aside=aside)


def show_changes(
    standing: BaseOffer, prices: Prices, terms: BaseTerms, *, aside: bool = False
) -> None:
    """The prices that differ from the standing ones, to their last digit."""
    rows = [
        (bid.id, n, item, exact(line.price, 2), exact(new[item], 2))
        for bid in standing.bids
        for n, (tier, new) in enumerate(zip(bid.tiers, prices[bid.id], strict=True), 1)
        for item, line in tier.items()
        if new[item] != line.price
    ]
    table(["bid", "tier", "item", "standing", f"new ({terms.currency})"], rows, aside=aside)


def show_proposal(proposal: Proposal, standing: BaseOffer, terms: BaseTerms) -> None:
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


def show_simulation(outcome: Simulation, terms: BaseTerms) -> None:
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
    table(["party", words_of(terms).value, "of best possible"], rows)
