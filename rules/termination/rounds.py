"""An auction's rounds as a termination proof shows them, and the proof's refusal."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from rules.auction import statements as said
from rules.auction.statements import Entry
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.values.errors import RefusedError

Floors = list[tuple[str, BasePlan]]
"""Plans that an award must match, each with what it is."""


class Published(NamedTuple):
    """An award, the market as far as the proof shows it then, and what the award had to match."""

    entry: Entry
    body: said.Awarded
    market: BaseMarket
    floors: Floors


@dataclass
class Round:
    """One round, or as round 0 the opening, as the buyer's statements show it."""

    gamma: Decimal
    deadline: int | None
    start: said.Awarded | None = None
    """The award against which it was run."""
    closed_at: int | None = None
    reopened_at: int = 0
    """The index after which everyone had a fresh turn."""
    challenged: bool = False
    cut: bool = False
    restored: bool = False
    restarted: bool = False
    """By a disqualification or an amendment."""
    cut_short: bool = False
    """Whether a disqualification ended it, and not a close."""
    awards: list[Published] = field(default_factory=list)
    judged: said.Awarded | None = None
    """The award that stood when γ was cut."""

    @property
    def timed_out(self) -> bool:
        """Whether its deadline had passed when it was closed."""
        return self.deadline is not None and (self.closed_at or 0) >= self.deadline


@dataclass
class Extras:
    """Rounds beyond the usual end. A removed supplier may have won only in a witness that the
    proof leaves out, so it shows some rounds to be owed, and only allows others."""

    owed: bool = False
    allowed: bool = False
    owed_beyond_limit: int = 0
    allowed_beyond_limit: int = 0
    deadline: int = 0


def need(condition: object, reason: str) -> None:
    """Fail the proof unless the condition holds."""
    if not condition:
        raise failed(reason)


def failed(reason: str) -> RefusedError:
    """The proof's refusal."""
    return RefusedError("bad-termination-proof", f"the termination proof fails: {reason}")
