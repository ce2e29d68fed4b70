"""What the report and the live page both show of an auction: its award, charts and rounds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from heapq import nsmallest
from typing import NamedTuple

from bidproof.checking.audits import notes_on
from bidproof.checking.standing_award import opening_value
from bidproof.markets.kinds import words_of
from bidproof.markets.presentation import OrderLine
from bidproof.values.figures import rough
from bidproof.values.memo import Memo
from bidproof.web.award import AwardSummary, named, plainly
from bidproof.web.charts import Chart, Series, in_per_cent
from ledger.auditing.replay import Round
from rules.auction.state import State
from rules.values.numbers import ONE

_LINES_PER_SUPPLIER = 5
_MOST_CHARTS = 12


class RoundRow(NamedTuple):
    """A round's figures. They are None until it has closed with an award."""

    round: Round
    gained: Fraction | None
    """Since the award before."""
    so_far: Fraction | None
    figure: Fraction | None
    """The award's profit, or its cost."""
    winners: Sequence[str]
    notes: str


class Prices(NamedTuple):
    """How suppliers' prices have fallen."""

    charts: list[tuple[Chart, int]]
    """For a supplier, the prices that fell most, and how many more fell."""
    others: list[str]
    """Those who lowered prices too, and have no chart."""
    unmoved: list[str]


@dataclass
class Overview:
    """The values of the macros in `award.html` and `rounds.html`."""

    state: State
    rounds: Sequence[Round]
    proved: bool
    """Whether the last award's certificate has been checked."""
    memo: Memo = field(default_factory=Memo)

    def __post_init__(self) -> None:
        self.terms, self.words = self.state.terms, words_of(self.state.terms)
        self._opening = opening_value(self.rounds) or Fraction(0)
        self._sign = int(self.terms.measure.figure(ONE))

    @property
    def summary(self) -> AwardSummary:
        """The same one for every reader, until the stage changes."""
        state = self.state
        make = partial(AwardSummary, state, self.rounds, proved=self.proved)
        return self.memo.of("summary", [state.market, state.award, state.anchor], make)

    @property
    def lines(self) -> Sequence[OrderLine]:
        """Of the standing award."""
        return self.summary.lines

    def round_rows(self) -> Iterator[RoundRow]:
        """From the opening on."""
        before: Fraction | None = None
        for one in self.rounds:
            notes = notes_on(replace(one, acts={}, closed=True)) + ["running"] * (not one.closed)
            notes += [f"no answer from {named(silent)}"] if (silent := one.who("silent")) else []
            text = plainly("; ".join(notes), article="")
            due = one is self.rounds[-1] and self.state.stage == "award-due"
            if due or not (one.closed and one.award):
                yield RoundRow(one, None, None, None, (), text)
                continue
            value, winners = one.award.value, list(one.award.plan.winners)
            gained = None if before is None else value - before
            so_far = None if before is None else value - self._opening
            yield RoundRow(one, gained, so_far, self._sign * value, winners, text)
            before = value

    def gain_chart(self, best_possible: Decimal | None = None) -> Chart | None:
        """What the award has gained by each round, once one has closed, and what each had to."""
        done = [row for row in self.round_rows() if row.figure is not None]
        if len(done) < 2:
            return None
        gain = self.words.gain
        gained = [(row.round.number, float(row.so_far or 0)) for row in done]
        needed = [
            (one.number, float(one.required_value - self._opening))
            for one in self.rounds
            if one.required_value is not None and not (one.final and self.terms.mechanism.pooled)
        ]
        series = [
            Series(f"{gain.capitalize()} so far", gained),
            Series("Needed to make the minimum step", needed if needed[1:] else [], 1, "dashed"),
        ]
        if best_possible is not None:
            most = float(self._sign * Fraction(best_possible) - self._opening)
            ends = [(one.number, most) for one in (self.rounds[0], self.rounds[-1])]
            series.append(Series("Best possible (private data)", ends, 2, "dashed"))
        missed = f"Too little {gain}" if self.terms.mechanism.pooled else "No lower price"
        return Chart(
            f"{gain.capitalize()} against the opening bids, in {self.words.unit}",
            [one for one in series if one.points],
            marks=[one.number for one in self.rounds if one.gamma_cut_to],
            marks_name=f"{missed}, so the minimum step was cut",
        )

    def prices(self) -> Prices:
        """Winners come first."""
        basis = [self.state.award, *(one.market for one in self.rounds)]
        return self.memo.of("prices", basis, self._prices)

    def _prices(self) -> Prices:
        won = self.state.award.plan.winners if self.state.award else {}
        opening = self.rounds[0].market.prices
        latest = {name: own for one in self.rounds for name, own in one.market.prices.items()}
        unmoved = [name for name in opening if latest[name] == opening[name]]
        moved = sorted(sorted(opening.keys() - unmoved), key=lambda name: name not in won)
        charts = [self._price_chart(name) for name in moved[:_MOST_CHARTS]]
        return Prices(charts, moved[_MOST_CHARTS:], unmoved)

    def _price_chart(self, name: str) -> tuple[Chart, int]:
        history = [
            (r.number, r.market.prices[name]) for r in self.rounds if name in r.market.prices
        ]
        opening, latest = history[0][1], history[-1][1]
        fallen = [
            (float(latest[bid][tier][item]) / float(price), bid, tier, item)
            for bid, tiers in opening.items()
            for tier, prices in enumerate(tiers)
            for item, price in prices.items()
            if latest[bid][tier][item] < price
        ]
        series = []
        for tone, (_, bid, tier, item) in enumerate(nsmallest(_LINES_PER_SUPPLIER, fallen)):
            first, last = opening[bid][tier][item], latest[bid][tier][item]
            points = [
                (n, 100 * float(prices[bid][tier][item]) / float(first)) for n, prices in history
            ]
            where = [bid] * (bid != item) + [f"tier {tier + 1}"] * (len(opening[bid]) > 1)
            line = f"{item} ({', '.join(where)})" if where else item
            label = f"{line}: {rough(first, 4)} to {rough(last, 4)}"
            series.append(Series(label, points, tone, "step"))
        return Chart(name, series, y_format=in_per_cent), max(len(fallen) - _LINES_PER_SUPPLIER, 0)
