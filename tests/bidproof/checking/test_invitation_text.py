"""The invitation in a supplier's words."""

from bidproof.checking.invitation_text import invitation_text
from bidproof.sheets.tender.example import example_tender
from tests.stories import key_of, terms


def test_a_fixed_need_is_shown_unless_the_terms_hide_it():
    whole = terms(sealed=True, schedule={"round_seconds": 5400})
    need = whole.products[0].demand.volume * whole.products[0].uses["bolt"]
    text = invitation_text(whole)
    assert (text.items.header[1], text.items.rows[0][:2]) == ("needed per week", ["bolt", need])
    stages = " ".join(text.sections["How it runs"])
    assert "reveal" in stages and "rounds of up to 90 minutes" in stages
    hidden = invitation_text(terms(disclosure="confidential", mechanism={"judging": "pooled"}))
    assert hidden.items.header == ["item", "unit"]


def test_a_tenders_items_come_without_its_baselines_or_suppliers():
    text = invitation_text(example_tender().terms())
    assert text.items.header == ["item", "volume", "unit", "description"]
    assert text.items.texts()[2][:3] == ["PA-A4", "2,400", "ream"]
    assert "Ashgrove" not in str(text) and "4.35" not in str(text)


def test_everyone_who_may_read_the_bids_is_named():
    named = [{"name": "Audit Office", "key": key_of("auditor").public}]
    text = invitation_text(terms(auditors=named, clerk=key_of("clerk").public))
    assert text.sections["Who sees what"][-1] == (
        "The buyer, its clerk, whoever runs this server, the auditors (Audit Office), "
        "and any auditor that the buyer admits see all bids."
    )
