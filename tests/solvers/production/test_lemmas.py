"""Lemmas by supplier: they close what one tree cannot, and never give a false bound."""

import json
import math
import random
from contextlib import suppress
from decimal import Decimal, localcontext
from functools import cache

import pytest

import bidproof
from benchmarks.itemised import itemised
from bidproof.markets import scenario as scenarios
from bidproof.parties.awarding import due_award
from rules.optimality.certificate import Certificate, check_certificate, proved_bound
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT
from solvers.production import search
from solvers.production.by_supplier.decomposition import Valuation
from solvers.production.by_supplier.lemmas import SupplierLemmas
from solvers.production.model.objectives import Aim
from solvers.production.model.problem import ProductionProblem
from solvers.production.tree.guide import ProductionGuide
from tests import awkward
from tests.cases import market_of
from tests.solvers.production.test_certified import checked
from tests.stories import Story


def awkward_market(seed):
    """With limits in combination, or whole steps; but with no share limit, which has no lemmas."""
    scenario = (awkward.with_awkward_limits if seed % 3 == 1 else awkward.scenario)(
        seed, plain_units=seed % 3 > 0
    )
    scenario["limits"].pop("max_share", None)
    if seed % 3 == 2:
        scenario["items"][0]["step"] = 1
        scenario["limits"] |= {"interval_steps": 12} if seed % 2 else {}
    return market_of(scenario)


def lemmas_at(market, values, place=0.0):
    """The certificate for any values of the items, after a few steps of proof."""
    problem, steps = ProductionProblem(market), iter(range(30))
    with localcontext(EXACT):
        guide = ProductionGuide(problem, Aim.BUYER)
        at = Valuation(0, {item: values(item) for item in guide.program.need_rows}, place)
        lemmas = SupplierLemmas(problem, guide, at)
        lemmas.prove(1e-3, math.inf, lambda: next(steps, None) is None)
        return lemmas.certificate(market.hash())


@cache
def by_item():
    market = scenarios.market_of(itemised(14, 4, 1))
    return market, checked(market, gap=3e-3)


def test_they_close_a_gap_the_same_way_in_every_run():
    market, solution = by_item()
    assert checked(market, gap=3e-3) == solution
    certificate = json.loads(solution.certificate)
    assert sum(node.startswith("lemma") for node in certificate["tree"]) == 4
    assert certificate["version"] == 2 and solution.warning is None


@pytest.mark.soak
def test_keeping_contested_bids_whole_proves_more(monkeypatch):
    market = scenarios.market_of(itemised(20, 4, 3))

    def bound():
        with localcontext(EXACT):
            running = search.Search(ProductionProblem(market), Aim.BUYER, 0, -math.inf, math.inf)
            return running.certificate(running.run(None, lambda tree: tree.leaves > 1))[0]

    sharpened = bound()
    monkeypatch.setattr(search, "_SHARPENINGS", 0)
    assert sharpened < bound() - 50


def test_version_1_gets_none_and_its_tree_agrees():
    market, with_lemmas = by_item()
    without = checked(market, gap=3e-3, certificate_version=1)
    assert check_certificate(market, without.certificate, 1) >= with_lemmas.value
    assert with_lemmas.bound >= without.value


@pytest.mark.parametrize("version", [1, 2])
def test_an_auction_gets_a_certificate_of_its_own_version(version, monkeypatch):
    asked, run = [], search.Search.run

    def spied(*arguments, lemmas):
        asked.append(lemmas)
        return run(*arguments, lemmas=lemmas)

    monkeypatch.setattr(search.Search, "run", spied)
    state = Story(version=version).admit().bid().close().state
    given = due_award(state, bidproof.Solving(), closely=False).plan
    due_award(state, bidproof.Solving(), given, closely=True)
    assert set(asked) == {version == 2} and len(asked) > 1


@pytest.mark.parametrize("seed", range(4000, 4030))
def test_awkward_markets_keep_their_best_plans_at_any_values(seed, monkeypatch):
    market, chance = awkward_market(seed), random.Random(seed)
    plain = checked(market, gap=1e-3)
    prices = [p for bids in market.prices.values() for b in bids.values() for p in b[0].values()]
    bound, data = lemmas_at(
        market, lambda _: float(chance.choice(prices)) * chance.choice([0, 1, 2]), chance.random()
    )
    assert check_certificate(market, data) == bound
    assert plain.value is None or plain.value <= bound
    monkeypatch.setattr(search, "_WIDE", 0)
    monkeypatch.setattr(search, "_MANY_BIDS", 0)
    decomposed = checked(market, gap=1e-2)
    assert decomposed.infeasible == plain.infeasible
    assert plain.infeasible or (plain.value <= decomposed.bound and decomposed.value <= plain.bound)


@cache
def small():
    market = scenarios.market_of(itemised(3, 2, 0))
    dearest = {
        item: max(float(bids[item][0][item]) for bids in market.prices.values() if item in bids)
        for item in market.terms.item
    }
    _, data = lemmas_at(market, dearest.get)
    return market.program(), Certificate.model_validate_json(data), checked(market).value


def proved(tree):
    program, certificate, _ = small()
    return proved_bound(program, certificate.model_copy(update={"tree": tuple(tree)}))


def test_a_lemma_that_claims_more_is_refused():
    tree = small()[1].tree
    places = [at for at, node in enumerate(tree) if node.startswith("lemma")]
    assert len(places) == 2
    for at in places:
        _, limit, terms = tree[at].split(" ", 2)
        with pytest.raises(RefusedError, match="does not prove its lemma"):
            proved(
                [*tree[:at], f"lemma {Decimal(limit) - Decimal('1e-5')} {terms}", *tree[at + 1 :]]
            )


def test_any_altered_word_is_refused_or_leaves_a_true_bound():
    _, certificate, best = small()
    tree, chance, accepted = certificate.tree, random.Random(0), 0
    for at, node in enumerate(tree):
        words = node.split()
        many = node.startswith("lemma") or at == len(tree) - 1
        for place in range(1, len(words)) if many else [chance.randrange(len(words))]:
            new = chance.choice(["0", "7", "-3", f"{words[place]}1"])
            other = " ".join([*words[:place], new, *words[place + 1 :]])
            with suppress(RefusedError):
                assert proved([*tree[:at], other, *tree[at + 1 :]]) >= best
                accepted += 1
    assert accepted


def test_a_time_limit_may_fall_anywhere():
    market, solution = by_item()
    for seconds in (0.05, 0.2, 0.5):
        assert checked(market, time_limit=seconds).bound >= solution.value
