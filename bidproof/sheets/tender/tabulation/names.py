"""Which of the words over a column are a bidder's name, among titles, addresses and labels."""

from collections import Counter

from bidproof.sheets.grid import Number, folded
from bidproof.sheets.tender.tabulation.blocks import Block, is_figure
from bidproof.sheets.tender.tabulation.headings import Heading, declared, heading_of, party_of

_MOST_ABOVE = 12
Names = dict[int, str]
"""By column."""


def name_rows(block: Block, headings: dict[int, dict[int, Heading]]) -> tuple[Names, list[int]]:
    """The name over each column that has one, and the rows in which the names stand."""
    rows = {
        row: _names_in(block, row, headings) for row in (*block.above[-_MOST_ABOVE:], *block.header)
    }
    counts = {row: _count(names) for row, names in rows.items()}
    main = _main_rows(block, counts, min(headings, default=0))
    found: dict[int, tuple[int, str]] = {}
    for row in main:
        found = {n: (row, x) for n, x in rows[row].items() if party_of(x) != "placeholder"} | found
    for row in reversed(rows):  # an estimate is often headed on a line of its own
        near = row in block.header or row >= min(main, default=block.header[0]) - 1
        for column, name in rows[row].items():
            if near and party_of(name) == "estimate" and not _is_bidder(found.get(column)):
                found[column] = row, name
    for row in main if any(map(_is_bidder, found.values())) else reversed(rows):
        found = {n: (row, x) for n, x in rows[row].items() if not x.isdigit()} | found
    names = {column: name for column, (_, name) in found.items()}
    return names, sorted({row for row, _ in found.values()})


def is_about_another(label: str, names: set[str]) -> bool:
    """Whether a header is such as `Ash lead time`, where Ash is among these folded names."""
    words = folded(label).split()
    for at in range(1, len(words)):
        for name, rest in ((words[:at], words[at:]), (words[at:], words[:at])):
            if " ".join(name) in names:
                said = " ".join(rest)
                return bool(heading_of(said).role) or party_of(said) in ("attribute", "derived")
    return False


def _is_bidder(found: tuple[int, str] | None) -> bool:
    return found is not None and party_of(found[1]) == "bidder"


def _count(names: Names) -> int:
    return len({x for x in names.values() if party_of(x) in ("bidder", "doubtful", "estimate")})


def _names_in(block: Block, row: int, headings: dict[int, dict[int, Heading]]) -> Names:
    """Less what cannot be a name: a figure, `Date: 4 May`, and a label that every bidder has."""
    own = {column: one[row] for column, one in headings.items() if row in one and one[row].name}
    repeats = Counter((one.name, one.kind) for one in own.values())
    is_label = row == block.header[-1] and len({*block.above[-1:], *block.header}) > 1
    names = {}
    for column, one in own.items():
        cell = block.sheet.rows[row][column]
        figure = isinstance(cell, Number) or (is_figure(cell) and not one.name[0].isalpha())
        if (figure and row not in block.header) or (":" in one.name and not declared(one.name)):
            continue
        if not (is_label and one.kind and repeats[one.name, one.kind] > 1):
            names[column] = one.name
    return names


def _main_rows(block: Block, counts: dict[int, int], first: int) -> list[int]:
    """The fullest row of names, after those like it just above: an address stands under a name."""
    if not (most := max(counts.values())):
        return []
    for row, count in counts.items():
        left = (block.text(row, n) for n in block.sheet.rows[row] if n < first)
        if 2 * count >= most and any(heading_of(text).role == "supplier" for text in left):
            return [row]
    enough = max(most - 1, min(most, 2))
    rows = [max(row for row, count in counts.items() if count >= enough)]
    while counts.get(rows[0] - 1, 0) >= enough:
        rows.insert(0, rows[0] - 1)
    return rows
