"""Proved awards of tenders beside unproved ones from stock HiGHS and SCIP, against our targets.

Our time runs from the scenario in memory to a checked certificate. Theirs is solve time alone.
It fails if a bound of ours and a peer's plan, or the reverse, contradict each other.
"""

import argparse
import math
import resource
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import geometric_mean
from typing import NamedTuple, TypeVar

import bidproof
from benchmarks.draws import drawn
from benchmarks.peers import PEERS, Answer, Textbook
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.solving.awards import Solving, best_award
from rules.markets.market import BaseMarket
from rules.markets.tender.market import TenderMarket
from rules.optimality.certificate import check_certificate
from solvers.interface import DEFAULT_GAP, Memory

SIZES = {
    "lanes": [(40, 6), (150, 15), (400, 30)],
    "parts": [(60, 6), (200, 8), (500, 12)],
    "rebates": [(40, 6), (100, 10), (200, 15)],
}
PARTS = ["huge", "folders", *SIZES, "rounds", "simulation"]
"""The huge tender comes first, so that the peak of memory until then is its own."""
_NOISE = 2e-6
"""The share by which a peer's tolerances may move its figures."""
T = TypeVar("T")


class Case(NamedTuple):
    """One tender's result."""

    name: str
    lines: int
    ours: Answer
    gap: float
    peer: float
    """The faster peer's seconds. If neither closed it, it would have taken longer."""
    peer_closed: bool


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """Its result, and the seconds that it took."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def peak() -> float:
    """The most memory that this process has held, in GB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def report(work: str, reached: str, target: str, met: bool) -> None:
    """One row of the targets."""
    print(f"{'met   ' if met else 'MISSED'} {work}: {reached} (target: {target})", flush=True)


def ours(scenario: BaseScenario, gap: float, limit: float) -> tuple[Answer, float, float]:
    """Our answer, its proved gap, and the seconds that an auditor then takes to check it."""
    solving = Solving(gap=gap, time_limit=limit)
    solved, seconds = timed(lambda: bidproof.solve(scenario, solving))
    certificate = solved.certificate or b""
    bound, checking = timed(lambda: check_certificate(market_of(scenario), certificate))
    cost = math.inf if solved.cost is None else float(solved.cost)
    width = math.inf if solved.gap is None else float(solved.gap)
    least = math.inf if bound is None else -float(bound)
    return Answer(cost, least, seconds, solved.infeasible or width <= gap), width, checking


def require_agreement(name: str, own: Answer, peer: Answer) -> None:
    """Exit if either's least cost is above the other's plan."""
    for least, cost in ((own.least, peer.cost), (peer.least, own.cost)):
        if least > cost + _NOISE * max(cost, 1):
            raise SystemExit(f"UNSOUND on {name}: ours is {own}, and the peer's is {peer}")


def peers(scenario: BaseScenario, name: str, own: Answer, gap: float, limit: float) -> Answer:
    """The faster one's answer. The second is stopped once it can no longer be that."""
    market = market_of(scenario)
    assert isinstance(market, TenderMarket)
    model, answers = Textbook(market), []
    for peer, solve in PEERS.items():
        answers.append(answer := solve(model, gap, limit))
        took = f"{'' if answer.closed else 'stopped at '}{answer.seconds:.2f} s"
        print(f"    {peer}: {answer.cost:,.2f}, least {answer.least:,.2f}, {took}", flush=True)
        require_agreement(name, own, answer)
        limit = min(limit, answer.seconds)
    return min(answers, key=lambda one: (not one.closed, one.seconds))


def compare(name: str, scenario: BaseScenario, options: argparse.Namespace) -> Case:
    """One tender, to the default gap."""
    bids = [bid for quote in scenario.quotes().values() for bid in quote.bids]
    lines = sum(len(tier) for bid in bids for tier in bid.tiers)
    own, gap, checking = ours(scenario, DEFAULT_GAP, options.seconds)
    print(
        f"{name}, {lines:,} lines: {own.cost:,.2f} within {gap:.4%} in {own.seconds:.2f} s; "
        f"checked again in {checking:.2f} s",
        flush=True,
    )
    if not options.peer_seconds:
        return Case(name, lines, own, gap, math.nan, False)
    peer = peers(scenario, name, own, DEFAULT_GAP, options.peer_seconds)
    return Case(name, lines, own, gap, peer.seconds, peer.closed)


def summarise(cases: Sequence[Case]) -> None:
    """The targets that are about all the cases together."""
    open_ = [case for case in cases if not case.ours.closed]
    left = "".join(f"; {case.name} at {case.gap:.3%}" for case in open_)
    met = len(open_) <= 1 and all(case.gap <= 0.01 and not case.peer_closed for case in open_)
    target = "all, but 1% for one that no peer closes"
    report("closed", f"{len(cases) - len(open_)} of {len(cases)}{left}", target, met)
    if math.isnan(cases[0].peer):
        return
    ratio = geometric_mean((case.ours.seconds + 1) / (case.peer + 1) for case in cases)
    report("against the faster peer, with 1 s added", f"{ratio:.2f}", "at most 1", ratio <= 1)
    for case in cases:
        if case.name in (f"parts {n} {sellers}" for n, sellers in SIZES["parts"] if n >= 200):
            times, over = case.peer / case.ours.seconds, "over " * (not case.peer_closed)
            met = case.ours.closed and times >= 10
            report(case.name, f"{over}{times:.1f} times as fast", "10 times", met)
    if small := [one for one in cases if one.lines <= 2500 and one.peer_closed and one.peer < 0.5]:
        worst = max(small, key=lambda case: case.ours.seconds)
        work = f"the slowest of {len(small)} with up to 2,500 lines that a peer closes in 0.5 s"
        reached = f"{worst.name}, {worst.ours.seconds:.2f} s"
        report(work, reached, "under 0.5 s", worst.ours.seconds < 0.5)


def huge(options: argparse.Namespace) -> None:
    """5,000 lanes and 150 carriers."""
    scenario, name = drawn("lanes", 5000, 150, options.seed), "lanes 5000 150"
    for gap, limit in ((0.01, 20), (0.001, 60)):
        own, width, checking = ours(scenario, gap, limit)
        reached = f"{own.cost:,.2f}, proved within {width:.4%} in {own.seconds:.1f} s"
        report(name, reached, f"{gap:.1%} in {limit} s", own.closed and own.seconds <= limit)
    report(name, f"checked in {checking:.1f} s", "15 s", checking <= 15)
    report(name, f"{peak():.2f} GB", "under 2 GB", peak() < 2)
    if options.peer_seconds:
        peers(scenario, name, own, gap, options.peer_seconds)


def _lowered(market: BaseMarket, chance: Random) -> BaseMarket:
    """Ten bids, of anyone, each fall by 5% in all their prices."""
    bids = [(name, bid) for name, own in market.prices.items() for bid in own]
    for name, bid in chance.sample(bids, 10):
        own, share = market.prices[name], Decimal("0.95")
        tiers = tuple({item: share * price for item, price in tier.items()} for tier in own[bid])
        market = market.repriced({name: own | {bid: tiers}})
    return market


def rounds(family: str, items: int, suppliers: int, options: argparse.Namespace) -> None:
    """An award and three more, as a buyer solves them."""
    market, chance = market_of(drawn(family, items, suppliers, options.seed)), Random(options.seed)
    solving, memory, times = Solving(time_limit=options.seconds), Memory(), []
    solution, closed = None, True
    for _ in range(4):
        starts = (solution.plan,) if solution and solution.plan else ()
        start = time.perf_counter()
        solution = best_award(market, solving, starts, memory=memory)
        times.append(time.perf_counter() - start)
        if check_certificate(market, solution.certificate or b"") != solution.bound:
            raise SystemExit(f"UNSOUND on a later round of {family}")
        market, closed = _lowered(market, chance), closed and not solution.warning
    share = sum(times[1:]) / 3 / times[0]
    reached = f"{share:.2f} of the first; {', '.join(f'{one:.2f}' for one in times)} s"
    work = f"later rounds of {family} {items} {suppliers}"
    report(work, reached + "; not all closed" * (not closed), "a third", closed and share <= 1 / 3)


def simulation(options: argparse.Namespace) -> None:
    """A whole auction on a real ledger, with its audit."""
    scenario = drawn("lanes", 400, 30, options.seed)
    with tempfile.TemporaryDirectory() as folder:
        outcome, seconds = timed(lambda: bidproof.simulate(scenario, folder))
    reached = f"{outcome.rounds} rounds in {seconds:.1f} s"
    report("a simulated tender of 400 lanes and 30 carriers", reached, "under 60 s", seconds < 60)


def _tenders(options: argparse.Namespace) -> Iterator[tuple[str, BaseScenario]]:
    for folder in options.folders if "folders" in options.only else ():
        for path in sorted(folder.glob("*.json")):
            yield path.stem, bidproof.read_scenario(path)
    for family in filter(options.only.__contains__, SIZES):
        for size in SIZES[family]:
            yield (tender := drawn(family, *size, options.seed)).title, tender


def main(arguments: Sequence[str] | None = None) -> None:
    """Print each result as it comes."""
    parser = argparse.ArgumentParser("python -m benchmarks.tenders", description=__doc__)
    option = parser.add_argument
    option("folders", nargs="*", type=Path, metavar="FOLDER", help="holds tenders as JSON")
    option("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
    option("--seconds", type=float, default=60, help="our time limit")
    option("--peer-seconds", type=float, default=60, help="each peer's; 0 leaves them out")
    option("--seed", type=int, default=1, help="of the drawn tenders")
    options = parser.parse_args(arguments)
    for folder in options.folders:
        if not any(folder.glob("*.json")):
            parser.error(f"{folder} holds no JSON file")
    bidproof.solve(drawn("parts", 2, 3, 0))  # imports and first calls
    if "huge" in options.only:
        huge(options)
    if cases := [compare(name, scenario, options) for name, scenario in _tenders(options)]:
        summarise(cases)
    for family in SIZES if "rounds" in options.only else ():
        rounds(family, *SIZES[family][-1], options)
    if "simulation" in options.only:
        simulation(options)
    print(f"Peak memory, with the peers': {peak():.2f} GB")


if __name__ == "__main__":
    main()
