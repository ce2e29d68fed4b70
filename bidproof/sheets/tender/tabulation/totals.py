"""Rows that are no items: checking totals against the items, and telling them from lump sums."""

from bisect import bisect_right
from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import accumulate, pairwise

from bidproof.sheets.grid import Remarks
from bidproof.sheets.qualifiers import words_of
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.figures import CENT, Figure, Line
from bidproof.values.figures import money, nearest
from rules.values.numbers import EXACT, ONE, ZERO

_MOST_RUNS = 40


class _Sums:
    """One party's running sums, at each row that is no item."""

    def __init__(self) -> None:
        self.at: list[int] = []
        self.worked: list[Decimal] = []
        """Quantity times price."""
        self.written: list[Decimal] = []
        """The extensions as they stand, with charges such as tax."""
        self.prices: list[Decimal] = []

    def add(self, position: int, worked: Decimal, written: Decimal, price: Decimal) -> None:
        self.at.append(position)
        for sums, amount in ((self.worked, worked), (self.written, written), (self.prices, price)):
            sums.append(EXACT.add(sums[-1] if sums else ZERO, amount))

    def upto(self, sums: list[Decimal], position: int) -> Decimal:
        count = bisect_right(self.at, position)
        return sums[count - 1] if count else ZERO


class Totals:
    """Sorts out the rows that have no quantity. Those that are lump sums are given one."""

    def __init__(self, lines: list[Line], remarks: Remarks) -> None:
        self._lines, self._remarks = lines, remarks
        self.agreed = self.disagreed = 0
        self.headings: list[Line] = []
        self._charges: set[int] = set()
        if all(line.quantity is not None for line in lines):
            return
        with localcontext(EXACT):
            self._sort_out()
            self._add_up()
            for position, line in enumerate(lines):
                for name, figure in line.figures.items() if line.is_total else ():
                    self._check(position, name, figure)

    def _sort_out(self) -> None:
        self._add_up()
        after_total, section = False, ""
        for position, line in enumerate(self._lines):
            figures = {name: x for name, x in line.figures.items() if x.amount}
            if line.quantity is None and not line.is_total:
                if not figures:
                    self.headings.append(line)
                elif any(self._is_sum(position, name, x) for name, x in figures.items()):
                    line.is_total = True
                else:
                    self._without_quantity(position, line, after_total)
                if line.quantity is None and position not in self._charges:
                    section = line.label
            if line.quantity is not None:
                line.heading = section
            after_total = line.is_total or (after_total and line.quantity is None)

    def _without_quantity(self, position: int, line: Line, after_total: bool) -> None:
        figures = [one for one in line.figures.values() if one.amount]
        coded = bool((line.code or line.number) and line.description)
        charge = not coded and not w.NOT_ITEMS.isdisjoint(words_of(line.label))
        if coded and all(one.whole for one in figures):
            line.quantity, line.unit = ONE, line.unit or "lump sum"
            for one in figures:
                one.price = one.whole
            self._remarks.warn(line.where, "has amounts but no quantity, and is read as a lump sum")
        elif after_total or not line.label or charge:
            self._charges.add(position)
            shown = ", ".join(money(one.amount) for one in figures[:8])
            cause = f"{line.label[:80]!r} has no quantity, so its figures ({shown}) have no part in"
            self._remarks.warn(
                line.where, f"{cause} the award; give it a quantity if it is an item"
            )
        else:
            cause = "has prices but no quantity: add one, or 'LS' for a lump sum, or delete the row"
            self._remarks.fault(line.where, f"{line.label[:80]!r} {cause}")

    def _add_up(self) -> None:
        self._sums: dict[str, _Sums] = {}
        self._breaks = [-1, *(n for n, x in enumerate(self._lines) if x.quantity is None)]
        self._breaks.append(len(self._lines))
        for position, line in enumerate(self._lines):
            for name, one in line.figures.items():
                sums = self._sums.get(name) or self._sums.setdefault(name, _Sums())
                if line.quantity is not None and one.price:
                    worked = nearest(line.quantity * one.price.value, 2)
                    sums.add(position, worked, one.amount or worked, one.price.value)
                elif position in self._charges:
                    sums.add(position, ZERO, one.amount or ZERO, ZERO)

    def _runs(self, position: int, name: str, kind: str) -> Iterator[Decimal]:
        """What a total may be of: the rows to any break, a section, or the first and another."""
        sums, at = self._sums[name], bisect_right(self._breaks, position) - 1
        near = self._breaks[max(at - _MOST_RUNS, 0) : at + _MOST_RUNS]
        upto = [sums.upto(getattr(sums, kind), n) for n in (-1, *near, len(self._lines))]
        here = sums.upto(getattr(sums, kind), position)
        sections = [after - before for before, after in pairwise(upto) if after != before]
        yield from (here - x for x in reversed(upto) if x < here)
        yield from (x - here for x in upto if x > here)
        yield from sections
        yield from accumulate(sections)
        yield from (sections[0] + other for other in sections[1:])

    def _matches(self, position: int, name: str, amount: Decimal, kind: str) -> bool:
        slack = CENT * min(len(self._sums[name].at), 5)  # lines may be added up unrounded
        return any(abs(amount - run) <= slack for run in self._runs(position, name, kind))

    def _is_sum(self, position: int, name: str, figure: Figure) -> bool:
        """Whether a figure with no word of a total is that of the items next to it."""
        sums, at = self._sums[name], bisect_right(self._breaks, position) - 1
        upto = [sums.upto(sums.written, n) for n in (-1, *self._breaks[at - 1 : at + 2])]
        runs = upto[2], upto[2] - upto[1], upto[3] - upto[2]
        return any(abs(run - (figure.amount or ZERO)) <= CENT for run in runs if run)

    def _check(self, position: int, name: str, figure: Figure) -> None:
        if not (amount := figure.amount):
            return
        if self._matches(position, name, amount, "worked"):
            self.agreed += 1
            return
        self.disagreed += 1
        if self._matches(position, name, amount, "written"):
            cause = "adds up only with extensions or charges that the award does not use"
        elif self._matches(position, name, amount, "prices"):
            cause = "is the sum of the unit prices"
            if not figure.labelled:
                self._remarks.fault(
                    figure.place,
                    "is the plain sum of its column, which may thus hold extensions: if it holds "
                    f"unit prices, head it '{name} unit price'; if not, add a column of those",
                )
        else:
            cause = "is not the sum of its items"
        runs = self._runs(position, name, "worked")
        worked = min(runs, key=lambda run: abs(run - amount), default=ZERO)
        self._remarks.warn(
            figure.place,
            f"the total of {money(amount)} {cause}; quantity times price gives {money(worked)}",
        )
