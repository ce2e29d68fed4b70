"""The parts of the search for mixed-integer programs, against brute force and HiGHS."""

import itertools
import math
import random
import threading
from decimal import Decimal

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.integer import IntegerProgram
from rules.optimality.linear import Row
from solvers.search.milp.arrays import Milp
from solvers.search.milp.by_block import forest
from solvers.search.milp.cores import Errand, serial_algebra
from solvers.search.milp.proofs import _written
from solvers.search.milp.relaxing.interior import estimate
from solvers.search.milp.relaxing.lp import LP, Meter
from solvers.search.milp.relaxing.stars import Stars


def small_program(chance):
    program = IntegerProgram()
    for _ in range(count := chance.randint(1, 5)):
        program.whole_column(Decimal(chance.choice([1, 1, 3, 5])), Decimal(chance.randint(-9, 9)))
    for _ in range(chance.randint(0, 4)):
        columns = chance.sample(range(count), chance.randint(1, count))
        terms = {column: Decimal(chance.choice([-7, -3, -2, 2, 3, 11])) for column in columns}
        program.rows.append(Row(terms, Decimal(chance.randint(-8, 14))))
    return program


def most_gained(program):
    points = itertools.product(*(range(int(most) + 1) for _, most in program.bounds))
    gains = (
        sum(gain * value for gain, value in zip(program.objective, point, strict=True))
        for point in points
        if all(sum(v * point[c] for c, v in row.items()) <= limit for row, limit in program.rows)
    )
    return max(gains, default=None)


def checked(program, root):
    names = np.arange(len(program.bounds)), np.arange(len(program.rows) + 9)
    tree = tuple(_written(root, -math.inf, *names))
    certificate = Certificate(version=2, market="0" * 64, bound=None, cuts=(), tree=tree)
    return proved_bound(program, certificate)


@pytest.mark.parametrize("largest", [30_000, 0], ids=["stacked", "one by one"])
def test_a_forest_finds_and_proves_what_brute_force_finds(monkeypatch, largest):
    monkeypatch.setattr(forest, "_LARGEST", largest)
    chance = random.Random(largest)
    programs = [small_program(chance) for _ in range(300 if largest else 40)]
    trees = dict(forest.searched([Milp.of(one) for one in programs], 0, Meter()))
    best = list(map(most_gained, programs))
    for n, (program, most) in enumerate(zip(programs, best, strict=True)):
        assert checked(program, trees[n].root) == most, n
        assert trees[n].value == pytest.approx(-math.inf if most is None else float(most)), n
    assert None in best and any(tree.root.children for tree in trees.values())


def test_with_an_infinite_tolerance_a_forest_gives_some_point_wherever_there_is_one():
    chance = random.Random(2)
    programs = [small_program(chance) for _ in range(100)]
    arrays = [Milp.of(one) for one in programs]
    for n, tree in forest.searched(arrays, math.inf, Meter()):
        assert (tree.point is None) == (most_gained(programs[n]) is None)
        assert tree.point is None or not arrays[n].broken(tree.point).any()


def depots(chance, count=6, shops=25):
    """Each depot has a fixed cost and a least and most load. Every other shop takes no surplus."""
    program, served = IntegerProgram(), [{} for _ in range(shops)]
    for _ in range(count):
        depot, load = program.whole_column(Decimal(1), Decimal(-chance.randint(20, 90))), {}
        for shop in served:
            column = program.column(Decimal(4), Decimal(-chance.randint(1, 12)))
            program.rows.append(Row({column: Decimal(1), depot: Decimal(-4)}, Decimal(0)))
            shop[column] = load[column] = Decimal(1)
        program.rows.append(Row(load | {depot: Decimal(-45)}, Decimal(0)))
        least = dict.fromkeys(load, Decimal(-1)) | {depot: Decimal(15)}
        program.rows.append(Row(least, Decimal(0)))
    for n, shop in enumerate(served):
        program.rows.append(Row(dict.fromkeys(shop, Decimal(-1)), Decimal(-4)))
        program.rows += [Row(shop, Decimal(4 + n % 4))] * (n % 2 == 0)
    return Milp.of(program)


def test_an_estimate_is_just_above_the_simplex_bound_in_any_box():
    chance, outcomes = random.Random(1), set()
    for _ in range(30):
        milp = depots(chance)
        stars, lower, upper = Stars.of(milp), milp.lower.copy(), milp.upper.copy()
        for hub in chance.sample(stars.hubs.tolist(), chance.randint(0, 6)):
            lower[hub] = upper[hub] = chance.random() < 0.4
        exact = LP(milp, Meter()).solve(lower, upper)[0].bound
        leaf, point = estimate(milp, stars, (lower, upper), -math.inf, Meter())
        outcomes.add(point is None)
        assert (point is None) == (exact == -math.inf)
        assert exact - 1e-6 <= leaf.bound == pytest.approx(exact, rel=1e-3)
    assert outcomes == {True, False}


def test_an_errand_is_due_by_its_counted_work_and_not_by_the_clock():
    def job(meter):
        meter.work += 2
        return "found"

    errand = Errand(job)
    assert not errand.done_within(1, lambda: False)
    assert errand.result(lambda: False) == "found"
    assert not errand.done_within(1, lambda: False) and errand.done_within(2, lambda: False)


def test_an_errand_that_does_not_hear_a_stop_is_left_behind():
    released = threading.Event()
    errand = Errand(lambda _: released.wait(60))
    try:
        assert not errand.done_within(1, lambda: True)
        assert errand.result(lambda: True) is None and errand.meter.stop()
    finally:
        released.set()


def test_algebra_keeps_to_one_thread_until_the_last_search_ends():
    def threads():
        return {one["num_threads"] for one in threadpool_info() if "numpy" in one["filepath"]}

    with threadpool_limits(2):
        before, first, second = threads(), serial_algebra(), serial_algebra()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() <= {1}
        assert threads() == before
