"""The invitation, and the hidden terms that it binds."""

import hashlib
import json

import pytest
from pydantic import ValidationError

from ledger.chain.chain import Chain
from rules.auction import statements as said
from rules.auction.opening import shown_terms
from rules.values.encoding import canonical
from rules.values.errors import RefusedError
from tests.stories import SALT, Story, auditor, key_of, opening, terms
from tests.tenders import TenderStory, tender_offer, tender_terms

ITEM = {"id": "bolt", "volume": 100, "ceiling_price": 20}
TENDER = tender_terms(
    disclosure="confidential",
    items=[ITEM | {"reserve_price": 7701, "baseline_price": 7702}],
    suppliers=[
        {"id": "SECRET-a", "tags": ["SECRET-b"], "factor": "0.7703", "fixed_cost": 7704},
        {"id": "acme", "extra": {"bolt": 7705}},
    ],
    rules=[
        {"name": "SECRET-c", "measure": "spend", "at_most": 7706},
        {"name": "SECRET-d", "measure": "spend", "suppliers": ["SECRET-b"], "at_least": 7707},
        {"name": "SECRET-e", "measure": "volume", "suppliers": ["SECRET-a"], "at_most": 40},
        {"name": "SECRET-f", "measure": "spend", "each_supplier": True, "at_most": 900},
    ],
)
PRODUCTION = terms(
    disclosure="confidential",
    mechanism={"judging": "pooled"},
    truck_capacity=7701,
    items=[{"id": "bolt", "holding_cost": 7702, "weight": 7703}],
    products=[
        {
            "id": "SECRET-a",
            "demand": {"kind": "fixed", "volume": 7704, "price": 7705},
            "uses": {"bolt": 7706},
        }
    ],
    suppliers=[{"id": "SECRET-b", "order_cost": 7707}],
    limits={"must_win": ["SECRET-b"], "must_win_volume": 7708, "max_winners": 2},
)


def begun(shown):
    """Only the first entry, whatever it holds."""
    story = Story()
    story.records, story.entries, story.chain = [], [], Chain()
    return story.say("buyer", opening(shown, version=2))


@pytest.mark.parametrize("whole", [TENDER, PRODUCTION])
def test_the_invitation_holds_no_hidden_name_or_figure(whole):
    story = Story(version=2, of=whole)
    shown = json.loads(story.lines[0])["signed"]["statement"]["body"]["terms"]
    salted = canonical({"salt": SALT, "terms": json.loads(canonical(whole))})
    framed = b"DSSEv1 16 bidproof/1/terms %d %b" % (len(salted), salted)
    assert shown.pop("terms_hash") == hashlib.sha256(framed).hexdigest()
    assert "SECRET" not in json.dumps(shown) and "770" not in json.dumps(shown)
    assert story.state.terms == whole and b"SECRET" in story.lines[1]


def test_rules_are_shown_without_names_titles_or_budgets():
    rules = shown_terms(TENDER, SALT).rules
    assert [(r.name, r.suppliers, r.at_least, r.at_most) for r in rules] == [
        ("Rule 1", None, None, None),
        ("Rule 2", (), None, None),
        ("Rule 3", (), None, 40),
        ("Rule 4", None, None, 900),
    ]


def test_an_offer_is_judged_by_the_invitation_as_by_the_whole_terms():
    invitation = shown_terms(TENDER, SALT)
    assert invitation.rules_covering == TENDER.rules_covering
    for wrong in (
        tender_offer(21),
        tender_offer(5, currency="X"),
        tender_offer(5, capacity={"b": 1}),
    ):
        reasons = set()
        for against in (invitation, TENDER):
            with pytest.raises(RefusedError) as refusal:
                wrong.check(against)
            reasons.add(refusal.value.reason)
        assert len(reasons) == 1


def test_only_the_terms_that_the_invitation_was_made_from_can_follow_it():
    story, given = begun(shown_terms(TENDER, SALT)), said.TermsGiven(terms=TENDER, salt=SALT)
    for other in (
        given.but(salt="0" * 64),
        given.but(
            terms=TENDER.but(suppliers=(TENDER.suppliers[0], TENDER.suppliers[1].but(extra={})))
        ),
        given.but(terms=TENDER.but(disclosure="open")),
        given.but(terms=PRODUCTION),
    ):
        assert story.refusal("buyer", other).code == "wrong-terms"
    admitting = said.SupplierAdmitted(supplier=TENDER.suppliers[1], key=key_of("acme").public)
    for early in (admitting, said.Closed(), said.Cancelled(reason="No")):
        assert story.refusal("buyer", early).code == "no-terms"
    assert story.say("buyer", given).refusal("buyer", given).code == "already-opened"


def test_an_invitation_cannot_say_other_than_the_terms_whose_hash_it_has():
    story = begun(shown_terms(TENDER, SALT).but(rules=()))
    assert story.refusal("buyer", said.TermsGiven(terms=TENDER, salt=SALT)).code == "wrong-terms"


def test_confidential_terms_cannot_stand_in_the_first_entry_nor_an_open_auction_hide_any():
    for shown in (TENDER, shown_terms(TENDER, SALT).but(disclosure="open")):
        with pytest.raises(RefusedError, match="opens with its invitation"):
            begun(shown)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"public": True}, "cannot be public"),
        ({"mechanism": {"judging": "witnessed"}}, "needs the judging 'pooled'"),
        ({"auditors": [auditor(), auditor(key=key_of("other").public)]}, "listed 2 times"),
    ],
)
def test_terms_that_cannot_be_kept(changes, cause):
    with pytest.raises(ValidationError, match=cause):
        tender_terms(disclosure="confidential", **changes)


@pytest.mark.parametrize("whose", ["buyer", "host", "clerk"])
def test_an_auditor_is_no_other_party(whose):
    with pytest.raises(RefusedError, match="every party needs its own"):
        TenderStory(clerk=key_of("clerk").public, auditors=[auditor(whose)])


@pytest.mark.parametrize("changes", [{"clerk": "host"}, {"auditors": [auditor()]}])
def test_version_1_has_none_of_this(changes):
    with pytest.raises(RefusedError, match="version 2"):
        Story(**changes)
