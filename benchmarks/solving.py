"""The certified search beside SCIP and Bonmin, on the stored cases and on fresh draws.

Name any of the parts to run only those: small medium large huge items-15 items-30 items-100
auctions. `--draws 1` makes one fresh draw of each, and `--alone` leaves out the stored cases,
SCIP and Bonmin.
"""

import argparse
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from statistics import geometric_mean

import bidproof
from benchmarks.histories import CASES
from benchmarks.itemised import itemised
from benchmarks.scip import scip_solution
from bidproof.markets.production.generator import generate
from bidproof.markets.scenario import market_of
from rules.auction.shares import gap
from rules.markets.market import BaseMarket
from rules.optimality.certificate import check_certificate
from solvers.interface import Effort, Problem, Solution
from solvers.production.certified import CertifiedSolver
from solvers.production.model.problem import ProductionProblem
from solvers.production.pyomo_solver import PyomoSolver

SIZES = {
    "small": (3, 3, 2, 2),
    "medium": (5, 4, 2, 4),
    "large": (12, 8, 2, 3),
    "huge": (40, 25, 3, 3),
}
RIVALS_SECONDS = {"small": 30, "medium": 10, "large": 10, "huge": 20}
GOALS = {"large": (0.01, 60), "huge": (0.05, 300)}
ITEMISED = {"items-15": (15, 5, 1e-4), "items-30": (30, 6, 1e-4), "items-100": (100, 10, 1e-3)}
"""Items, suppliers and the gap that is asked for."""


def fresh_seeds(draws: int) -> list[int]:
    """Seeds that have never been seen."""
    return random.sample(range(1000, 10**6), draws)


def markets(size: str, draws: int, *, stored: bool) -> Iterator[tuple[str, BaseMarket]]:
    """The stored cases of a size, then some that have never been seen."""
    paths = sorted(CASES.glob(f"{size}-*.json"))
    paths = [CASES / "paper.json", *paths] if size == "small" else paths
    for path in paths if stored else ():
        yield path.stem, market_of(bidproof.read_scenario(path))
    suppliers, items, bids, tiers = SIZES[size]
    for seed in fresh_seeds(draws):
        scenario = generate(suppliers=suppliers, items=items, bids=bids, tiers=tiers, seed=seed)
        yield f"seed {seed}", market_of(scenario)


def timed(market: BaseMarket, effort: Effort, *, settle: bool = False) -> tuple[Solution, float]:
    """The search, with its exact plan and its certificate, which it has checked."""
    start = time.perf_counter()
    solution = CertifiedSolver(settle=settle).best_plan(Problem(market), effort)
    return solution, time.perf_counter() - start


def proved_gap(solution: Solution) -> float:
    """How far the bound lies above the profit, as a share of it."""
    assert solution.value is not None and solution.bound is not None
    return float(gap(solution.value, solution.bound, solution.value))


def compare(size: str, draws: int, *, alone: bool) -> None:
    """A line for each market, then the geometric means."""
    width, limit = GOALS.get(size, (1e-4, None))
    ours, ratios = {}, {}
    for name, market in markets(size, draws, stored=not alone):
        solution, seconds = timed(market, Effort(width, limit))
        assert solution.certificate and solution.value and solution.bound
        start = time.perf_counter()
        check_certificate(market, solution.certificate)
        checking, best = time.perf_counter() - start, float(solution.value)
        print(
            f"{name}: {best:,.2f} within {proved_gap(solution):.4%} in "
            f"{seconds:.3f} s; certificate {len(solution.certificate) / 1e6:.2f} MB, checked in "
            f"{checking / seconds:.0%} of that",
            flush=True,
        )
        if alone:
            continue
        if limit:
            early = timed(market, Effort(width, 2 if size == "large" else 20))[0].value or 0
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(f"    the early plan has {float(early) / best:.1%} of that; peak {peak:.0f} MB")
        else:
            print(f"    with Bonmin's settling: {timed(market, Effort(), settle=True)[1]:.3f} s")
        scip = scip_solution(ProductionProblem.of(Problem(market)), width, RIVALS_SECONDS[size])
        start = time.perf_counter()
        local = PyomoSolver("bonmin").best_plan(
            Problem(market), Effort(width, RIVALS_SECONDS[size])
        )
        print(
            f"    SCIP {(scip.profit or 0) / best:.2%}, bound {scip.bound / best:.2%}, in "
            f"{scip.seconds:.2f} s; Bonmin {float(local.value or 0) / best:.2%} in "
            f"{time.perf_counter() - start:.2f} s",
            flush=True,
        )
        ours[name], ratios[name] = seconds, scip.seconds / seconds
    for group, fresh in (("stored", False), ("fresh", True)):
        if not (names := [name for name in ours if name.startswith("seed") == fresh]):
            continue
        print(
            f"{size}, {group}: geometric mean {geometric_mean(ours[n] for n in names):.3f} s; "
            f"SCIP ran {geometric_mean(ratios[n] for n in names):.0f} times as long\n"
        )


def by_item(part: str, draws: int) -> None:
    """Items that are bid one by one, with holding costs and freight, for up to a minute each."""
    items, suppliers, width = ITEMISED[part]
    for seed in fresh_seeds(draws):
        solution, seconds = timed(market_of(itemised(items, suppliers, seed)), Effort(width, 60))
        assert solution.certificate
        print(
            f"{items} items, {suppliers} suppliers, seed {seed}: within {proved_gap(solution):.3%} "
            f"in {seconds:.1f} s; certificate {len(solution.certificate) / 1e6:.2f} MB",
            flush=True,
        )


def auctions() -> None:
    """Whole auctions, each as one command."""
    for path in [CASES / "paper.json", *sorted(CASES.glob("medium-*.json"))]:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "bidproof", "simulate", str(path), "--out", folder]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            print(f"simulate {path.stem}: {time.perf_counter() - start:.1f} s", flush=True)


def main() -> None:
    """Run the parts that are named, or all."""
    parser, parts = argparse.ArgumentParser(description=__doc__), [*SIZES, *ITEMISED, "auctions"]
    parser.add_argument("parts", nargs="*", default=parts)
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--alone", action="store_true")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"there is no part called {min(unknown)}")
    timed(market_of(generate()), Effort(), settle=True)  # imports and first calls
    for part in given.parts:
        if part in SIZES:
            compare(part, given.draws, alone=given.alone)
        elif part in ITEMISED:
            by_item(part, given.draws)
        else:
            auctions()


if __name__ == "__main__":
    main()
