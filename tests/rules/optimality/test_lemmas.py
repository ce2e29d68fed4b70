"""Certificate version 2: lemmas, divisions and rounding never give a false bound."""

import random
from decimal import Decimal

import pytest

from rules.auction.claims import Claim, check_claim
from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.integer import IntegerProgram
from rules.optimality.linear import Row
from rules.values.encoding import digest
from rules.values.errors import RefusedError
from solvers.interface import Effort, Problem
from solvers.tender.certified import CertifiedSolver
from tests.tiny_tenders import least_cost, market_of, tiny


def bound(*tree, whole=True, version=2, gains=(1, 1)):
    """Of x + y, where 2x + 2y ≤ 7 and both are up to 3: 3 if they are whole, and else 3.5."""
    program = IntegerProgram()
    program.whole_column(Decimal(3), Decimal(gains[0]))
    (program.whole_column if whole else program.column)(Decimal(3), Decimal(gains[1]))
    program.rows.append(Row({0: Decimal(2), 1: Decimal(2)}, Decimal(7)))
    certificate = Certificate(version=version, market="0" * 64, bound=None, cuts=(), tree=tree)
    return proved_bound(program, certificate)


def test_a_bound_is_rounded_only_to_a_granularity_that_the_objective_has():
    assert bound("bound 0 0.5") == 3
    assert bound("bound 0 0.5", whole=False) == bound("bound 0 0.5", version=1) == Decimal("3.5")
    assert bound("bound 0 0.5", gains=("1", "0.5")) == Decimal("3.5")
    assert bound("bound 0 0.1", gains=(-2, -4)) == 0
    assert bound("bound 0 0.5", whole=False, gains=(1, 0)) == 3


def test_lemmas_and_divisions_are_rows_below_them():
    assert bound("lemma 3 0 1 1 1", "bound 0 0.5", "bound 1 1.01", gains=(1, "1.01")) == Decimal(
        "3.03"
    )
    assert bound("divide 3 0 1 1 1", "bound 1 1", "empty 0 1 1 2") == 3
    assert bound("split 0 0", "lemma 0 0 1", "bound", "bound 1 1", "bound 0 0.5") == 3


@pytest.mark.parametrize(
    ("tree", "more", "reason"),
    [
        (("split 0 0", "lemma 0 0 1", "bound", "bound", "bound 1 1"), {}, "does not exist"),
        (("split 0 0", "bound 1 1", "lemma 3 0 1", "bound", "bound"), {}, "does not exist"),
        (("lemma 0 0 1 1 1", "bound 1 1", "bound 1 1"), {}, "does not exist"),
        (("lemma 3 0 1", "lemma 3 1 1", "bound", "bound", "bound 2 1"), {}, "does not exist"),
        (("lemma 3 0 1 1 2", "bound 0 0.5", "bound 1 1"), {}, "does not prove"),
        (("lemma 2.9 0 1 1 1", "bound 0 0.5", "bound 1 1"), {}, "does not prove"),
        (("lemma 3 0 1 1 1", "bound 0 0.5", "bound 1 1"), {"whole": False}, "does not prove"),
        (("lemma -1", "empty", "empty 1 1"), {}, "not shown to be empty"),
        (("lemma 6 0 1 1 1", "bound"), {}, "incomplete"),
        (("lemma 6 0 1 0 1", "bound", "bound"), {}, "twice"),
        (("lemma 6 2 1", "bound", "bound"), {}, "does not exist"),
        (("divide 3 0 1 1 1", "bound 1 1", "empty 0 1 1 2"), {"whole": False}, "not be whole"),
        (("divide 1 0 0.5", "bound", "bound"), {}, "not be whole"),
        (("divide 1.5 0 1", "bound", "bound"), {}, "not be whole"),
        (("lemma 6 0 1 1 1", "bound", "bound"), {"version": 1}, "neither"),
    ],
)
def test_a_misused_lemma_or_division_is_refused(tree, more, reason):
    with pytest.raises(RefusedError, match=reason):
        bound(*tree, **more)


def test_a_version_1_auction_takes_no_later_certificate():
    market = market_of(tiny(0))
    solution = CertifiedSolver().best_plan(Problem(market), Effort())
    claim = market, digest("certificate", solution.certificate), solution.bound, True
    check_claim(Claim(*claim, version=2), solution.certificate)
    with pytest.raises(RefusedError, match="version 2"):
        check_claim(Claim(*claim, version=1), solution.certificate)


def altered(tree, chance):
    tree, at = list(tree), chance.randrange(len(tree))
    words, kind = tree[at].split(), chance.randrange(5)
    if kind == 0:
        tree.insert(chance.randrange(len(tree)), tree.pop(at))
    elif kind == 1:
        del tree[at : at + chance.randint(1, 3)]
    elif kind == 2 or len(words) == 1:
        tree[at] = " ".join([chance.choice(["bound", "empty", "lemma", "divide"]), *words[1:]])
    else:
        n = chance.randrange(1, len(words))
        words[n] = str(Decimal(words[n]) * chance.choice([-1, 1, 1, 2]) + chance.choice([-1, 0, 1]))
        tree[at] = " ".join(words).lower()
    return tuple(tree)


@pytest.mark.parametrize(
    "batch", [n if n < 2 else pytest.param(n, marks=pytest.mark.soak) for n in range(40)]
)
def test_no_altered_certificate_gives_a_false_bound(batch):
    chance, lemmas, accepted = random.Random(batch), 0, 0
    for seed in range(50 * batch, 50 * batch + 50):
        if (least := least_cost(case := tiny(seed))) is None:
            continue
        market = market_of(case)
        data = CertifiedSolver().best_plan(Problem(market), Effort(gap=0)).certificate
        true, program = Certificate.model_validate_json(data), market.program()
        has_lemma = true.tree[0].startswith("lemma")
        lemmas += has_lemma
        for _ in range(40 if has_lemma else 5):
            try:
                proved = proved_bound(program, true.but(tree=altered(true.tree, chance)))
            except RefusedError:
                continue
            assert proved is not None and proved >= -least, seed
            accepted += 1
    assert lemmas and accepted
