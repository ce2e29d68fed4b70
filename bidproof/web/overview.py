"""What the report and the live page both show of an auction: its award, charts and rounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from bidproof.checking.standing_award import opening_value, warnings_of
from bidproof.markets.kinds import presentation_of
from bidproof.values.figures import rough, threshold
from bidproof.web.charts import Chart, Series, in_per_cent
from ledger.auditing.replay import Round
from rules.auction.state import State
from rules.values.numbers import ONE

_LINES_PER_SUPPLIER = 5


@dataclass
class Overview:
    """The values of the `overview.html` macros."""

    state: State
    rounds: Sequence[Round]

    def __post_init__(self) -> None:
        # While an award is due, the last one is priced as it was, and is shown as it was.
        settled = self.state.stage != "award-due"
        self.award = award = self.state.award if settled else None
        self.terms = self.state.terms
        presentation, market = presentation_of(self.terms), self.state.market
        self.words = presentation.words
        self.lines = presentation.order_lines(market, award.plan) if award else []
        self.tables = presentation.award_tables(market, award.plan) if award else []
        self.total_cost = presentation.total_cost(market, award.plan) if award else None
        self.warnings = warnings_of(self.state)
        self.opening = opening_value(self.rounds)
        self.savings = presentation.savings(market, award.plan) if award else []
        self.sign = int(self.terms.measure.figure(ONE))
        """Turns a value into the figure that people read: a profit, or a cost."""

    def required(self, one: Round) -> Decimal | None:
        """The figure that a round had to reach, to the cent."""
        value = threshold(one.required_value)
        return None if value is None else self.terms.measure.figure(value)

    def value_chart(self, best_possible: float | None = None) -> Chart | None:
        """The award's value by round, with what each round required."""
        done = [one for one in self.rounds if one.closed and one.award]
        values = [(one.number, float(self.sign * one.award.value)) for one in done if one.award]
        if not values:
            return None
        required = [
            (r.number, float(self.sign * r.required_value))
            for r in self.rounds
            if r.required_value is not None
        ]
        judged = "the round" if self.terms.mechanism.pooled else "an update"
        series = [
            Series(f"{self.words.value.capitalize()} of the award", values),
            Series(f"Required of {judged}", required, 1, "dashed"),
        ]
        if best_possible is not None:
            ends = [(one.number, best_possible) for one in (self.rounds[0], self.rounds[-1])]
            series.append(Series("Best possible (private data)", ends, 2, "dashed"))
        missed = f"Too little {self.words.gain}" if self.terms.mechanism.pooled else "No update"
        return Chart(
            f"The buyer's {self.words.value}, in {self.words.unit}",
            [one for one in series if one.points],
            marks=[one.number for one in self.rounds if one.gamma_cut_to],
            marks_name=f"{missed}, so {self.words.the_step} was cut",
        )

    def price_charts(self) -> list[tuple[Chart, int]]:
        """For each supplier, winners first, the prices that fell most, and how many more fell."""
        won = {line.supplier for line in self.lines}
        names = dict.fromkeys(name for one in self.rounds for name in one.market.suppliers)
        return [self._price_chart(name) for name in sorted(names, key=lambda name: name not in won)]

    def _price_chart(self, name: str) -> tuple[Chart, int]:
        history = [
            (r.number, r.market.prices[name]) for r in self.rounds if name in r.market.prices
        ]
        opening, latest = history[0][1], history[-1][1]
        fallen = sorted(
            (Fraction(latest[bid][tier][item]) / Fraction(price), bid, tier, item)
            for bid, tiers in opening.items()
            for tier, prices in enumerate(tiers)
            for item, price in prices.items()
            if latest[bid][tier][item] < price
        )
        series = []
        for tone, (_, bid, tier, item) in enumerate(fallen[:_LINES_PER_SUPPLIER]):
            first, last = opening[bid][tier][item], latest[bid][tier][item]
            points = [
                (n, 100 * float(prices[bid][tier][item]) / float(first)) for n, prices in history
            ]
            where = [bid] * (bid != item) + [f"tier {tier + 1}"] * (len(opening[bid]) > 1)
            line = f"{item} ({', '.join(where)})" if where else item
            label = f"{line}: {rough(first, 4)} to {rough(last, 4)}"
            series.append(Series(label, points, tone, "step"))
        return Chart(name, series, y_format=in_per_cent), max(len(fallen) - _LINES_PER_SUPPLIER, 0)
