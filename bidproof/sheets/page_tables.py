"""What the page needs to read a sheet as the command line does, as JSON can hold it."""

from typing import Any

from bidproof.markets.kinds import kind_of, words_of
from bidproof.sheets import vocabulary
from bidproof.sheets.currencies import all_marks, marks_meaning
from bidproof.sheets.delimited import CODE_PAGES, WIDE_CODE_PAGES
from bidproof.sheets.formats.cells import BUILT_IN_FORMATS
from bidproof.sheets.kinds import sheet_forms_of
from bidproof.sheets.table_reader import Layout
from rules.markets.terms import BaseTerms


def page_vocabulary() -> dict[str, Any]:
    """The same for every auction. A code page of single bytes comes with its upper half."""
    upper = bytes(range(128, 256))
    code_pages = {
        name: "" if name in WIDE_CODE_PAGES else upper.decode(name, "replace")
        for name in CODE_PAGES
    }
    return vocabulary.tables() | {"built_in_formats": BUILT_IN_FORMATS, "code_pages": code_pages}


def page_reading(terms: BaseTerms) -> dict[str, Any]:
    """What a bid sheet is read against, beside the terms themselves."""
    forms = sheet_forms_of(terms)
    codes = dict.fromkeys([terms.currency, *forms.other_currencies(terms)])
    return {
        "sheet_kind": kind_of(terms).name,
        "columns": forms.bid_columns.named,
        "layout": _layout(forms.bid_columns),
        "period": words_of(terms).period,
        "currencies": [[code, sorted(marks_meaning(code))] for code in codes],
        "world_marks": all_marks(),
        "limits": forms.offer_limits(terms),
    }


def _layout(layout: Layout) -> dict[str, Any]:
    return {
        name: {
            "kind": column.kind,
            "required": column.required,
            "own_unit": column.own_unit,
            "stands_alone": column.stands_alone,
            "is_unit_price": (measure := layout.measure(name)).is_unit_price,
            "is_volume": measure.is_volume,
            "words": sorted(measure.words),
        }
        for name, column in layout.columns.items()
    }
