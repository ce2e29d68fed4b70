"""What a page needs to hold a buyer's workbook as a draft, and to keep its private cells back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bidproof.markets.scenario import BaseScenario
from bidproof.sheets import kinds
from bidproof.sheets.grid import Remarks, Sheet, keyword
from bidproof.sheets.settings import setting_values
from bidproof.sheets.table.header import Header
from bidproof.sheets.vocabulary import TOTALS
from bidproof.values.tables import Table

_NEARLY = 0.75


def draft_forms() -> dict[str, Any]:
    """The sheets that may be sent, each with its columns by keyword; and the steps' settings."""
    defaults = setting_values(kinds.DRAFT_SETTINGS, kinds.example_tender())
    return {
        "sheets": {name: layout.named for name, layout in kinds.TERMS_LAYOUTS.items()},
        "totals": sorted(TOTALS),
        "settings": {
            name: {"sheet": one.sheet, "meaning": one.meaning, "default": _text(defaults[name][0])}
            for name, one in kinds.DRAFT_SETTINGS.items()
        },
    }


def _text(value: object) -> str:
    return "" if value is None else str(value)


def sent_columns(name: str, headers: Sequence[str]) -> list[dict[str, str | None]]:
    """For each header, the `name` under which its column holds terms, or one that it is `near`.

    A column with no name must stay in the browser.
    """
    layout = kinds.TERMS_LAYOUTS[name]
    cells = {at: text for at, text in enumerate(headers, 1) if keyword(text)}
    header = Header(Sheet(name, {1: dict(cells)}), layout, Remarks())
    beside = {role: at for role, at in header.beside.items() if role != "discount"}
    names = {at: column for column, at in (beside | header.at).items()}
    near = {header.nearest(x, _NEARLY): x for x in layout.columns if x not in header.at}
    return [
        {"name": names.get(at) or layout.name_of(text), "near": near.get(text)}
        for at, text in enumerate(headers, 1)
    ]


def tables_as_read(scenario: BaseScenario) -> list[Table]:
    """A workbook's terms, for its buyer to read back. Whatever is empty is left out."""
    tables = []
    for table in kinds.sheet_forms_of(scenario).scenario_tables(scenario):
        if (layout := kinds.TERMS_LAYOUTS.get(table.name)) and table.rows:
            unread = [x for x in table.header if x != "meaning" and not layout.name_of(x)]
            brief = table.brief(without=unread)
            rows = [
                row for row in brief.rows if "setting" not in layout.columns or row[1] is not None
            ]
            header = [head.replace("_", " ") for head in brief.header]
            tables.append(replace(brief, notes=[], header=header, rows=rows))
    return tables
