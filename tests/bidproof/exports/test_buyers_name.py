"""The buyer's name, from its workbook to all that goes out under it."""

import json

import pytest

import bidproof
from bidproof.checking.previews import preview
from bidproof.markets.kinds import scenario_from
from bidproof.markets.presentation import order_notes
from tests.bidproof.exports.test_public_forms import marked_ledger
from tests.golden import GOLDEN


@pytest.mark.parametrize("kind", ["tender", "production"])
def test_a_workbook_keeps_it_and_confidential_terms_show_it(kind, tmp_path):
    given = json.loads((GOLDEN / f"files/{kind}.json").read_bytes())
    named = scenario_from(given | {"buyer_name": "Budget"})  # which is also a setting's name
    bidproof.write_scenario(named, tmp_path / "terms.xlsx")
    terms = bidproof.read_scenario(tmp_path / "terms.xlsx").terms()
    assert terms == named.terms() and terms.confidential
    assert preview(terms).terms["buyer_name"] == "Budget"
    assert order_notes(terms)[1] == "From: Budget"
    nameless = terms.but(buyer_name=None)
    assert "buyer_name" not in nameless.model_dump() and order_notes(nameless)[1] == "From:"


def test_the_reports_and_a_release_have_it(tmp_path):
    ledger = marked_ledger(tmp_path, "winners", "quiet", buyer_name="Hollin <i>")
    for public in (False, True):
        bidproof.write_report(ledger, page := tmp_path / f"{public}.html", public=public)
        assert "report · Hollin &lt;i&gt;</p>" in page.read_text()
    for given, name in (({}, "Hollin <i>"), ({"buyer_name": "Harbour"}, "Harbour")):
        path = tmp_path / f"{len(given)}.json"
        bidproof.write_ocds(ledger, path, prefix="ocds-a1b2c3", uri="urn:a", **given)
        assert json.loads(path.read_text())["releases"][0]["buyer"]["name"] == name
