"""Reading, writing, making up and converting tenders."""

import json
from decimal import Decimal

import pytest

import bidproof
from bidproof.markets.kinds import as_tender
from bidproof.markets.scenario import costings_of
from tests.conftest import ROOT

EQUIPMENT = ROOT / "tests/data/equipment.json"


def changed(tmp_path, *changes):
    document = json.loads(EQUIPMENT.read_text())
    for path, value in changes:
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("/"))
        part = document
        for step in steps:
            part = part[step]
        part[last] = value
    (file := tmp_path / "tender.json").write_text(json.dumps(document))
    return file


def warnings_of(file):
    bidproof.read_scenario(file, warn=(heard := []).append)
    return heard


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("kind", "Tender", 'kind: must be "tender"'),
        ("kind", ["tender"], 'kind: must be "tender"'),
        (
            "rules/0/items",
            ["itt"],
            "rules[0].items: unknown item or tag 'itt' (did you mean 'it'?)",
        ),
        ("rules/0/suppliers", [], "rules[0].suppliers: selects no supplier"),
        ("rates", {}, "suppliers[1].currency: the terms give no rate for 'EUR'"),
        ("items/6/step", 30, "suppliers[0].bids[6].tiers[0]: a pack of 100 is no multiple"),
        ("items/0/ceiling_price", 1449, "suppliers[3].bids[0].tiers[0]: the price of 'laptop' is"),
        ("items/5/ceiling_price", 2041, "suppliers[1].bids[0].tiers[0]: the price of 'microscope'"),
        ("suppliers/3/pools/0/items", ["ti"], "suppliers[3].pools[0].items: unknown item or tag"),
        ("suppliers/0/rebates/0/share", 3, "suppliers[0].rebates[0]: a rebate's share must be"),
    ],
)
def test_wrong_input_has_its_file_place_and_cause(tmp_path, path, value, fault):
    file = changed(tmp_path, (path, value))
    with pytest.raises(bidproof.InputError) as raised:
        bidproof.read_scenario(file)
    assert f"{file}: {fault}" in str(raised.value)


def test_a_tender_that_does_not_say_so(tmp_path):
    (file := tmp_path / "t.json").write_text(EQUIPMENT.read_text().replace('"kind": "tender",', ""))
    with pytest.raises(bidproof.InputError, match="kind: is missing"):
        bidproof.read_scenario(file)


def test_it_reads_back_and_keeps_costs_private(tmp_path):
    tender = bidproof.read_scenario(changed(tmp_path, ("suppliers/0/markup", "0.0777")))
    bidproof.write_scenario(tender, tmp_path / "copy.json")
    assert bidproof.read_scenario(tmp_path / "copy.json").model_dump() == tender.model_dump()
    assert "profit" not in (tmp_path / "copy.json").read_text()
    quote = bidproof.read_bids(tmp_path / "copy.json", tender, "Northgate Scientific")
    assert quote.costing().costs["laptop"] == ({"laptop": Decimal("1184.9")},)
    public = tender.terms().model_dump_json() + quote.offer().model_dump_json() + repr(quote)
    assert "1445" in public and "1184.9" not in public and "0.0777" not in public


def test_rules_that_need_a_ceiling(tmp_path):
    first, second = warnings_of(EQUIPMENT)
    assert "rules[0]" in first and first.endswith("'docking station', 'laptop', 'monitor'")
    assert "rules[2]" in second and "fume hood" not in second
    dual = {"name": "dual", "measure": "winners", "items": ["freezer"], "at_least": 2}
    (only,) = warnings_of(changed(tmp_path, ("rules", [dual])))
    assert "could charge anything" in only
    assert not warnings_of(changed(tmp_path, ("rules", [dual]), ("items/4/ceiling_price", 13000)))


def test_a_share_of_units_that_are_unlike(tmp_path):
    cap = {"name": "cap", "measure": "volume", "share": True, "at_most": "0.6"}
    prices = [(f"items/{n}/baseline_price", price) for n, price in enumerate([90_000, "0.01"])]
    (only,) = warnings_of(changed(tmp_path, ("rules", [cap]), *prices))
    assert "counts units" in only and only.endswith("you may mean a share of the spend")
    assert not warnings_of(changed(tmp_path, ("rules", [cap | {"each_item": True}]), *prices))


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("suppliers/3/bids/0/tiers/0/laptop/min_quantity", 8, "the buyer's max_volume is 7"),
        ("suppliers/3/bids/1/tiers/0/monitor/min_quantity", 13, "13 from a pool of 12"),
        ("suppliers/1/bids/0/tiers/0/microscope/min_quantity", 5, "the capacity is 4"),
        ("suppliers/0/bids/6/tiers/0/gloves/max_quantity", 99, "its max_quantity is 99"),
    ],
)
def test_a_tier_that_can_never_win(tmp_path, path, value, cause):
    (only,) = warnings_of(changed(tmp_path, ("rules", []), (path, value)))
    assert "can never win" in only and only.endswith(cause)


@pytest.mark.parametrize("family", ["lanes", "parts", "rebates"])
def test_made_up_tenders_have_costs_and_a_plan(tmp_path, family):
    for seed, (items, suppliers) in enumerate([(1, 2), (3, 5), (6, 3)]):
        size = {"tender": family, "items": items, "suppliers": suppliers}
        tender = bidproof.generate(**size, seed=seed)
        assert tender == bidproof.generate(**size, seed=seed) != bidproof.generate(**size, seed=9)
        assert len(tender.items) == items and len(costings_of(tender)) == suppliers
        for quote in tender.suppliers:
            lines = [x for bid in quote.bids for tier in bid.tiers for x in tier.values()]
            assert all(0 < x.cost * (1 + quote.markup) < x.price for x in lines)
        bidproof.write_scenario(tender, tmp_path / "t.json")
        assert not warnings_of(tmp_path / "t.json")
        assert bidproof.solve(tender, bidproof.Solving(gap=0.05)).plan.orders


@pytest.mark.parametrize("tag", ["Lab", "lab.", "ｌａｂ"])
def test_a_tag_that_a_rule_would_miss(tmp_path, tag):
    (only,) = warnings_of(changed(tmp_path, ("rules", []), ("items/3/tags", [tag])))
    assert only.endswith(f"count as different: {tag!r} and 'lab'")


def test_what_cannot_be_made_up():
    with pytest.raises(bidproof.InputError, match="did you mean 'lanes'"):
        bidproof.generate(tender="lane")
    with pytest.raises(bidproof.InputError, match="more than 150,000 lines"):
        bidproof.generate(tender="parts", items=100_000, suppliers=1000)


def plain(volume=7, **limits):
    def supplier(name, price, **costs):
        bids = [{"id": "b", "tiers": [{"laptop": {"price": price, "cost": 1}}]}]
        return {"id": name, "capacity": {"laptop": 10}, "bids": bids, **costs}

    demand = {"kind": "fixed", "volume": 1, "price": 5000}
    return bidproof.Scenario(
        items=[{"id": "laptop", "holding_cost": 1}],
        products=[{"id": "all", "demand": demand, "uses": {"laptop": volume}}],
        suppliers=[supplier("A", 100, order_cost=20, admin_cost=5), supplier("B", 110)],
        limits={"min_order_rate": 1, "max_order_rate": 1, **limits},
        mechanism={"gamma": "0.2", "max_rounds": 9},
    )


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ({}, 700 + 25),
        ({"must_win": ["B"]}, 600 + 25 + 110),
        ({"must_win": ["B"], "max_winners": 1}, 770),
        ({"must_win": ["B"], "must_win_volume": 2}, 500 + 25 + 220),
        ({"max_share": "0.6"}, 400 + 25 + 330),
        ({"min_order_rate": 2, "max_order_rate": 2}, 700 + 45),
    ],
)
def test_a_plain_scenarios_limits_become_rules(limits, cost):
    tender, losses = as_tender(plain(**limits))
    assert bidproof.solve(tender).cost == cost and tender.mechanism.max_rounds == 9
    for lost in ("5,000.00 USD", "your gamma is dropped", "holding costs are dropped"):
        assert any(lost in loss for loss in losses)


def test_what_cannot_be_converted():
    tender, losses = as_tender(plain("7.5", must_win=["B"]))
    assert bidproof.solve(tender).cost == 775 and "must_win is dropped" in losses[-1]
    with pytest.raises(bidproof.InputError, match="depends on its price"):
        as_tender(bidproof.read_scenario(ROOT / "examples/paper.json"))


def test_the_plain_workbook_becomes_a_tender(run, tmp_path):
    run("init", "plain.xlsx", "--plain")
    done = run("convert", "plain.xlsx", "--tender", "--out", "t.json", "--json")
    old, new = (bidproof.read_scenario(tmp_path / name) for name in ("plain.xlsx", "t.json"))
    assert {item.id: item.volume for item in new.items} == old.products[0].uses
    assert done.json["warnings"][0] in done.stderr
