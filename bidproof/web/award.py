"""The standing award in a buyer's words: who won what, what was saved, and what is proved."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bidproof.checking.audits import why_ended
from bidproof.checking.standing_award import opening_value, warnings_of
from bidproof.checking.status import ENDINGS, SETTLED, ending_of
from bidproof.markets.kinds import presentation_of
from bidproof.markets.presentation import OrderLine
from bidproof.values.figures import money, nearest, percent
from bidproof.values.tables import MONEY, QUANTITY, Format, Table, Value
from ledger.auditing.replay import Round
from rules.auction.state import State
from rules.auction.statements import Cancelled
from rules.markets.measures import COST
from rules.markets.terms import BaseTerms
from rules.values.numbers import ONE, round_up

SHARE = Format("0.0%", lambda share: percent(share, 1))
_MOST_NAMED = 3
_MOST_AMENDMENTS = 5


class Figure(NamedTuple):
    """One of the few that lead a page."""

    name: str
    value: str
    note: str


def named(names: Sequence[str]) -> str:
    """A few suppliers by name, or many by their number."""
    if len(names) > _MOST_NAMED:
        return f"{len(names):,} suppliers"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def plainly(text: str, article: str = "the ") -> str:
    """Without the paper's letters. One that is part of a Greek name stays."""
    text = re.sub(r"(?<=its )γ\b", "minimum step", text.replace(ENDINGS["converged"], SETTLED))
    return re.sub(r"\bβ\b", "its limit", re.sub(r"\bγ\b", f"{article}minimum step", text))


def ended_because(ending: str, rounds: int, terms: BaseTerms) -> str:
    """Why an auction ended."""
    return plainly(why_ended(ending, rounds, terms))


class AwardSummary:
    """Each part is worked out when it is first read. None changes within a stage."""

    def __init__(self, state: State, rounds: Sequence[Round], *, proved: bool) -> None:
        """`proved` says that the award's certificate has been checked."""
        self._state, self._rounds, self._proved = state, rounds, proved
        self._presentation = presentation_of(state.terms)
        self._words = self._presentation.words
        # While an award is due, the last one is at prices that no longer stand.
        self.award = state.award if state.stage != "award-due" else None
        self.final = state.stage == "ended"

    @cached_property
    def lines(self) -> Sequence[OrderLine]:
        """Every line in which something is bought."""
        market = self._state.market
        return self._presentation.order_lines(market, self.award.plan) if self.award else []

    @cached_property
    def _spends(self) -> dict[str, Fraction]:
        """The greatest first."""
        market = self._state.market
        spends = self._presentation.spends(market, self.award.plan) if self.award else {}
        return dict(sorted(spends.items(), key=lambda one: -one[1]))

    @cached_property
    def headline(self) -> str:
        """Who wins, or else that nobody does."""
        if self.award is None:
            if self._state.stage == "award-due":
                return "An award is due"
            return "Nothing was awarded" if self.final else "There is no award yet"
        if not self.lines:
            return "At these prices the buyer does best to buy nothing"
        spend = f"{money(sum(nearest(one, 2) for one in self._spends.values()))} {self._words.unit}"
        verb = "won" if self.final else "would win"
        return f"{named(list(self._spends))} {verb} orders of {spend}"

    @cached_property
    def status(self) -> str:
        """Whether it is final or, if there is none, why not."""
        state, ending = self._state, ending_of(self._state)
        if ending is None and self.award:
            return "The auction is still running, so the winners and the prices may change."
        if ending is None and state.stage == "award-due":
            return "The bids have closed or changed. The award is shown here once it is published."
        if ending is None:
            return "Who wins what, and the saving, are shown here once the opening bids are closed."
        after = f" after {state.round} round{'s' * (state.round != 1)}" * bool(state.round)
        why = f"The auction ended{after} because {ended_because(ending, state.round, state.terms)}."
        if isinstance(state.ending, Cancelled):
            return f"{why} The buyer's reason: {state.ending.reason}"
        return why

    @cached_property
    def figures(self) -> list[Figure]:
        """The savings, and then what is paid."""
        if self.award is None:
            return []
        market, plan, words = self._state.market, self.award.plan, self._words
        found = [
            self._saving(
                "Saving against last year's prices", saved, saved + self._spend_with_baseline()
            )
            for _, saved in self._presentation.savings(market, plan)
        ]
        first = next(one.award for one in self._rounds if one.award)
        gained = self.award.value - (opening_value(self._rounds) or 0)
        name = f"{words.gain.capitalize()} against the opening bids"
        whole = first.base if market.terms.measure == COST else Fraction(0)  # a profit may be 0
        if gained or any(one.number and one.closed for one in self._rounds):
            found.append(self._saving(name, gained, whole, self._as_evaluated))
        outlay = dict(self._presentation.totals(market, plan))[words.outlay]
        found.append(Figure(words.outlay.capitalize(), money(outlay), words.unit))
        value = int(market.terms.measure.figure(ONE)) * self.award.value
        if value != self._presentation.total_cost(market, plan):
            found.append(Figure(words.value.capitalize(), money(value), words.unit))
        bidding = f"of {len(market.suppliers):,} bidding"
        return [*found, Figure("Winners", f"{len(plan.orders):,}", bidding)]

    def _saving(self, name: str, amount: Fraction, whole: Fraction, how: str = "") -> Figure:
        share = f" ({percent(amount / whole, 1)})" if whole > 0 else ""
        return Figure(name, money(amount), self._words.unit + how + share)

    @cached_property
    def _as_evaluated(self) -> str:
        """For a cost that is more than what is paid."""
        market, award = self._state.market, self.award
        if award is None or market.terms.measure != COST:
            return ""
        return " as evaluated" * (-award.value != self._presentation.total_cost(market, award.plan))

    def _spend_with_baseline(self) -> Fraction:
        items = self._presentation.listed_items()
        based = {item.id for item in items if item.baseline_price is not None}
        return sum((line.spend for line in self.lines if line.item in based), Fraction(0))

    @property
    def is_proved(self) -> bool:
        """Whether anything is proved of how much better an award could be."""
        return self._proved and self.award is not None and self.award.bound is not None

    @cached_property
    def proof(self) -> str | None:
        """The proved gap in money. It is rounded up, and so claims no more than is proved."""
        if self.award is None:
            return None
        if self.award.bound is None:
            return "This award is not proved to be the best."
        if not self._proved:
            return "This award's certificate is missing, so it is not proved to be the best."
        if not (gap := round_up(Fraction(self.award.bound) - self.award.value, 2)):
            return "No award can be better with these bids and rules; that is proved."
        better = self._words.beaten_by.format(f"{gap:,f} {self._words.unit}")
        return (
            f"No award can {better}{self._as_evaluated} with these bids and rules; that is proved."
        )

    @cached_property
    def warnings(self) -> list[str]:
        """On the quantities, or on what rules out every award."""
        state, found = self._state, warnings_of(self._state)
        if state.stage == "award-due" and not state.plans_to_match:
            found = self._presentation.why_no_plan(state.market, proved=False)
        return [f"{warning}." for warning in found]

    @cached_property
    def departures(self) -> list[str]:
        """Where the award is not what the terms first asked for. An audit tells of these too."""
        eased = [f"The buyer eased {what}." for one in self._rounds for what in one.amendments]
        if (more := len(eased) - _MOST_AMENDMENTS) > 1:
            eased[_MOST_AMENDMENTS:] = [f"The buyer eased {more:,} more limits."]
        if self.award is None:
            return eased
        wider = self._state.terms.mechanism.demands_proof and self._state.has_wider_gap
        broken = (
            f"At the award's own prices, {one.rule} would fail: it asks for {one.limit}, and the "
            f"spend comes to {one.measured}."
            for one in self._state.market.spend_rules(self.award.plan)
            if not one.kept
        )
        return [
            *eased,
            *["The award is proved less closely than the terms demand."] * wider,
            *broken,
        ]

    @cached_property
    def winners(self) -> Table:
        """The greatest first."""
        items: dict[str, set[str]] = defaultdict(set)
        for line in self.lines:
            items[line.supplier].add(line.item)
        whole = sum(self._spends.values(), Fraction(0)) or 1
        rows: list[list[Value]] = [
            [name, nearest(spend / whole, 6), nearest(spend, 2), len(items[name])]
            for name, spend in self._spends.items()
        ]
        header = ["supplier", "share", f"orders ({self._words.unit})", "items"]
        return Table("Winners", "Winners", [], header, rows, {1: SHARE, 2: MONEY, 3: QUANTITY})

    @cached_property
    def tables(self) -> list[Table]:
        """The order lines, how any rules are kept, and what the kind of market adds."""
        if self.award is None or not self.lines:
            return []
        market, plan = self._state.market, self.award.plan
        orders, *details = self._presentation.award_tables(market, plan)
        rules = self._presentation.rule_table(market, plan)
        if all((line.bid, line.tier) == (line.item, 1) for line in self.lines):
            orders = orders.brief({"bid"})
        else:
            orders = _without_plain_bids(orders)
        orders = replace(orders, title="Who supplies what")
        return [orders, *[rules] * bool(rules.rows), *details]


def _without_plain_bids(orders: Table) -> Table:
    """A bid is named only where that is not its item's name."""
    bid, item = orders.header.index("bid"), orders.header.index("item")
    rows = [
        [None if at == bid and cell == row[item] else cell for at, cell in enumerate(row)]
        for row in orders.rows
    ]
    return replace(orders, rows=rows).brief()
