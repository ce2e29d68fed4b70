"""A small file cannot ask for a huge program, and bids that are too large stop no auction."""

import pytest

import bidproof
from bidproof.markets.kinds import scenario_from
from rules.markets.tender import size
from tests.bidproof.parties.test_tenders import after_opening, scenario, seller
from tests.stories import key_of
from tests.tiny_tenders import bid, market_of, tiny

ITEMS = [{"id": f"part {n}", "volume": 1} for n in range(100)]
CAP = {"name": "cap", "measure": "volume", "at_most": 1000}


def catalogue(names, rules, **each):
    bids = [bid(item["id"], item["id"], 1) for item in ITEMS]
    rebates = [{"from": n, "share": n / 100} for n in range(1, 20)]
    suppliers = [{"id": name, "bids": bids, "rebates": rebates, **each} for name in names]
    return scenario_from({"kind": "tender", "items": ITEMS, "suppliers": suppliers, "rules": rules})


def test_one_supplier_may_fill_its_size_and_no_more():
    """100 lines in 20 copies, at 8 + 2 · 1,246 each, are 5,000,000."""
    assert catalogue("a", [CAP] * 1246).quotes()
    with pytest.raises(bidproof.InputError, match=r"suppliers\[0\].bids: .* 5,000,000"):
        catalogue("a", [CAP] * 1246, pools=[{"capacity": 1}])


@pytest.mark.parametrize("rule", [CAP, CAP | {"suppliers": list("abcde")}])
def test_suppliers_that_are_too_large_together_are_named(rule):
    with pytest.raises(bidproof.InputError, match=r"20,000,000.*'a', 'b', 'c'"):
        catalogue("abcde", [rule] * 1000)


def test_rules_may_not_set_millions_of_limits():
    rule = CAP | {"each_item": True, "each_supplier": True}
    with pytest.raises(bidproof.InputError, match=r"rules\[20\].* 2,000,000 single limits"):
        catalogue(map(str, range(1000)), [rule] * 21, bids=[])


def test_the_size_is_about_the_terms_of_the_program(monkeypatch):
    for seed in range(30):
        terms = sum(len(row.coefficients) for row in market_of(tiny(seed)).program().rows)
        with monkeypatch.context() as patch, pytest.raises(bidproof.RefusedError):
            patch.setattr(size, "MAX_SIZE", terms // 2)
            market_of(tiny(seed)).program()


@pytest.mark.parametrize("sealed", [False, True])
def test_an_offer_that_is_too_large_is_refused_before_it_is_signed(tmp_path, monkeypatch, sealed):
    tender = scenario(seller("acme", bolt=(10, 6)), sealed=sealed)
    host = bidproof.connect(tmp_path / "store.db")
    buyer = host.open(tender, key_of("buyer"))
    buyer.admit("acme", key_of("acme").public)
    monkeypatch.setattr(size, "MAX_OFFER_SIZE", 7)
    with pytest.raises(bidproof.RefusedError, match="for one supplier"):
        host.supplier(key_of("acme"), buyer.id).bid(tender.quotes()["acme"])
    assert buyer.status().waiting_for == ("acme",)


def test_a_buyer_goes_on_by_disqualifying_the_largest(tmp_path, monkeypatch):
    large = seller("brio", bolt=(9, 8), more={"pools": [{"capacity": 100}]})
    tender = scenario(seller("acme", bolt=(10, 6)), large)
    monkeypatch.setattr(size, "MAX_SIZE", 17)
    buyer, *_ = after_opening(tmp_path / "store.db", tender)
    with pytest.raises(bidproof.RefusedError, match="those of 'brio', 'acme'"):
        buyer.award()
    assert buyer.status().stage == "award-due"
    buyer.disqualify("brio", "Its bid is too large")
    buyer.award()
    assert buyer.status().cost == 1000
