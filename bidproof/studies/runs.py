"""One run of a study: what it is, playing it, and its result."""

import hashlib
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from pathlib import Path

from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.solving.awards import Solving
from bidproof.studies.simulation import simulate
from bidproof.values.documents import validated
from bidproof.values.results import Result, per_kind
from rules.auction.versions import LATEST
from rules.values.encoding import canonical
from rules.values.errors import InputError
from rules.values.numbers import Money

Label = str | int | Decimal
MAX_RUNS = 100_000


@dataclass(frozen=True)
class Run:
    """A scenario to simulate. Its labels become columns of the results."""

    scenario: BaseScenario
    labels: Mapping[str, Label]


class RunResult(Result):
    """A run's figures, or with `error` why it has none. Its files are in runs/<run>."""

    run: str
    labels: dict[str, str]
    error: str | None = None
    ending: str | None = None
    rounds: int | None = None
    opening_profit: Money | None = per_kind()
    final_profit: Money | None = per_kind()
    best_possible_profit: Money | None = per_kind()
    opening_cost: Money | None = per_kind()
    final_cost: Money | None = per_kind()
    best_possible_cost: Money | None = per_kind()
    opening_share: Money | None = None
    final_share: Money | None = None
    profit_by_round: tuple[Money | None, ...] | None = per_kind()
    cost_by_round: tuple[Money | None, ...] | None = per_kind()

    @property
    def noun(self) -> str:
        """What its figures are."""
        return "profit" if self.cost_by_round is None else "cost"

    @property
    def by_round(self) -> tuple[Decimal | None, ...]:
        """The profit or the cost of each round's award."""
        return self.profit_by_round or self.cost_by_round or ()


def crossed(runs: Iterable[Run], **mechanism: Sequence[Label]) -> list[Run]:
    """Each run under every combination of these values of the mechanism's parameters."""
    varied, crossing = {name: values for name, values in mechanism.items() if values}, []
    for run, values in product(runs, product(*varied.values())):
        chosen = dict(zip(varied, values, strict=True))
        own = run.scenario.mechanism
        changed = validated(type(own), own.model_dump() | chosen)
        scenario = run.scenario.model_copy(update={"mechanism": changed})
        crossing.append(Run(scenario, {**run.labels, **changed.model_dump(include=set(chosen))}))
        if len(crossing) > MAX_RUNS:
            raise InputError(f"a study may have at most {MAX_RUNS:,} runs")
    return crossing


def name_of(run: Run, solving: Solving, strategy: str) -> str:
    """A hash of all that the result depends on, so that no stale one is ever reused."""
    settings = [solving.solver, repr(solving.gap), repr(solving.time_limit), solving.certify]
    if strategy != "paper":  # whose runs are stored under names without it
        settings.append(strategy)
    if market_of(run.scenario).yardstick().pivot:  # elsewhere both versions play alike
        settings.append(f"rules {LATEST}")
    return hashlib.sha256(canonical([run.scenario.model_dump(), settings])).hexdigest()[:16]


def play(scenario: BaseScenario, solving: Solving, strategy: str) -> dict[str, bytes]:
    """A simulation's files, by their paths. A worker need share no disk with whoever asked."""
    with tempfile.TemporaryDirectory() as scratch:
        simulate(scenario, scratch, solving, workers=1, strategy=strategy)
        files = (path for path in Path(scratch).rglob("*") if path.is_file())
        return {path.relative_to(scratch).as_posix(): path.read_bytes() for path in files}
