"""What a supplier's page needs to bid: its own offer, and what it takes to read a sheet."""

from fractions import Fraction
from typing import Any

from bidproof.markets.kinds import presentation_of
from bidproof.server.pages.frame import frame
from bidproof.server.pages.sight import Sight
from bidproof.sheets.currencies import all_marks, is_ours, marks_of
from bidproof.sheets.kinds import page_reads_sheets, sheet_forms_of
from bidproof.sheets.page_tables import page_layout
from bidproof.values.figures import exact, money


def own(sight: Sight) -> dict[str, Any]:
    """A supplier's standing offer, what it is awarded, and what it has signed."""
    state, name = sight.state, sight.name
    assert name is not None
    standing = name in state.market.suppliers
    offer = state.market.standing_offer(name) if standing else state.bidders[name].offer
    lines = sight.overview.lines if sight.rounds else ()
    spend = sum((line.spend for line in lines if line.supplier == name), Fraction(0))
    receipts = [
        {
            "entry": e.index,
            "kind": e.statement.body.kind,
            "round": e.statement.round,
            "time": e.time,
        }
        for e in sight.said
    ]
    return {
        "own": {
            **frame(sight)["me"],
            "spend": money(spend) if spend else None,
            "offer": offer.model_dump() if offer else None,
            "receipts": receipts,
        }
    }


def sheet_reading(sight: Sight) -> dict[str, Any]:
    """For reading a bid sheet in the browser."""
    terms, currency = sight.state.terms, sight.state.terms.currency
    presentation = presentation_of(terms)
    needs, units = presentation.needs().items(), presentation.units()
    layout = sheet_forms_of(terms).bid_columns if page_reads_sheets(terms) else None
    ours = (mark for mark in all_marks() if is_ours(mark, currency))
    return {
        "needs": [[item, f"{exact(need)} {units[item]}"] for item, need in needs],
        "columns": layout.named if layout else None,
        "layout": page_layout(layout) if layout else None,
        "currency_marks": sorted({currency.lower(), *marks_of(currency), *ours}),
        "other_marks": [mark for mark in all_marks() if not is_ours(mark, currency)],
    }
