"""The sheets of a buyer's workbook that hold single values: a row for each, with its meaning."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from bidproof.sheets.forms import Form
from bidproof.sheets.numerals import Kind
from bidproof.sheets.table_reader import Column, Layout
from bidproof.values.tables import Table, Value
from rules.markets.terms import BaseTerms

SETTING_COLUMNS = Layout(setting=Column(required=True), value=Column(required=True))
YES_NO = ("yes", "no")
ValueKind = Kind | Literal["text", "yes-no", "duration", "names"]
"""A setting of `names` has a row for each."""


class Setting(NamedTuple):
    """`group` is the part of the terms that holds it, or "" for the top."""

    sheet: str
    group: str
    kind: ValueKind
    meaning: str
    choices: tuple[str, ...] = ()


def setting_values(settings: Mapping[str, Setting], terms: BaseTerms) -> dict[str, list[Value]]:
    """What these terms put in each setting's rows."""
    values: dict[str, list[Value]] = {}
    for name, setting in settings.items():
        value = getattr(getattr(terms, setting.group) if setting.group else terms, name, None)
        if isinstance(value, bool):
            value = "yes" if value else "no"
        values[name] = (list(value) or [None]) if isinstance(value, tuple) else [value]
    return values


def setting_tables(
    settings: Mapping[str, Setting], notes: Mapping[str, str], values: Mapping[str, list[Value]]
) -> list[Table]:
    """A table for each sheet that has a note, with the settings that have values."""
    tables: list[Table] = []
    for sheet, note in notes.items():
        own = [(name, one) for name, one in settings.items() if one.sheet == sheet]
        listed = [(name, value, one) for name, one in own for value in values.get(name, ())]
        rows: list[list[Value]] = [[name, value, one.meaning] for name, value, one in listed]
        lists = (YES_NO if one.kind == "yes-no" else one.choices for _, _, one in listed)
        choices = {(row, 1): words for row, words in enumerate(lists) if words}
        header = ["setting", "value", "meaning"]
        tables.append(Form(sheet, sheet, [note], header, rows, to_fill=[1], cell_choices=choices))
    return tables
