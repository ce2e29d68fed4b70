"""A supplier that sees only its share, on a local store and on a server."""

import json
from decimal import Decimal

import pytest

import bidproof
from bidproof.parties.links import Link
from bidproof.studies import simulation
from ledger.chain.keys import Key
from rules.auction import statements as said
from tests.bidproof.parties.test_tenders import after_opening, bolts, prices, scenario, seller
from tests.bidproof.server.test_agents import in_thread
from tests.cases import tender
from tests.live import serving
from tests.stories import key_of
from tests.tenders import tender_plan


def secret_bolts(**more):
    return bolts(disclosure="confidential", **more)


def secret_production(**more):
    given = tender({"acme": [(10, 0)], "brio": [(12, 0)]}, capacity=100)
    for supplier, cost in zip(given["suppliers"], (8, 6), strict=True):
        supplier["bids"][0]["tiers"][0]["bolt"]["cost"] = cost
    given |= {"mechanism": {"judging": "pooled", "gamma": "0.01"}, "disclosure": "confidential"}
    return bidproof.Scenario(**given | more)


def link_for(buyer, name, server=None):
    link, supplier = Link(server, buyer.id, Key.generate()), buyer.terms.invited[name]
    buyer._say(said.SupplierAdmitted(supplier=supplier, key=link.key.public, one_time=True))
    return link.text


def refusal(call, *arguments):
    with pytest.raises(bidproof.RefusedError) as raised:
        call(*arguments)
    return raised.value.code


def test_a_tender_is_confidential_unless_it_cannot_be():
    witnessed = {"mechanism": {"judging": "witnessed"}}
    assert bolts().terms().confidential
    for given in (witnessed, {"public": True}):
        assert not bolts(**given).terms().confidential
        with pytest.raises(bidproof.InputError, match="disclosure: a confidential auction"):
            secret_bolts(**given)


def test_a_tender_by_hand(host, tmp_path):
    of = secret_bolts(feedback="price-to-beat", debrief="winners")
    buyer = host.open(of, key_of("buyer"))
    buyer.admit("acme", key_of("acme").public)
    link = link_for(buyer, "brio")
    acme, brio = host.supplier(key_of("acme")), host.join(link, key_of("brio"))
    assert host.join(link, key_of("brio")).name == "brio"
    assert refusal(host.join, link, key_of("thief")) == "link-used"
    assert refusal(host.auction, key_of("thief"), buyer.id) == "unknown-signer"
    assert not brio.terms.invited and brio.terms.items[0].volume == 100

    brio.ask("Are nuts included?")
    brio.nominate("Counsel", key_of("counsel").public)
    buyer._say(said.Clarified(text="No nuts.", answers=buyer._refresh().questions[0].id))
    assert acme.status().clarifications == ("No nuts.",)
    assert not (acme.status().questions or acme.status().auditors)
    assert brio.status().questions[0].answered and not brio.status().auditors[0].admitted

    for one in (acme, brio):
        first = one.bid(of.quotes()[one.name])
        assert one.bid(of.quotes()[one.name]) == first
    buyer.close_round()
    buyer.award()
    status = brio.status()
    told = status.notice.position
    assert (told.ranks, told.prices_to_beat, told.held) == ({"bolt": 2}, {"bolt": 10}, ())
    assert (status.cost, status.required_cost, status.award) == (None, None, None)
    assert [one.id for one in status.suppliers] == list(status.waiting_for) == ["brio"]
    assert acme.status().notice.position.held[0].quantities == {"bolt": 100}
    for call in (brio.least_cuts, brio.find_challenge):
        assert refusal(call) == "confidential"
    assert refusal(brio.propose, prices(13)) == "price-raised"
    assert brio.best_update(of.quotes()["brio"]).prices == prices("9.5")

    first = brio.update(brio.propose(prices("9.99")))
    assert brio.update(brio.propose(prices("9.99"))) == first
    assert brio.standing_offer().prices() == prices(12)
    acme.pass_round()
    buyer.close_round()
    buyer.award()
    assert acme.status().final_round and brio.standing_offer().prices() == prices("9.99")
    for one in (acme, brio):
        one.update(one.best_update(of.quotes()[one.name]))
    buyer.close_round()
    buyer.award()
    debrief = brio.status().notice.debrief
    assert (debrief.lost, debrief.winners) == ({"bolt": "price"}, {"acme": 600})

    # One that was away all along gets the notice that followed each award.
    away = bidproof.Host(host._transport, tmp_path / "new").supplier(key_of("brio"))
    assert bidproof.audit(away.export(tmp_path / "own")).valid
    lines = (tmp_path / "own" / "notices.jsonl").read_text().splitlines()
    assert [json.loads(x)["notice"]["position"]["ranks"]["bolt"] for x in lines] == [2, 1, 2, 2]


def test_a_sealed_bid_a_new_key_and_a_disqualification(host, tmp_path):
    of = secret_production(sealed=True)
    buyer = host.open(of, key_of("buyer"))
    for name, quote in of.quotes().items():
        buyer.admit(name, key_of(name).public)
        host.supplier(key_of(name)).bid(quote)
    buyer.close_round()
    for name in of.quotes():
        host.supplier(key_of(name)).reveal()
    buyer.close_round()
    buyer.award()
    buyer.replace_key("brio", key_of("new").public, "Lost")
    assert refusal(host.supplier, key_of("brio"), buyer.id) == "retired-key"
    brio = host.supplier(key_of("new"))
    brio.write_sheet(sheet := tmp_path / "round.csv")
    assert "need" not in sheet.read_text()
    sheet.write_text(sheet.read_text().replace(",12,", ",9,"))
    brio.update(brio.propose(brio.read_bids(sheet)))
    buyer.disqualify("acme", "No licence")
    assert list(brio.standing_offer().prices().values()) == [({"bolt": 9},)]
    buyer.award()
    acme = host.supplier(key_of("acme"))
    assert acme.status().disqualified_for == "No licence" and not brio.status().disqualified_for
    brio.update(brio.propose({bid: ({"bolt": Decimal(8)},) for bid in brio.standing_offer().bid}))
    buyer.cancel("Plans changed")
    assert brio.status().ending == acme.status().ending == "cancelled"
    assert bidproof.audit(brio.export(tmp_path / "own")).valid


def test_an_opening_that_stops_half_way_is_in_nobodys_list(host, monkeypatch):
    submit = host._transport.submit

    def first_only(signed, *more):
        if signed.names_auction:
            raise bidproof.UnavailableError("no answer")
        return submit(signed, *more)

    monkeypatch.setattr(host._transport, "submit", first_only)
    with pytest.raises(bidproof.UnavailableError):
        host.open(secret_bolts(), key_of("buyer"))
    monkeypatch.undo()
    assert not host.auctions(key_of("buyer"))
    assert host.open(secret_bolts(), key_of("buyer")).id == host.buyer(key_of("buyer")).id


@pytest.mark.parametrize("feedback", ["rank", "distance", "price-to-beat"])
@pytest.mark.parametrize(("markup", "lowest"), [(0, None), ("0.45", "11.60")])
def test_the_strategy_goes_by_the_notice_and_keeps_the_floor(tmp_path, feedback, markup, lowest):
    sellers = seller("acme", bolt=(9, 6)), seller("brio", bolt=(12, 8), more={"markup": markup})
    of = scenario(*sellers, disclosure="confidential", feedback=feedback)
    buyer, acme, brio = after_opening(tmp_path / "store.db", of)
    buyer.award()
    assert acme.best_update(of.quotes()["acme"]) is None
    step = "11.40" if feedback == "rank" else "8.55"
    assert brio.best_update(of.quotes()["brio"]).prices == prices(lowest or step)


@pytest.mark.parametrize("of", [secret_bolts, secret_production])
def test_agents_and_a_simulation_end_alike(tmp_path, of):
    outcome = bidproof.simulate(of(), tmp_path / "simulated", workers=1)
    with serving(tmp_path / "store.db") as server:
        buyer, agents = bidproof.connect(server.url).open(of(), key_of("buyer")), {}
        for name, quote in of().quotes().items():
            buyer.admit(name, key_of(name).public)
            own = bidproof.connect(server.url).supplier(key_of(name))
            agents[name] = in_thread(bidproof.run_supplier_agent, own, quote)[1]
        status = bidproof.run_buyer_agent(buyer)
        told = {name: agent.result(60).notice.standing for name, agent in agents.items()}
    assert ("brio",) == outcome.winners == tuple(n for n in told if told[n] == "winning")
    assert (status.cost, status.profit) == (outcome.final_cost, outcome.final_profit)


@pytest.mark.parametrize("finds", [True, False])
def test_a_simulated_auditor_searches_when_an_award_is_not_proved(tmp_path, monkeypatch, finds):
    solve, first = bidproof.Buyer._solve, [tender_plan("brio")]

    def hurried(buyer, state, solving, *, closely):
        if first:
            return solve(buyer, state, solving, first.pop(), closely=False)
        return solve(buyer, state, solving, closely=closely)

    monkeypatch.setattr(bidproof.Buyer, "_solve", hurried)
    if not finds:
        monkeypatch.setattr(simulation, "better_plan", lambda *_: None)
    assert bidproof.simulate(secret_bolts(), tmp_path, workers=1).opening_cost == 1200
    ledger = (tmp_path / "ledger.jsonl").read_text()
    assert ('"kind":"challenge"' in ledger, '"searched":true' in ledger) == (finds, not finds)
