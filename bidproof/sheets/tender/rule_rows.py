"""The workbook's sheet of rules: chosen from lists, and shown back as sentences."""

from collections.abc import Iterable, Mapping
from typing import Any

from bidproof.markets.tender.sentences import (
    EACH_ITEM,
    EACH_SUPPLIER,
    EACH_WINNER,
    MEASURES,
    TOGETHER,
    choices_of,
    rule_sentence,
)
from bidproof.sheets.forms import Choices, Form
from bidproof.sheets.grid import keyword
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader
from bidproof.sheets.tender.name_lists import list_text, selection
from bidproof.values.tables import Table, Value
from rules.markets.tender.terms import Rule

RULE_COLUMNS = Layout(
    measure=Column(required=True),
    at_least=Column("quantity", aliases=("minimum",)),
    at_most=Column("quantity", aliases=("maximum",)),
    items=Column(),
    items_counted=Column(),
    suppliers=Column(),
    suppliers_counted=Column(),
    in_words=Column(),
    name=Column(),
)
_LISTS = {
    "measure": list(MEASURES),
    "items_counted": [TOGETHER, EACH_ITEM],
    "suppliers_counted": [TOGETHER, EACH_SUPPLIER, EACH_WINNER],
}
_HINTS = {
    1: "A number, an amount of money, or a share such as 20%.",
    2: "A number, an amount of money, or a share such as 40%.",
    3: "Items or their tags, with commas between. Blank is all.",
    4: "Whether the limit is on these items together, or on each one.",
    5: "Suppliers or their tags, with commas between. Blank is all.",
    6: "Whether the limit is on these suppliers together, on each one, or on each that wins "
    "anything.",
    8: "Optional: your own name for the rule.",
}
_NOTES = [
    "One rule to a row, or none at all. Choose what to measure, give a limit, and read the rule "
    "back in words.",
    "At most 3 winners: number of suppliers, at most 3.   Nobody over 40%: share of volume, "
    "at most 40%, each supplier.   A tenth to small firms: share of spend, at least 10%, suppliers "
    "small (a tag).   No order under 5,000: spend, at least 5000, each winner.",
]


def rules_table(rules: Iterable[Rule], items: Table, suppliers: Table) -> Form:
    """Every rule, and room for more."""
    rows: list[list[Value]] = []
    for rule in rules:
        (measure, by_item, by_supplier), words = choices_of(rule), rule_sentence(rule)
        among = list_text(rule.items), by_item, list_text(rule.suppliers), by_supplier
        name = None if rule.name == words else rule.name
        rows.append([measure, rule.at_least, rule.at_most, *among, words, name])
    names = list(RULE_COLUMNS.columns)
    choices: dict[int, Choices] = {names.index(name): one for name, one in _LISTS.items()}
    return Form(
        "Rules",
        "What every award must respect",
        _NOTES,
        [name.replace("_", " ") for name in names],
        rows,
        to_fill=[*range(7), 8],
        hints=_HINTS,
        choices=choices | {3: items, 5: suppliers},
        spare_rows=20,
        formulas={7: _sentence_formula()},
        widths={0: 22, 3: 14, 4: 13, 5: 14, 6: 16, 7: 58, 8: 32},
    )


def _sentence_formula() -> str:
    """`rule_sentence` as a spreadsheet works it out, from the same table of words."""
    measure, least, most, items, by_item, suppliers, by_supplier = (
        f"{x}{{row}}" for x in "ABCDEFG"
    )

    def word(field: str) -> str:
        text = '""'
        for name, words in MEASURES.items():
            text = f'IF({measure}="{name}","{getattr(words, field)}",{text})'
        return text

    def amount(cell: str) -> str:
        return f'IF(LEFT({measure},5)="share",{cell}*100&"%",{cell})'

    def among(before: str, taken: str, named: str) -> str:
        each = f'LEFT({taken},4)="each"'
        parts = f'IF({each},{taken}&IF({named}="",""," in "),"")&IF({named}="","","“"&{named}&"”")'
        return f'IF(OR({each},{named}<>""),{word(before)}&{parts},"")'

    start = (
        f'IF({least}="","At most "&{amount(most)},IF({most}="","At least "&{amount(least)},'
        f'"Between "&{amount(least)}&" and "&{amount(most)}))'
    )
    noun = f'IF({least}&{most}="1",SUBSTITUTE({word("noun")}&"|","s|","|"),{word("noun")})'
    sentence = (
        f'{start}&SUBSTITUTE({noun},"|","")&{among("before_items", by_item, items)}'
        f"&{among('before_suppliers', by_supplier, suppliers)}"
    )
    return f'=IF({measure}="","",IF({least}&{most}="","Give a limit",IFERROR({sentence},"?")))'


def rule_fields(table: TableReader, row: int, known: Mapping[str, Names]) -> dict[str, Any] | None:
    """The fields of a row's rule, or None if a fault is noted. `known` has the ids and tags."""
    faults = len(table.remarks.faults)
    chosen = {name: _chosen(table, row, name) for name in _LISTS}
    if (words := MEASURES.get(chosen["measure"])) is None:
        return None
    fields: dict[str, Any] = {
        "measure": words.measure,
        "share": words.share,
        "each_item": chosen["items_counted"] == EACH_ITEM,
        "each_supplier": chosen["suppliers_counted"] != TOGETHER,
        "if_any": chosen["suppliers_counted"] == EACH_WINNER,
    }
    fields |= {name: selection(table, row, name, names) for name, names in known.items()}
    for name in ("at_least", "at_most"):
        if words.share:
            fields[name] = table.number(row, name, kind="share")
        else:
            is_money = words.measure == "spend"
            fields[name] = table.number(row, name, kind="money" if is_money else "quantity")
    if fields["if_any"] and (words.share or words.measure == "winners"):
        why = f"{EACH_WINNER!r} goes with a volume or a spend; choose {EACH_SUPPLIER!r}"
        table.remarks.fault(table.place(row, "suppliers_counted"), why)
    if table.cell(row, "at_least") is None and table.cell(row, "at_most") is None:
        table.remarks.fault(table.place(row, "at_most"), "a rule needs 'at least' or 'at most'")
    if len(table.remarks.faults) > faults:
        return None
    sentence, shown = rule_sentence(Rule.model_construct(**fields)), table.cell(row, "in_words")
    if isinstance(shown, str) and keyword(shown) != keyword(sentence):
        doubt = f"decides nothing: by the other columns, the rule is {sentence[:200]!r}"
        table.remarks.warn(table.place(row, "in_words"), doubt)
    return fields | {"name": table.text(row, "name") or sentence[:1000].strip()}


def _chosen(table: TableReader, row: int, column: str) -> str:
    text = table.text(row, column, needed=column == "measure")
    if text is None:
        return TOGETHER
    if (found := Names(column, _LISTS[column]).find(text)) is None:
        why = f"{text[:60]!r} is none of: {', '.join(_LISTS[column])}"
        table.remarks.fault(table.place(row, column), why)
    return found or TOGETHER
