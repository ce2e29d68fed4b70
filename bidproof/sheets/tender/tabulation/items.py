"""Which rows are the same item, and what each item is called."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from bidproof.sheets.grid import Remarks, folded
from bidproof.sheets.qualifiers import is_same_unit
from bidproof.sheets.tender.tabulation.figures import Figure, Line
from bidproof.sheets.tender.tabulation.headings import party_of

_LONGEST = 120


@dataclass
class Item:
    """Its first row, and everyone's figures from all of its rows."""

    line: Line
    figures: dict[str, Figure] = field(default_factory=dict)
    id: str = ""


def items_of(lines: list[Line], remarks: Remarks) -> list[Item]:
    """Rows are one item where they name it alike for different bidders."""
    times = Counter((_name(line), name) for line in lines for name in _bidders(line))
    repeated = {key for (key, _), count in times.items() if count > 1}
    found: dict[Hashable, list[Item]] = {}
    taken, items = Counter[tuple[Hashable, str]](), []
    for line in lines:
        key: Hashable = _name(line)
        if key in repeated or not line.by_rows:
            key = key, folded(line.description), line.quantity
        alike, names = found.setdefault(key, []), _bidders(line)
        turn = min((taken[key, name] for name in names), default=len(alike))
        if turn >= len(alike) or _clashes(alike[turn], line):
            turn = len(alike)
            alike.append(Item(line))
            items.append(alike[turn])
        _join(alike[turn], line, remarks)
        for name in names:
            taken[key, name] = turn + 1
    for first, *others in found.values():
        for item in (x for x in others if x.line.by_rows and len(x.figures) < len(first.figures)):
            remarks.fault(
                item.line.where,
                f"prices the item of {first.line.where} again: keep one price for each bidder, or "
                "give the two items different codes",
            )
    _give_ids(items)
    return items


def _name(line: Line) -> Hashable:
    section = line.section if line.by_rows else ""
    return line.contract, section, folded(line.code or line.description or line.number)


def _bidders(line: Line) -> list[str]:
    """In a row for one bidder, that may be the estimate."""
    names = list(line.figures)
    return names[:1] if line.by_rows else [x for x in names if party_of(x) != "estimate"]


def _clashes(item: Item, line: Line) -> bool:
    shared = (name for name in _bidders(line) if name in item.figures)
    return any(item.figures[name].price != line.figures[name].price for name in shared)


def _join(item: Item, line: Line, remarks: Remarks) -> None:
    first = item.line
    other_unit = line.unit and first.unit and not is_same_unit(line.unit, first.unit)
    if line.quantity != first.quantity or other_unit:
        cause = f"has another quantity or unit than the same item in {first.where}"
        remarks.fault(line.where, f"{cause}: make them the same, or give the items different codes")
    for name, figure in line.figures.items():
        known = item.figures.get(name)
        if known is None or known.price is None:
            item.figures[name] = figure
        elif figure.price not in (None, known.price):
            remarks.warn(figure.place, f"differs from that in {first.where}, which is used")


def _give_ids(items: list[Item]) -> None:
    """The code, or else the description. One that repeats gets its line's number, or its row's."""
    names = [(x.line.code or x.line.number or x.line.description)[:_LONGEST].strip() for x in items]
    times = Counter(map(folded, names))
    taken = {name for name, count in times.items() if count == 1}
    for item, name in zip(items, names, strict=True):
        line, item.id = item.line, name
        if not name or times[folded(name)] > 1:
            mark = f"line {line.number[:12]}" if line.code and line.number else f"row {line.row}"
            item.id, copy = f"{name[:90]} ({mark})".strip(), 1
            while folded(item.id) in taken:
                copy += 1
                item.id = f"{name[:90]} ({mark}, {copy})".strip()
            taken.add(folded(item.id))
