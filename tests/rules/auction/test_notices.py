"""What a supplier is shown and told. Every expected figure is worked out by hand."""

from decimal import Decimal

import pytest

from rules.auction import statements as said
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.plans import TenderPlan
from tests.rules.auction.test_auditors import ADMITTING, FRIEND, NOMINATING, started
from tests.stories import Story, key_of, plan
from tests.tenders import confidential

LOT = {"bolt": {"price": 1, "min_quantity": 100}, "nut": {"price": 99, "min_quantity": 10}}
BREAKS = [
    {"bolt": {"price": 1, "max_quantity": 99}},
    {"bolt": {"price": 6, "min_quantity": 100}},
    {"bolt": {"price": 2, "min_quantity": 101}},
]
BIDS = {
    "acme": {"all": [{"bolt": {"price": 10}, "nut": {"price": 3}}]},  # bolts weigh 10
    "brio": {"all": [{"bolt": {"price": 8}}]},  # 8 · 1.25 = 10
    "cato": {"all": BREAKS, "lot": [LOT]},  # 6 · 2 + 0.5 = 12.5, in euros and with an extra
}


def weighed(**changes):
    story = confidential(
        items=[{"id": "bolt", "volume": 100}, {"id": "nut", "volume": 10}],
        suppliers=[
            {"id": "acme"},
            {"id": "brio", "factor": "1.25"},
            {"id": "cato", "extra": {"bolt": "0.5"}},
        ],
        rates={"EUR": 2},
        **changes,
    ).admit()
    for name, bids in BIDS.items():
        offer = TenderOffer(
            bids=[{"id": id, "tiers": tiers} for id, tiers in bids.items()],
            currency="EUR" if name == "cato" else None,
            rebates=[{"from": 0, "share": "0.5"}] * (name == "brio"),
        )
        story.say(name, said.Offered(revision=1, offer=offer))
    bought = {"bid": "all", "tier": 1, "quantities": {"bolt": 100, "nut": 10}}
    story.close()
    return story.say(
        "buyer", story.claiming(TenderPlan(orders=[{"supplier": "acme", "bids": [bought]}]))
    )


def test_ranks_compare_evaluated_prices_at_the_volume_before_rebates_and_ties_share_one():
    positions = {name: weighed().chain.notice(name).position for name in BIDS}
    ranks = {name: position.ranks for name, position in positions.items()}
    assert ranks == {"acme": {"bolt": 1, "nut": 1}, "brio": {"bolt": 1}, "cato": {"bolt": 3}}
    assert [len(position.held) for position in positions.values()] == [1, 0, 0]
    assert not any(p.distances or p.prices_to_beat for p in positions.values())


@pytest.mark.parametrize(
    ("feedback", "distances", "to_beat"),
    [("distance", {"bolt": Decimal("0.2")}, {}), ("price-to-beat", {}, {"bolt": Decimal("4.75")})],
)
def test_the_terms_may_add_more_but_never_for_a_leader(feedback, distances, to_beat):
    chain = weighed(feedback=feedback).chain
    behind, leader = chain.notice("cato").position, chain.notice("acme").position
    assert (behind.distances, behind.prices_to_beat) == (distances, to_beat)
    assert not (leader.distances or leader.prices_to_beat)


def test_a_production_notice_gives_the_interval_and_not_the_cycle():
    story = Story(version=2, disclosure="confidential", mechanism={"judging": "pooled"})
    single = plan("acme")
    chosen = single.but(cycle_time=Decimal(3), orders=(single.orders[0].but(orders_per_cycle=3),))
    proof = said.Optimality(certificate="c" * 64, bound=1000)
    story.admit().bid().close().say("buyer", story.awarded(chosen, optimality=proof))
    positions = [story.chain.notice(name).position for name in ("acme", "cato")]
    assert [(p.interval, p.ranks) for p in positions] == [(1, {"bolt": 1}), (None, {"bolt": 3})]


def test_there_is_no_position_while_an_award_is_due():
    story = started().lower("brio", 9).passes().close()
    notice = story.chain.notice("acme")
    assert (notice.position, notice.standing) == (None, "bidding")
    assert story.award("brio").chain.notice("acme").position.ranks == {"bolt": 2}


@pytest.mark.parametrize(("debrief", "winners"), [("own", None), ("winners", {"brio": 1200})])
def test_the_debrief_says_why_each_lost(debrief, winners):
    barred = {"name": "Not acme", "measure": "volume", "suppliers": ["acme"], "at_most": 0}
    story = confidential(debrief=debrief, rules=[barred]).admit().bid().close().award("brio")
    assert story.passes().close().chain.notice("acme").debrief is None
    debriefs = [story.end().chain.notice("acme").debrief]
    debriefs += [story.chain.notice(name).debrief for name in ("brio", "cato")]
    assert [one.lost for one in debriefs] == [{"bolt": "rule"}, {}, {"bolt": "price"}]
    assert all(one.winners == winners for one in debriefs)


def test_each_supplier_sees_its_share_and_no_more():
    story = confidential().admit("acme", "brio").invite("cato")
    story.say("cato", story.joining("cato")).bid().close().award("acme", 800, reason="Ask brio")
    story.say("cato", said.Asked(text="Zinc?", nonce="1" * 64))
    story.say("buyer", said.Clarified(text="Any finish")).say("buyer", FRIEND).attest()
    given = {"key": key_of("cato'").public, "retires": key_of("cato").public}
    story.say("cato", NOMINATING).say("buyer", ADMITTING)
    story.say("buyer", said.KeyReplaced(supplier="cato", reason="Lost", **given))
    story.say("buyer", said.Disqualified(supplier="cato", reason="No licence"))
    story.say("buyer", said.Cancelled(reason="brio is too dear")).attest("counsel")

    def shown(name):
        pairs = zip(story.records, story.entries, strict=True)
        return " ".join(e.statement.body.kind for r, e in pairs if not story.chain.hides(r, name))

    assert shown("acme") == "open bid clarify admit-auditor attest"
    assert shown("cato") == (
        "open join bid ask clarify admit-auditor attest "
        "nominate admit-auditor replace-key disqualify attest"
    )
    assert shown("") == shown("auditor").removesuffix(" clarify admit-auditor attest") == "open"


def test_the_longest_clarification_is_shown():
    story = confidential().admit().say("buyer", said.Clarified(text="𝕏" * 1000, answers="1" * 64))
    assert not story.chain.hides(story.records[-1], "acme")
