"""Plans, bids and standings as terminal text."""

from fractions import Fraction

from bidproof import Proposal, Simulation, Status
from bidproof.checking.notice_text import asides_in_words, notice_tables, notice_words
from bidproof.checking.status import stage_in_words, step_in_words
from bidproof.cli.output import local_time, say, table, warn
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.values.figures import exact, money, percent, rough
from bidproof.values.measured import EARNINGS, figure_in
from bidproof.values.tables import Table
from rules.markets.offers import BaseOffer, Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms


def headline(status: Status, terms: BaseTerms) -> str:
    """Where an auction stands, in a sentence or two."""
    words, stage = words_of(terms), stage_in_words(status, terms)
    figure = figure_in(status, terms.measure)
    if status.ending:
        final = "" if figure is None else f" Final {words.value}: {money(figure)}."
        return f"The auction has ended: {stage}.{final}"
    if status.lapsed:
        return f"The auction has lapsed: {stage}."
    text = f"Now {stage}."
    if status.stage == "end-due" and status.waiting_for:
        text += f" The end waits for {', '.join(status.waiting_for)} to challenge or pass."
    if status.stage == "round" and status.notice:
        step = f"{step_in_words(terms)} is {rough(100 * status.gamma, 4)}%"
        text = f"Round {status.round} is open. "
        text += (
            "This is the final round." if status.final_round else f"For the whole round, {step}."
        )
    elif status.stage == "round":
        text = f"Round {status.round} is open: the {words.value} is {money(figure)}"
        step = f"{step_in_words(terms)} is {rough(100 * status.gamma, 4)}%"
        required = money(figure_in(status, terms.measure, "required_{}"))
        if not terms.mechanism.pooled:
            text += f", {step}, and an update must reach {required}"
        elif not status.final_round:
            text += f", {step}, and the round as a whole must reach {required}"
        text += ". This is the final round." if status.final_round else "."
    return f"{text} Deadline: {local_time(status.deadline)}." if status.deadline else text


def show_status(status: Status, terms: BaseTerms) -> None:
    """The whole status."""
    say(f"{status.title}\nAuction {status.auction}, {status.entries} entries")
    say(headline(status, terms))
    if status.valid_until and not status.ending:
        say(f"Bids are valid until {local_time(status.valid_until)}.")
    say()
    if status.notice:
        for shown in notice_tables(status.notice, terms):
            say(shown.title)
            show_table(shown)
            say()
        say("\n".join(notice_words(status)))
        return
    rows = [(s.id, s.standing, "yes" if s.acted else "", s.fingerprint) for s in status.suppliers]
    table(["supplier", "standing", "acted", "key"], rows)
    if status.withheld:
        say(
            f"{status.withheld} statements of other suppliers are withheld until this stage closes."
        )
    for sentence in asides_in_words(status):
        say(sentence)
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
    currency = dict(standing).get("currency") or terms.currency
    table(["bid", "tier", "item", "standing", f"new ({currency})"], rows, aside=aside)


def show_proposal(proposal: Proposal, standing: BaseOffer, terms: BaseTerms) -> None:
    """What an update would sign."""
    say(f"Update for round {proposal.round} of {terms.title}\n", aside=True)
    show_changes(standing, proposal.prices, terms, aside=True)
    say("Every other price stays.", aside=True)
    measure = terms.measure
    reached, required = (figure_in(proposal, measure, f"{x}_{{}}") for x in ("buyer", "required"))
    if proposal.witness and reached is not None and required is not None:
        say("\nWitness", aside=True)
        show_plan(proposal.witness, terms, aside=True)
        gives, needs = (measure.needed(Fraction(measure.figure(x))) for x in (reached, required))
        say(f"It {measure.verb} the buyer {gives}; the round needs {needs}.", aside=True)
    if (own := getattr(proposal, f"own_{EARNINGS[measure.noun]}")) is not None:
        say(
            f"If no rival moves, the award would earn you {money(own)}. That is not sent.",
            aside=True,
        )


def show_simulation(outcome: Simulation, terms: BaseTerms) -> None:
    """The figures that need the suppliers' costs."""
    opening, final, best = (
        figure_in(outcome, terms.measure, f"{at}_{{}}")
        for at in ("opening", "final", "best_possible")
    )
    if final is None:
        return
    say("\nFrom the suppliers' private costs, and in no ledger:")
    rows = [
        ("opening", money(opening), percent(outcome.opening_share)),
        ("final", money(final), percent(outcome.final_share)),
        ("best possible", money(best), ""),
    ]
    table(["award", words_of(terms).value, "nearness to the best"], rows)
    say()
    earnings = outcome.earnings_by_round[-1].items()
    table(["supplier", EARNINGS[terms.measure.noun]], ((n, money(x)) for n, x in earnings))
