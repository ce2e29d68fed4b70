"""What the page needs to read a sheet as the command line does, as JSON can hold it."""

from typing import Any

from bidproof.sheets import vocabulary
from bidproof.sheets.formats.cells import BUILT_IN_FORMATS
from bidproof.sheets.table_reader import Layout


def page_vocabulary() -> dict[str, Any]:
    """The same for every auction."""
    return vocabulary.tables() | {"built_in_formats": BUILT_IN_FORMATS}


def page_layout(layout: Layout) -> dict[str, Any]:
    """A kind of table's columns."""
    return {
        name: {
            "kind": column.kind,
            "required": column.required,
            "is_unit_price": (measure := layout.measure(name)).is_unit_price,
            "counts": measure.is_unit_price or (column.kind == "quantity" and not column.own_unit),
            "words": sorted(measure.words),
        }
        for name, column in layout.columns.items()
    }
