"""The search of a tender: each method against brute force, its determinism, and how it stops."""

import itertools
import math
import random
import signal
import time
from collections import Counter
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import pytest

from benchmarks.draws import drawn
from benchmarks.peers import Textbook, by_highs
from bidproof.markets.scenario import market_of as market_of_scenario
from rules.optimality.certificate import check_certificate
from solvers import watch
from solvers.interface import Effort, Problem
from solvers.search.milp import cores, search, tree
from solvers.search.milp.by_block import blocks, lemmas
from solvers.search.milp.finding import scout
from solvers.tender.certified import CertifiedSolver
from tests.tiny_tenders import bid, least_cost, market_of, tiny


def solved(market, **effort):
    return CertifiedSolver().best_plan(Problem(market), Effort(**effort))


@pytest.fixture
def calls(monkeypatch):
    """Small tenders are searched as large ones are, and the methods that they use are counted."""
    counts = Counter()

    def count(owner, name):
        real = getattr(owner, name)

        def counted(*given):
            counts[name] += 1
            return real(*given)

        monkeypatch.setattr(owner, name, counted)

    monkeypatch.setattr(search, "_MANY_COLUMNS", 0)
    monkeypatch.setattr(scout, "_FIRST_TURN", 0)
    count(tree, "estimate")
    count(lemmas.Lemmas, "_keep")
    count(blocks.Block, "charged")
    count(scout.Scout, "send")
    return counts


@pytest.mark.parametrize("batch", [0, *(pytest.param(n, marks=pytest.mark.soak) for n in (1, 2))])
def test_brute_force_agrees_with_the_methods_for_large_tenders(calls, batch):
    for seed in range(50 * batch, 50 * batch + 50):
        market, least = market_of(case := tiny(seed)), least_cost(case)
        solution = solved(market, gap=0)
        assert check_certificate(market, solution.certificate) == solution.bound
        assert solution.infeasible == (least is None), seed
        if least is not None:
            assert market.value(solution.plan) == -least, seed
            assert -least <= solution.bound <= -least + Fraction(1, 10**5), seed
    assert calls["estimate"] and calls["_keep"] and calls["send"]


def packs(seed):
    """Two items in packs from three suppliers with fixed costs, so that items share switches."""
    number = random.Random(seed).randint
    suppliers = [
        {
            "id": name,
            "fixed_cost": number(1, 12),
            "bids": [bid(i, i, number(2, 9), pack=number(3, 7)) for i in "xy"],
        }
        for name in "abc"
    ]
    items = [{"id": i, "volume": number(3, 6)} for i in "xy"]
    return {"rates": {}, "items": items, "suppliers": suppliers, "rules": []}


@pytest.mark.parametrize("batch", [0, *(pytest.param(n, marks=pytest.mark.soak) for n in (1, 2))])
def test_brute_force_agrees_where_lemmas_charge_for_suppliers(monkeypatch, calls, batch):
    monkeypatch.setattr(search, "_MANY_COLUMNS", math.inf)
    for seed in range(25 * batch, 25 * batch + 25):
        market, least = market_of(case := packs(seed)), least_cost(case)
        solution = solved(market, gap=0)
        assert check_certificate(market, solution.certificate) == solution.value == -least, seed
    assert calls["charged"] and calls["_keep"]


def test_a_lot_too_large_for_its_pool_is_ruled_out_by_one_lemma():
    lot = {"id": "a", "pools": [{"capacity": 60}], "bids": [bid("b", "bolt", 1, min_quantity=100)]}
    suppliers = [lot, {"id": "b", "bids": [bid("b", "bolt", 5)]}]
    market = market_of({"items": [{"id": "bolt", "volume": 100}], "suppliers": suppliers})
    certificate = solved(market).certificate
    assert check_certificate(market, certificate) == -500
    assert certificate.count(b"lemma") == 1 and b"split" not in certificate


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.soak)])
@pytest.mark.parametrize(("name", "items"), [("lanes", 15), ("parts", 4), ("rebates", 10)])
def test_no_proved_bound_passes_the_textbook_models_plan(calls, name, items, seed):
    market = market_of_scenario(drawn(name, items, 5, seed))
    solution, peer = solved(market), by_highs(Textbook(market), 1e-4, 60)
    least = -float(check_certificate(market, solution.certificate))
    assert least <= peer.cost * (1 + 1e-9) and -solution.value <= least * (1 + 1.1e-4)


@cache
def family(name):
    sizes = {"lanes": (30, 12, 1), "parts": (14, 6, 1), "rebates": (20, 8, 1)}
    market = market_of_scenario(drawn(name, *sizes[name]))
    return market, solved(market)


@pytest.mark.parametrize("name", ["lanes", "rebates"])
def test_the_result_does_not_depend_on_how_fast_the_second_core_is(monkeypatch, calls, name):
    market, start = family(name)[0], cores.Errand.__init__
    prompt = solved(market, gap=1e-6)

    def late(errand, job):
        start(errand, lambda meter: time.sleep(0.02) or job(meter))

    monkeypatch.setattr(cores.Errand, "__init__", late)
    assert solved(market, gap=1e-6) == prompt
    assert calls["send"] if name == "lanes" else calls["estimate"] > 2


@pytest.fixture
def ticking(monkeypatch):
    """The search's clock moves on by a second whenever it is read."""
    ticks = itertools.count()
    monkeypatch.setattr(watch, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    return ticks


@pytest.mark.parametrize("name", ["lanes", "parts", "rebates"])
def test_a_search_stopped_at_any_moment_ends_at_once_with_a_true_bound(calls, ticking, name):
    (market, whole), warnings = family(name), []
    for limit in (1, 6, 15, 40):
        began, solution = next(ticking), solved(market, time_limit=limit)
        assert next(ticking) - began < limit + 20
        assert check_certificate(market, solution.certificate) == solution.bound >= whole.value
        assert solution.plan is None or market.value(solution.plan) <= whole.bound
        warnings.append(solution.warning)
    assert "the search stopped at its time limit" in warnings


def test_a_search_stopped_among_its_first_lemmas_still_gives_a_plan(monkeypatch):
    market, whole = family("parts")
    separate = lemmas.Lemmas.separate

    def interrupted(*given):
        added = separate(*given)
        signal.raise_signal(signal.SIGINT)
        return added

    monkeypatch.setattr(lemmas.Lemmas, "separate", interrupted)
    before, solution = signal.getsignal(signal.SIGINT), solved(market, interruptible=True)
    assert solution.warning == "the search was interrupted"
    assert market.value(solution.plan) == solution.value <= whole.bound
    assert check_certificate(market, solution.certificate) >= whole.value
    assert signal.getsignal(signal.SIGINT) is before


def test_a_second_ctrl_c_abandons_the_search(ticking):
    with pytest.raises(KeyboardInterrupt):
        solved(
            family("rebates")[0],
            interruptible=True,
            progress=lambda *_: signal.raise_signal(signal.SIGINT),
        )


def test_progress_shows_a_gap_that_narrows_around_the_best_plan(ticking):
    market, shown = family("rebates")[0], []
    solution = solved(market, progress=lambda *figures: shown.append(figures))
    values, bounds = ([one for one in side if one is not None] for side in zip(*shown, strict=True))
    assert values == sorted(values) and values[-1] == float(solution.value)
    assert bounds[0] > bounds[-1] and min(bounds) >= values[-1] - 1e-6
