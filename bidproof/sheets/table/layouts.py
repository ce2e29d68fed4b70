"""The columns that a kind of table may have, and which of them a header's text names."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark
from bidproof.sheets.grid import Cell, Row, Sheet, keyword
from bidproof.sheets.qualifiers import Kind, Measure, Words, qualifier_of, whole_number, words_of
from rules.markets.offers import MAX_TIERS

_HEADER_ROWS = 100
_LONGEST_NAME = 7
"""In words and signs."""
_SETS_OFF = v.PER | {"(", "[", "in"}


class Column(NamedTuple):
    """`kind` is None for text.

    Money that is called `price`, `cost` or `…_price` is for one unit, so it may be given per 100.
    """

    kind: Kind | None = None
    required: bool = False
    aliases: tuple[str, ...] = ()
    own_unit: bool = False
    """Whether a quantity is in some other unit than its item's, as a weight is."""
    stands_alone: bool = False
    """Whether it may have a row of its own, which is then no total even if it adds up."""


class Heading(NamedTuple):
    """A header, read."""

    name: str
    rest: Words = ()
    """Its other words, which qualify the column."""
    sure: bool = True
    """If not, it only begins with the name, and is that column if no other is."""
    tier: int = 1
    """As in `price 2`."""
    least: int | None = None
    """As in `price 100+`."""


class Layout:
    """The columns that a kind of table may have."""

    def __init__(self, **columns: Column) -> None:
        self.columns = columns
        self.named = {alias: name for name in columns for alias in sorted(v.ALIASES.get(name, ()))}
        self.named |= {keyword(a): name for name, c in columns.items() for a in (name, *c.aliases)}
        self.has_breaks = {"price", "min_quantity"} <= columns.keys()
        self._heading = lru_cache(maxsize=4096)(self._read)

    def measure(self, name: str, kind: Kind | None = None) -> Measure:
        """What a column's numbers are."""
        column = self.columns[name]
        kind = kind or column.kind or "quantity"
        is_unit_price = kind == "money" and (name in ("price", "cost") or name.endswith("_price"))
        own = frozenset(words_of(name)) | v.COLUMN_WORDS.get(name, frozenset())
        return Measure(kind, is_unit_price, name == "volume", own)

    def heading(self, cell: Cell | None) -> Heading | None:
        """What a cell says, as a header."""
        return self._heading(cell) if isinstance(cell, str) and len(cell) <= 200 else None

    def name_of(self, cell: Cell) -> str | None:
        """The column that a header surely names, whatever qualifies it."""
        found = self.heading(cell)
        return found.name if found and found.sure else None

    def score(self, row: Row) -> int:
        """How many different columns a row would name, as a header."""
        return len(set(map(self.name_of, islice(row.values(), 500))) - {None})

    def header_of(self, sheet: Sheet) -> tuple[int, int]:
        """The score and the number of the first of the best rows."""
        rows = islice(sheet.rows.items(), _HEADER_ROWS)
        score, number = max(((self.score(row), -number) for number, row in rows), default=(0, 0))
        return score, -number

    def _read(self, text: str) -> Heading | None:
        words = words_of(text)
        if name := self.named.get(keyword(text)):
            signs = (word for word in words if not word[-1].isalnum() and word not in "#?/&+")
            return Heading(name, tuple(signs))
        if role_of(text):
            return None
        unsure = None
        for name, before, after in self._names_in(words):
            set_off = not before and after[0] in _SETS_OFF
            if self.columns[name].kind is None:
                if set_off:
                    return Heading(name, after)
            elif self.has_breaks and (found := self._break(name, (*before, *after))):
                return found
            elif set_off or self._is_understood(name, (*before, *after)):
                return Heading(name, (*before, *after))
            elif not before:
                unsure = unsure or Heading(name, after, sure=False)
        return unsure

    def _names_in(self, words: Words) -> Iterator[tuple[str, Words, Words]]:
        """Each run of words that is a column's name, with the words before and after it."""
        for start in range(min(len(words), _LONGEST_NAME)):
            for end in range(min(len(words), start + _LONGEST_NAME), start, -1):
                if words[start].isalnum() and words[end - 1].isalnum() and end - start < len(words):
                    key = "".join(filter(str.isalnum, words[start:end]))
                    if name := self.named.get(key):
                        yield name, words[:start], words[end:]
                    elif self.has_breaks and key in v.BREAK_QUANTITIES:
                        rest = (*words[:start], *words[end:])
                        found = self._break("min_quantity", rest)
                        if found and set(found.rest) <= v.FILLERS:
                            yield "min_quantity", words[:start], words[end:]

    def _is_understood(self, name: str, words: Words) -> bool:
        own = self.measure(name).words | v.TAXES
        others = [word for word in qualifier_of(words).others if word not in own]
        return not others or (len(others) == 1 and len(others[0]) < 4 and is_mark(others[0]))

    def _break(self, name: str, words: Words) -> Heading | None:
        """A price, minimum or cost of a further tier, which stands beside the first."""
        if name not in ("price", "min_quantity", "cost"):
            return None
        at = next((n for n, word in enumerate(words) if word[0].isdigit()), None)
        if at is None or (at and words[at - 1] in v.PER):
            return None
        number = 0 if words[at] == "0" else whole_number(words[at])
        before, after = words[:at], words[at + 1 :]
        if number is None:
            return None
        if before[-2:] == (">", "="):
            before = (*before[:-2], "≥")
        is_range = bool(re.fullmatch(r"(-|–|to|bis) [0-9].*", " ".join(after[:2])))
        is_least = is_range or not v.FROM.isdisjoint(before) or not v.UPWARD.isdisjoint(after[:2])
        if name == "price" and is_least:
            after = after[2:] if is_range else after
            upward = next((n for n, word in enumerate(after) if word not in v.UPWARD), len(after))
            rest = (*(word for word in before if word not in v.FROM), *after[upward:])
            return Heading(name, rest, self._is_understood(name, rest), least=number)
        rest = (*(word for word in before if word not in v.BREAK_WORDS | {"#"}), *after)
        is_size = bool(after) and (after[0] in v.UNITS or after[0] in v.PERIODS)
        if 1 <= number <= min(MAX_TIERS, 9 if rest == (*before, *after) else 99) and not is_size:
            return Heading(name, rest, tier=number)
        return None


def role_of(text: str) -> tuple[str, Words] | None:
    """What a column is that no layout need declare, and the words in brackets after its name.

    It is `per`, `unit`, `currency` or `discount`, which qualify a price; `note`; or `ordinary`.
    """
    head, *rest = re.split(r"[(\[]", text[:200], maxsplit=1)
    roles = {**v.QUALIFYING, "note": v.NOTE_COLUMNS, "ordinary": v.ORDINARY_COLUMNS}
    for role, names in roles.items():
        if keyword(head) in names or (role == "ordinary" and text in ("#", "№")):
            return role, words_of("".join(rest))
    words = words_of(text[:200])
    if v.DISCOUNTS.isdisjoint(words) or "money" in map(v.SUBJECTS.get, words):
        return None
    return "discount", tuple(word for word in words if word not in v.DISCOUNTS)
