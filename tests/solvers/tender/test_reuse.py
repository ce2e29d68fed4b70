"""Later awards, which go on from earlier ones, and the sifting of very large tenders."""

import gc
import random
import weakref
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction

import pytest

from benchmarks.draws import drawn
from benchmarks.peers import Textbook, by_highs
from bidproof.markets.scenario import market_of as market_of_scenario
from rules.optimality.certificate import check_certificate
from solvers.interface import Memory
from solvers.search.milp import search
from tests.bidproof.parties.test_tenders import after_opening, bolts, prices
from tests.solvers.tender.test_tenders import batches, solved
from tests.tiny_tenders import least_cost, market_of, tiny


def lowered(market, chance, count):
    bids = [(name, bid) for name, own in market.prices.items() for bid in own]
    for name, bid in chance.sample(bids, min(count, len(bids))):
        share, own = Decimal(chance.choice(["0", "0.5", "0.8", "0.9"])), market.prices[name]
        tiers = tuple({item: share * price for item, price in tier.items()} for tier in own[bid])
        market = market.repriced({name: own | {bid: tiers}})
    return market


def as_opening_bids(case, market):
    case = deepcopy(case)
    for supplier in case["suppliers"]:
        for bid in supplier["bids"]:
            for tier, own in zip(
                bid["tiers"], market.prices[supplier["id"]][bid["id"]], strict=True
            ):
                for item, line in tier.items():
                    line["price"] = own[item]
    return case


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("batch", batches(1, 4))
def test_later_awards_agree_with_brute_force(batch, large, monkeypatch):
    """The brute force knows only opening prices, so where those count a fresh search stands in."""
    monkeypatch.setattr(search, "is_for_sifting", lambda _: large)
    for seed in range(20 * batch, 20 * batch + 20):
        market, memory, chance = market_of(case := tiny(seed)), Memory(), random.Random(seed)
        on_spend = any(r["measure"] == "spend" for r in case["rules"])
        on_spend |= any(s.get("rebates") for s in case["suppliers"])
        for number in range(3):
            solution = solved(market, gap=0, memory=memory)
            assert check_certificate(market, solution.certificate) == solution.bound
            if number and on_spend:
                value = solved(market, gap=0).value
            else:
                least = least_cost(as_opening_bids(case, market))
                value = None if least is None else -least
            assert solution.value == value and solution.infeasible == (value is None), seed
            assert value is None or value <= solution.bound <= value + Fraction(1, 10**5), seed
            market = lowered(market, chance, 2)


def test_lemmas_are_kept_and_the_same_rounds_give_the_same_bytes():
    def rounds():
        market, memory = market_of_scenario(drawn("parts", 6, 4, 2)), Memory()
        first = solved(market, gap=1e-3, memory=memory)
        lemmas = list(memory.kept.search.lemmas.proved)
        market = lowered(market, random.Random(1), 1)
        order = first.plan.orders[0]
        own, bid = market.prices[order.supplier], order.bids[0].bid
        halved = tuple({item: price / 2 for item, price in tier.items()} for tier in own[bid])
        market = market.repriced({order.supplier: own | {bid: halved}})
        later = solved(market, [first.plan], gap=1e-3, memory=memory)
        kept = memory.kept.search.lemmas.proved
        assert lemmas and kept[0] is lemmas[0]
        assert check_certificate(market, later.certificate) == later.bound
        assert later.value > first.value and not later.warning
        return later

    assert rounds() == rounds()


def test_nothing_is_reused_for_other_bids_and_what_was_kept_is_freed():
    market, memory = market_of_scenario(drawn("lanes", 6, 4, 1)), Memory()
    winner = next(iter(solved(market, memory=memory).plan.winners))
    program = weakref.ref(memory.kept.formulation.program)
    gc.disable()
    try:
        assert solved(market.without(winner), memory=memory) == solved(market.without(winner))
        assert program() is None
    finally:
        gc.enable()


def test_a_buyer_keeps_one_program_until_its_auction_ends(tmp_path):
    buyer, acme, brio = after_opening(tmp_path / "store.db", bolts())
    buyer.award()
    rows = buyer._memory.kept.formulation.program.rows
    brio.update(brio.propose(prices(9)))
    acme.pass_round()
    buyer.close_round()
    buyer.award()
    assert buyer.status().cost == 900 and buyer._memory.kept.formulation.program.rows is rows
    while buyer.status().stage != "ended":
        acme.pass_round()
        brio.pass_round()
        buyer.close_round()
    assert buyer._memory.kept is None


@pytest.mark.parametrize("family", ["lanes", "parts", "rebates"])
def test_sifting_alone_reaches_the_bound_of_the_textbook_relaxation(family, monkeypatch):
    monkeypatch.setattr(search, "is_for_sifting", lambda _: True)
    monkeypatch.setattr(search.Search, "_at_root", None)
    market = market_of_scenario(drawn(family, 20, 6, 2))
    solution, model = solved(market, gap=0.5), Textbook(market)
    model.whole = [False] * len(model.whole)
    assert -check_certificate(market, solution.certificate) >= by_highs(model, 0, 60).cost - 0.01
    assert market.value(solution.plan) == solution.value <= solution.bound
