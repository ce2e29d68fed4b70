"""The search solves and proves a program that is no market at all, given only a guide."""

import math
import random
from decimal import Decimal, localcontext
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from rules.markets.production.branching import Column
from rules.optimality.certificate import check_certificate
from rules.optimality.linear import Program
from rules.values.numbers import EXACT, ONE, ZERO
from solvers.search.certificates import certificate_of
from solvers.search.guide import Choice, Split, Splits
from solvers.search.nodes import Evaluator
from solvers.search.tree import Tree


class Knapsack(Program):
    """A program, its own guide, and what its certificate is about."""

    def __init__(self, gains, weights, room):
        super().__init__()
        columns = [self.column(ONE, Decimal(gain)) for gain in gains]
        self.add(zip(columns, map(Decimal, weights), strict=True), limit=Decimal(room))

    def dimensions(self):
        return [Column(index, span, whole=True) for index, span in enumerate(self.bounds)]

    def program(self):
        return self

    def hash(self):
        return "0" * 64

    def sizes(self):
        return np.ones(len(self.bounds))

    def money(self):
        return float(sum(self.objective))

    def scale(self, objective):
        return max(abs(objective), 1)

    def first_cuts(self):
        return []

    def violations(self, point):
        return SimpleNamespace(total=0.0, cuts=lambda least: [])

    def splits(self, point, box, least):
        return Splits([Split(i, ZERO, x, 1 - x, (i, 0)) for i, x in undecided(point)], [])

    def favourite(self, point):
        return next((Choice(index, 1, share) for index, share in undecided(point)), None)

    def weight(self, rows, multipliers):
        return 1.0

    def incumbent(self, point, to_beat):
        gain = float(np.array(self.objective, dtype=float) @ point.round())
        return SimpleNamespace(objective=gain) if gain > to_beat and not undecided(point) else None


def undecided(point):
    return [(index, x) for index, x in enumerate(point.tolist()) if 1e-9 < x < 1 - 1e-9]


@pytest.mark.parametrize("seed", range(10))
def test_a_knapsack_is_solved_and_proved_as_brute_force_has_it(seed):
    chance = random.Random(seed)
    gains, weights = ([chance.randint(1, 50) for _ in range(9)] for _ in range(2))
    room = sum(weights) // 2
    best = max(np.dot(gains, x) for x in product((0, 1), repeat=9) if np.dot(weights, x) <= room)
    knapsack = Knapsack(gains, weights, room)
    with localcontext(EXACT):
        tree = Tree(Evaluator(knapsack, knapsack, 1e-6, -math.inf, math.inf))
        tree.dive(tree.root)
        while not tree.finished:
            tree.step()
    _, certificate = certificate_of(tree, knapsack.hash())
    assert tree.evaluator.value == best
    assert best <= float(check_certificate(knapsack, certificate)) < best + 0.01
