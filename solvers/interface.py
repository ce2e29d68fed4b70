"""The one interface behind which every solver sits, whatever the kind of market."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from rules.auction.statements import Updated
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.optimality.certificate import LATEST_CERTIFICATE
from rules.values.errors import RefusedError

DEFAULT_SOLVER = "certified"
DEFAULT_GAP = 1e-4
TIMED_OUT = "search-timed-out"

TierId = tuple[str, int]
"""A bid's id and a tier's number."""


def timed_out() -> RefusedError:
    """Finding no update in the time allowed does not show that none pays."""
    return RefusedError(
        TIMED_OUT, "the search ran out of time before it could tell whether an update pays"
    )


@dataclass(frozen=True)
class Problem:
    """The buyer's problem: the plan of greatest value in a market."""

    market: BaseMarket
    must_use: tuple[str, frozenset[TierId]] | None = None
    """A supplier, and tiers of it from one of which the plan must buy."""

    def allows(self, plan: BasePlan) -> bool:
        """Whether a plan buys what it must. Whether it is feasible is for the market to say."""
        if self.must_use is None:
            return True
        supplier, tiers = self.must_use
        order = plan.winners.get(supplier)
        return order is not None and any((one.bid, one.tier) in tiers for one in order.bids)


@dataclass(slots=True)
class Memory:
    """What a solver keeps of one award for the next. It holds one search, and is not shared."""

    kept: object = None


@dataclass(frozen=True)
class Effort:
    """When to stop, and whom to tell meanwhile."""

    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    """Seconds for the whole call. When they run out, the best plan so far is returned."""
    progress: Callable[[float | None, float | None], None] | None = None
    """Called now and then with the best objective so far and its bound."""
    interruptible: bool = False
    """Whether Ctrl-C acts as the time limit does, instead of abandoning the work."""
    forecast: bool = False
    """Whether an award is only being foreseen, and so needs neither proof nor polish."""
    amount: float | None = None
    """If set, the gap is also at most this much money. `gap` is a share of the market's base."""
    memory: Memory | None = None
    """Where a solver may keep what would speed up a later award in which only prices differ."""
    certificate_version: int = LATEST_CERTIFICATE
    """The highest that whoever checks the certificate will take."""

    @property
    def rounding_gap(self) -> float:
        """The part of the gap that may be spent on making a plan exact, in plain figures."""
        return 0.35 * min(self.gap, DEFAULT_GAP)

    @property
    def search_gap(self) -> float:
        """The rest, less a margin for the difference between floating point and the checker."""
        return self.gap - 1.15 * self.rounding_gap * (1 + self.gap)


@dataclass(frozen=True)
class Conflict:
    """Limits that no plan keeps together, though with any one of them dropped some plan does."""

    items: tuple[str, ...]
    """The ids of the items whose volume is among them."""
    limits: tuple[str, ...]
    """Each in the buyer's words, with the shortfall where that is plain."""
    rules: tuple[str, ...] = ()
    """The names of the rules among them."""


@dataclass(frozen=True)
class Solution:
    """An exactly feasible plan with the value that the rules give it, or none if none was found.

    A certificate with no bound proves that no plan exists. Nothing else does.
    """

    plan: BasePlan | None
    value: Fraction | None
    bound: Decimal | None = None
    certificate: bytes | None = None
    warning: str | None = None
    """What went wrong on the way, if the plan is only a fallback or was cut short."""
    conflicts: tuple[Conflict, ...] = ()
    """Where no plan exists, why. No two share a limit."""

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that no plan exists."""
        return self.certificate is not None and self.bound is None


@dataclass(frozen=True)
class BestUpdate:
    """An update that the rules accept, and the profit that the supplier expects of it."""

    update: Updated
    supplier_profit: Fraction


class Solver(Protocol):
    """Solves the buyer's problem, in one kind of market."""

    def best_plan(
        self, problem: Problem, effort: Effort, starts: Sequence[BasePlan] = ()
    ) -> Solution:
        """The buyer's best plan. Never worse than any plan in `starts` that solves the problem."""
