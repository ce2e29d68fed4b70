"""Names and codes that are known, as they come back from a spreadsheet."""

import re
from collections.abc import Iterable
from decimal import Decimal

from bidproof.sheets.grid import Cell, Number, folded
from bidproof.sheets.table.header import text_of
from rules.values.models import unknown
from rules.values.numbers import written

_NUMBER = re.compile(r"\+?([0-9]{1,40}[.,]?[0-9]{0,40}|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_GUARDED = re.compile(r"'+[=+\-@＝＋－＠]")


class Names:
    """Names that are known, to be recognised whatever their case or width."""

    def __init__(self, kind: str, known: Iterable[str]) -> None:
        self._kind, self._known, self._hints = kind, dict.fromkeys(known), 0
        self._folded: dict[str, str | None] = {}
        self._numbers: dict[Decimal, list[str]] = {}
        for name in self._known:
            key = folded(name)
            self._folded[key] = None if key in self._folded else name
            if (value := _as_number(name)) is not None:
                self._numbers.setdefault(value, []).append(name)

    def find(self, text: str) -> str | None:
        """The name that some text means, if just one. Our CSV's guard against formulas may stay."""
        if text in self._known:
            return text
        found = self._folded.get(folded(text))
        return self.find(text[1:]) if found is None and _GUARDED.match(text[:20]) else found

    def meant_by(self, cell: Cell) -> list[str]:
        """Each name that a cell may be. A spreadsheet turns 00123 into 123, and 1.10 into 1.1."""
        found = self.find(text := text_of(cell))
        if found and not (isinstance(cell, Number) and text == written(cell.value)):
            return [found]
        return self._alike(cell.value if isinstance(cell, Number) else _as_number(text))

    def twins(self, name: str) -> list[str]:
        """Other names that a spreadsheet would save as this one."""
        if not self._numbers or (value := _as_number(name)) is None:
            return []
        is_saved_so = written(value) == name
        return [other for other in self._alike(value) if other != name and is_saved_so]

    def fault(self, text: str) -> str:
        """Why it means none. Suggestions are slow, so only the first faults get them."""
        self._hints += len(self._known)
        return unknown(self._kind, text[:120], self._known if self._hints < 200_000 else ())

    def _alike(self, number: Decimal | None) -> list[str]:
        return [] if number is None else self._numbers.get(number, [])


def _as_number(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
