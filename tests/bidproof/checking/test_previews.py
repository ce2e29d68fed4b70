"""The terms in tables, as a buyer previews them and a supplier reads them."""

import bidproof
from bidproof.checking.previews import terms_tables
from tests.tenders import confidential


def test_a_rule_for_hidden_suppliers_does_not_read_as_one_for_all():
    rule = {"name": "A cap", "measure": "volume", "at_most": 60, "each_supplier": True}
    terms = confidential(rules=[rule | {"suppliers": ["acme"]}, rule]).state.terms
    table = terms_tables(bidproof.preview(terms).terms)[-1]
    assert [row[table.header.index("suppliers")] for row in table.rows] == ["some", ""]
