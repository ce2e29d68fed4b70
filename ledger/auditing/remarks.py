"""What an audit says of a valid history, beside its verdict.

A *choice* is something that the buyer was free to do, and may have done honestly. A *warning*
is something that may have kept the best bid from winning. Neither makes a ledger invalid, and
both come from the ledger alone: an audit never solves.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from rules.auction.stages import moment
from rules.auction.state import State
from rules.auction.statements import Entry, Reason
from rules.markets.measures import COST
from rules.values.numbers import round_down

SHORT = 60_000
"""Fewer milliseconds than this are no fair time to act."""
_MOST_NAMED = 10


class Remark(NamedTuple):
    """The code is stable, and the words are for people."""

    entry: int
    code: str
    message: str


@dataclass
class Remarks:
    """Those made so far."""

    choices: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)

    def choice(self, entry: Entry, code: str, message: str) -> None:
        """List something that the buyer chose."""
        self.choices.append(Remark(entry.index, code, message))

    def warn(self, entry: Entry, code: str, message: str) -> None:
        """Warn of something."""
        self.warnings.append(Remark(entry.index, code, message))


def money(state: State, amount: Fraction | Decimal) -> str:
    """To the nearest cent, with its currency."""
    return f"{round_down(Fraction(amount) + Fraction(1, 200), 2):,f} {state.terms.currency}"


def figure(state: State, value: Fraction) -> str:
    """A value, as a profit or a cost."""
    measure = state.terms.measure
    return f"a {measure.noun} of {money(state, -value if measure == COST else value)}"


def listed(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    every = list(names)
    more = len(every) - _MOST_NAMED
    return ", ".join(every[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0) or "nobody"


def stage_of(state: State) -> str:
    """The stage in which suppliers are acting."""
    return f"round {state.round}" if state.round else f"the {state.stage}"


def when(time: int) -> str:
    """An entry time or a deadline, to the second."""
    return f"{moment(time):%Y-%m-%d %H:%M:%S} UTC"


def lasting(milliseconds: int) -> str:
    """A length of time, in the largest unit of which it has two."""
    for unit, size in (("days", 86_400_000), ("hours", 3_600_000), ("minutes", 60_000)):
        if milliseconds >= 2 * size:
            return f"{milliseconds // size:,} {unit}"
    return "1 second" if milliseconds == 1000 else f"{milliseconds / 1000:g} seconds"


def because(reason: Reason | str | None) -> str:
    """The sentence that gives the buyer's reason. It ends a message, and is quoted."""
    if reason is None:
        return "It gave no reason."
    if isinstance(reason, str):
        return f'Its reason: "{reason}"'
    if reason.automatic:
        return f'Its program supplied the reason (automatic): "{reason.text}"'
    return because(reason.text)
