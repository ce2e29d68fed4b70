"""A table as a page takes it. static/ui/tables.js shows it."""

from typing import Any

from bidproof.values.tables import Table


def page_table(table: Table) -> dict[str, Any]:
    """Every cell is text. `figures` are the columns that hold numbers."""
    return {
        "name": table.name,
        "title": table.title,
        "notes": list(table.notes),
        "header": [head[:1].upper() + head[1:] for head in table.header],
        "rows": table.texts(),
        "figures": sorted(table.formats),
        "total": table.total,
        "marked": sorted(table.marked),
    }
