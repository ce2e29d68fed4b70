"""What a page needs to read a bid sheet by itself."""

from typing import Any

from bidproof.markets.kinds import presentation_of
from bidproof.server.pages.sight import Sight
from bidproof.sheets.currencies import all_marks, is_ours, marks_of
from bidproof.sheets.page_tables import page_reading
from bidproof.values.figures import exact


def sheet_reading(sight: Sight) -> dict[str, Any]:
    """With the buyer's needs in words, and the marks that may stand beside a typed price."""
    terms, currency = sight.state.terms, sight.state.terms.currency
    presentation = presentation_of(terms)
    needs, units = presentation.needs().items(), presentation.units()
    ours = (mark for mark in all_marks() if is_ours(mark, currency))
    return {
        **page_reading(terms),
        "needs": [[item, f"{exact(need)} {units[item]}"] for item, need in needs],
        "currency_marks": sorted({currency.lower(), *marks_of(currency), *ours}),
        "other_marks": [mark for mark in all_marks() if not is_ours(mark, currency)],
    }
