"""Quality scores fix the factors, by a formula that suppliers are told."""

from decimal import Decimal

import pytest
from pydantic import ValidationError

import bidproof
from rules.auction import statements as said
from rules.markets.tender.terms import TenderSupplier
from rules.values.errors import RefusedError
from tests.stories import key_of
from tests.tenders import TenderStory, tender_terms

SCORED = [{"id": "acme", "quality": "81.5"}, {"id": "brio", "quality": 100}]


def test_factors_follow_from_scores():
    terms = tender_terms(quality_weight="0.2", suppliers=SCORED)
    assert [one.factor for one in terms.suppliers] == [Decimal("1.037"), 1]
    assert type(terms).model_validate_json(terms.model_dump_json()) == terms
    assert "quality" not in tender_terms().model_dump_json()


@pytest.mark.parametrize(
    ("weight", "supplier", "cause"),
    [
        ("0.2", {"quality": 80, "factor": 1}, "makes it 1.04"),
        ("0.2", {}, "a score is needed"),
        (None, {"quality": 80}, "needs the terms' quality_weight"),
        ("0.2", {"quality": 101}, "from 0 to 100"),
        (20, {"quality": 80}, "at most 1"),
    ],
)
def test_terms_that_depart_from_the_formula_are_refused(weight, supplier, cause):
    with pytest.raises(ValidationError, match=cause):
        tender_terms(quality_weight=weight, suppliers=[{"id": "acme", **supplier}])


def test_a_supplier_that_is_not_listed_is_held_to_it_too():
    story, key = TenderStory(quality_weight="0.2", suppliers=SCORED), key_of("cato").public
    favoured = TenderSupplier(id="cato", quality=50, factor=1)
    with pytest.raises(RefusedError, match=r"makes it 1\.1;"):
        story.say("buyer", said.SupplierAdmitted(supplier=favoured, key=key))


def test_a_late_supplier_gets_the_lowest_score(tmp_path):
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer = host.open(tender_terms(quality_weight="0.2", suppliers=SCORED), key_of("buyer"))
        buyer.admit("cato", key_of("cato").public, quality=50)
        host.supplier(key_of("cato")).withdraw()
        buyer.admit("dora", key_of("dora").public, quality=99)
        admitted = [one.supplier for one in buyer._refresh().bidders.values()]
    assert [(one.quality, one.factor) for one in admitted] == [(50, Decimal("1.1"))] * 2


def test_the_invitation_has_the_formula_and_no_score():
    terms = tender_terms(quality_weight="0.2", suppliers=SCORED, disclosure="confidential")
    shown = bidproof.preview(terms)
    assert "1 + 20% × (100 − score) / 100" in shown.in_words[0]
    assert "81.5" not in shown.model_dump_json() and "1.037" not in shown.model_dump_json()
