"""Tenders and pooled rounds, as their parties play them."""

from decimal import Decimal

import pytest

import bidproof
from bidproof.markets.kinds import scenario_from
from bidproof.studies.runs import crossed
from tests.bidproof.server.test_agents import in_thread, said
from tests.cases import tender
from tests.live import serving, until
from tests.stories import key_of
from tests.tenders import tender_plan


def seller(name, *, lot=False, more=None, **lines):
    """Each line is a price and a cost. A lot sells 100 of each or nothing."""
    lines = {item: {"price": price, "cost": cost} for item, (price, cost) in lines.items()}
    if lot:
        bids = [{"id": "all", "tiers": [{i: x | {"min_quantity": 100} for i, x in lines.items()}]}]
    else:
        bids = [{"id": "all", "tiers": [lines]}]
    return {"id": name, "bids": bids, **(more or {})}


def scenario(*suppliers, items=("bolt",), **more):
    items = [{"id": one, "volume": 100} if isinstance(one, str) else one for one in items]
    return scenario_from({"kind": "tender", "items": items, "suppliers": list(suppliers), **more})


def bolts(**more):
    return scenario(seller("acme", bolt=(10, 6)), seller("brio", bolt=(12, 8)), **more)


def after_opening(location, of):
    host = bidproof.connect(location)
    buyer, bidders = host.open(of, key_of("buyer")), []
    for name, quote in of.quotes().items():
        buyer.admit(name, key_of(name).public)
        bidders.append(host.supplier(key_of(name), buyer.id))
        bidders[-1].bid(quote)
    buyer.close_round()
    return buyer, *bidders


def prices(price):
    return {"all": ({"bolt": Decimal(price)},)}


def test_a_pooled_round_by_hand(tmp_path):
    buyer, acme, brio = after_opening(tmp_path / "store.db", bolts(disclosure="open"))
    buyer.award()
    status = brio.status()
    assert (status.cost, status.minimum_step, status.required_cost) == (1000, 5, 995)
    with pytest.raises(bidproof.RefusedError, match="prices never rise"):
        brio.propose(prices(13))
    proposal = brio.propose(prices("9.99"))
    for shown in (status.model_dump_json(), proposal.model_dump_json()):
        assert "profit" not in shown and "witness" not in shown
    assert acme.find_challenge() is None
    brio.update(proposal)
    acme.pass_round()
    buyer.close_round()
    buyer.award()
    assert acme.status().final_round and acme.status().cost == 999
    acme.update(acme.best_update(bolts().quotes()["acme"]))
    brio.update(brio.best_update(bolts().quotes()["brio"]))
    buyer.close_round()
    buyer.award()
    assert (buyer.status().ending, buyer.status().cost) == ("converged", 600)
    assert brio.standing_offer().prices() == prices("9.49")


@pytest.mark.parametrize(
    ("more", "lowest"),
    [
        ({}, "11.40"),
        ({"markup": "0.45"}, "11.60"),
        ({"floor": "profit", "min_profit": 370}, "11.70"),
        ({"markup": "0.18", "rebates": [{"from": 1, "share": "0.2"}]}, "11.80"),
        ({"markup": "0.5"}, None),
    ],
)
def test_a_losing_price_falls_by_a_step_but_never_under_its_floor(tmp_path, more, lowest):
    of = scenario(seller("acme", bolt=(9, 6)), seller("brio", bolt=(12, 8), more=more))
    buyer, acme, brio = after_opening(tmp_path / "store.db", of)
    buyer.award()
    assert acme.best_update(of.quotes()["acme"]) is None
    proposal = brio.best_update(of.quotes()["brio"])
    assert (proposal and proposal.prices) == (lowest and prices(lowest))


def test_a_witnessed_tender_takes_typed_prices_least_cuts_and_costs(tmp_path):
    of = bolts(mechanism={"judging": "witnessed", "gamma": "0.1"})
    buyer, acme, brio = after_opening(tmp_path / "store.db", of)
    buyer.award()
    with pytest.raises(bidproof.RefusedError, match=r"cost of 950.00.*900.00: 50.00 short"):
        brio.propose(prices("9.5"))
    assert brio.least_cuts()[0].cut == Decimal("0.25")
    assert acme.best_update(of.quotes()["acme"]) is None
    best = brio.best_update(of.quotes()["brio"])
    assert (best.prices, best.buyer_cost, best.own_margin) == (prices(9), 900, 100)
    assert brio.update(best).kind == "update"
    outcome = bidproof.simulate(of, tmp_path / "out", workers=1)
    assert outcome.winners == ("acme",) and 600 < outcome.final_cost <= 810


def test_a_wider_gap_takes_a_reason_and_waits_for_waivers(tmp_path):
    of = bolts(mechanism={"gamma": "0.001"}, disclosure="open")
    buyer, acme, brio = after_opening(tmp_path / "store.db", of)
    with pytest.raises(bidproof.RefusedError, match="the terms demand"):
        buyer.award(plan=tender_plan("brio"))
    buyer.award(plan=tender_plan("brio"), reason="No time to search")
    assert buyer.status().waiting_for == ("acme", "brio")
    assert brio.pass_round().kind == "waive"
    acme.challenge(acme.find_challenge())
    buyer.award(reason="Not needed")
    assert (buyer.status().ending, buyer.status().cost) == ("converged", 1000)
    assert b"Not needed" not in buyer.export(tmp_path).read_bytes()


def test_a_late_supplier_gets_no_favour(tmp_path, caplog):
    of = scenario(seller("acme", bolt=(10, 6), more={"factor": "1.1"}))
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer = host.open(of, key_of("buyer"))
        buyer.admit("acme", key_of("acme").public)
        buyer.admit("early", key_of("early").public, factor="0.9", tags=["small"])
        host.supplier(key_of("acme")).bid(of.quotes()["acme"])
        buyer.admit("late", key_of("late").public, factor="0.9", tags=["small"], fixed_cost=5)
        early, late = (buyer._refresh().bidders[name].supplier for name in ("early", "late"))
    assert (early.factor, early.tags) == (Decimal("0.9"), ("small",))
    assert (late.factor, late.tags, late.fixed_cost) == (Decimal("1.1"), (), 5)
    assert "'late' has no tag" in caplog.text and "early" not in caplog.text


def test_two_small_suppliers_together_displace_a_bundle(tmp_path):
    """Either alone would have to sell for less than nothing, while the other asks 21."""
    of = scenario(
        seller("big", lot=True, bolt=(10, "9.5"), nut=(10, "9.5")),
        seller("bolts", bolt=(21, 7)),
        seller("nuts", nut=(21, 7)),
        items=("bolt", "nut"),
    )
    outcome = bidproof.simulate(of, tmp_path, workers=1)
    assert sorted(outcome.winners) == ["bolts", "nuts"]
    assert (outcome.opening_cost, outcome.final_cost) == (2000, 1400)
    assert outcome.best_possible_cost == 1400 and "profit" not in outcome.model_dump_json()
    witnessed = of.but(mechanism=of.mechanism.but(judging="witnessed"), disclosure="open")
    assert bidproof.simulate(witnessed, tmp_path / "witnessed", workers=1).winners == ("big",)


def test_a_tenders_course_does_not_change_with_its_baseline_prices(tmp_path):
    def course(baseline):
        of = scenario(
            seller("acme", bolt=(10, 8), nut=("5.1", 4)),
            seller("brio", bolt=("10.2", 7), nut=(5, "4.5")),
            items=[{"id": i, "volume": 100, "baseline_price": baseline} for i in ("bolt", "nut")],
        )
        seen = []
        outcome = bidproof.simulate(of, tmp_path / str(baseline), workers=1, progress=seen.append)
        steps = [(x.stage, x.round, x.gamma, x.cost, x.required_cost, x.award) for x in seen]
        return outcome.model_dump(exclude={"auction"}), steps

    usual = course(None)
    assert usual[0]["rounds"] > 3
    assert course(1) == usual == course(2_000_000)


def test_pooled_rounds_of_a_production_auction(tmp_path):
    given = tender({"acme": [(10, 0)], "brio": [(12, 0)]}, capacity=100)
    for supplier, cost in zip(given["suppliers"], (8, 6), strict=True):
        supplier["bids"][0]["tiers"][0]["bolt"]["cost"] = cost
    of = bidproof.Scenario(**given | {"mechanism": {"judging": "pooled", "gamma": "0.01"}})
    outcome = bidproof.simulate(of, tmp_path, workers=1)
    assert outcome.winners == ("brio",)
    assert 1200 <= outcome.final_profit <= outcome.best_possible_profit == 1400


def test_advice_and_a_study_speak_of_cost(tmp_path):
    advice = bidproof.advise(bolts())
    assert (advice.opening_cost, advice.base) == (1000, 1000)
    assert bidproof.advise(scenario({"id": "acme"})).round_bound is None
    runs = crossed([bidproof.Run(bolts(), {})], gamma=["0.01"])
    assert runs[0].scenario.mechanism.pooled
    (result,) = bidproof.study(runs, tmp_path, workers=1)
    assert result.cost_by_round[0] == 1000 and result.best_possible_cost == 600
    assert result.rounds <= advice.round_bound
    for name in ("results.csv", "rounds.csv"):
        assert "cost" in (text := (tmp_path / name).read_text()) and "profit" not in text
    assert "profit" not in advice.model_dump_json() + result.model_dump_json()


def test_three_short_lanes_of_forty_are_named_and_amended(tmp_path, run):
    lanes = [f"lane-{n:02}" for n in range(40)]
    short = {"capacity": dict.fromkeys(["lane-03", "lane-17", "lane-38"], 40)}
    of = scenario(
        seller("acme", more=short, **dict.fromkeys(lanes, (10, 9))),
        seller("brio", more=short, **dict.fromkeys(lanes, (11, "10.5"))),
        items=lanes,
    )
    key_of("buyer").save(tmp_path / "buyer.key")
    with serving(tmp_path / "store.db") as server:
        buyer = bidproof.connect(server.url).open(of, key_of("buyer"))
        for name in of.quotes():
            buyer.admit(name, key_of(name).public)
        own = bidproof.connect(server.url).buyer(key_of("buyer"))
        log, finished = in_thread(bidproof.run_buyer_agent, own)
        agents = [
            in_thread(
                bidproof.run_supplier_agent, bidproof.connect(server.url).supplier(key_of(n)), quote
            )[1]
            for n, quote in of.quotes().items()
        ]
        until(lambda: said(log, "The agent waits for you"))
        assert [lane for lane in lanes if said(log, lane)] == list(short["capacity"])
        assert buyer.status().stage == "award-due"
        amend = ["amend", "--store", server.url, "--key", "buyer.key", "--reason", "Too few trucks"]
        declined = run(*amend, stdin="n\n", status=1)
        assert declined.stderr.count("leaving 20 of 100 unawarded") == 3
        assert buyer.status().entries == 7
        run(*amend, "--yes")
        status = finished.result(60)
        assert [agent.result(60).notice.amendments for agent in agents] == [3, 3]
        assert status.ending and 37 * 900 + 3 * 40 * 19.5 <= status.cost <= 37 * 1000 + 3 * 40 * 21
        assert bidproof.audit(buyer.export(tmp_path / "out")).valid


def test_ending_a_tender_with_no_plan_is_the_buyers_choice(tmp_path):
    short = scenario(seller("acme", bolt=(10, 6), more={"capacity": {"bolt": 70}}))
    buyer, _ = after_opening(tmp_path / "short.db", short)
    with pytest.raises(bidproof.RefusedError, match="'bolt'") as raised:
        buyer.award()
    assert raised.value.code == "amend-or-end" and buyer.status().stage == "award-due"
    buyer.end()
    assert buyer.status().ending == "infeasible" and bidproof.audit(buyer.export(tmp_path)).valid
    assert bidproof.simulate(short, tmp_path / "out").ending == "infeasible"
    buyer, *_ = after_opening(tmp_path / "sound.db", bolts())
    for refused in (buyer.end, lambda: buyer.amend("For a friend")):
        with pytest.raises(bidproof.RefusedError, match="a plan exists"):
            refused()


def test_the_buyer_chooses_what_gives_way(tmp_path):
    rule = {"name": "Cap", "measure": "volume", "each_supplier": True, "at_most": 40}
    for ease, costs in ((None, (1080, 1120)), ("bolt", (880,))):
        buyer, *_ = after_opening(tmp_path / f"{ease}.db", bolts(rules=[rule]))
        buyer.amend("Two bidders only", ease=ease)
        buyer.award()
        assert buyer.status().cost in costs
