"""A table's numbers, each with all that qualifies it: its header, its format and its row."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Cell, Unusable
from bidproof.sheets.numerals import Numerals, fault_of, is_no_bid
from bidproof.sheets.qualifiers import (
    Basis,
    Kind,
    Meaning,
    Measure,
    NotUnderstoodError,
    is_same_unit,
    qualifier_of,
    words_of,
)
from bidproof.sheets.table.header import Header, declared, text_of
from bidproof.sheets.table.names import Names
from rules.values.numbers import EXACT, PLACES, round_down, written

_ROLES = ("unit", "per", "currency", "discount")
_HEADER = "header"


class _Context(NamedTuple):
    """What a row says of its numbers. Most rows of a sheet say the same."""

    item_unit: str | None
    unit: Cell | None
    per: Cell | None
    currency: Cell | None
    discount: Cell | None


class _Verdict:
    """What is done to every number of one column that has the same qualifiers."""

    def __init__(self) -> None:
        self.factor = Fraction(1)
        self.conversion = ""
        self.currency: str | None = None
        self.faults: list[tuple[str, str]] = []
        """Each with the name of the column that it is in, or `_HEADER`."""
        self.is_plain = False


class Amounts:
    """Turns cells into amounts for one unit and one period, or notes why it cannot."""

    def __init__(self, header: Header, basis: Basis, units: Mapping[str, str] | None) -> None:
        """`units` are the items'. Without them, a `unit` column says what each row's is."""
        self.basis, self._header, self._units = basis, header, units
        self.stated: frozenset[str] | None = None
        """The currencies that text around the table says its prices are in."""
        self._items: Names | None = None
        self._item_at = header.at.get("item", 0)
        self._beside = [header.beside.get(role, 0) for role in _ROLES]
        self._row, self._context = 0, _Context(None, None, None, None, None)
        self._verdicts: dict[tuple[str, Kind | None, str, _Context], _Verdict] = {}
        self._own_units: dict[str, str] = {}
        """The first unit that was named in each column that may have any, such as a weight."""
        self._said: set[tuple[int, str, str]] = set()

    def read(
        self, row: int, name: str, cell: Cell, kind: Kind | None, numerals: Numerals
    ) -> tuple[Decimal | None, str | None]:
        """A cell's amount, and its currency if anything states one."""
        try:
            value, beside = numerals.split(cell)
        except ValueError as error:
            self._say(row, name, str(error))
            return None, None
        if row != self._row:
            self._row, self._context = row, self._context_of(row)
        if "*" in beside:
            place = self._header.place(row, name)
            self._header.remarks.warn_rows(place, "has an asterisk, and is read without it")
        key = (name, kind, beside, self._context)
        if (verdict := self._verdicts.get(key)) is None:
            verdict = self._verdicts[key] = self._judge(name, kind, cell, beside, numerals)
        if verdict.is_plain:
            return value, verdict.currency
        for column, cause in verdict.faults:
            if column == _HEADER:
                self._say(self._header.row, name, cause)
            else:
                self._say(row, column or name, cause or self._own_fault(name, kind, cell, beside))
        return None if verdict.faults else self._scaled(row, name, value, verdict), verdict.currency

    def _context_of(self, row: int) -> _Context:
        cells = self._header.sheet.rows[row]
        unit, per, currency, discount = map(cells.get, self._beside)
        if self._units is None:
            return _Context(None if unit is None else text_of(unit), None, per, currency, discount)
        item = cells.get(self._item_at, "")
        if (own := self._units.get(item) if isinstance(item, str) else None) is None:
            self._items = self._items or Names("item", self._units)
            own = next(map(self._units.get, self._items.meant_by(item)), None)
        return _Context(own, unit, per, currency, discount)

    def _measure(self, name: str, kind: Kind | None) -> tuple[Measure, str | None]:
        """With the unit that it must be in, if that is known."""
        measure = self._header.layout.measure(declared(name), kind)
        is_own = self._header.layout.columns[declared(name)].own_unit
        counts = measure.is_unit_price or (measure.kind == "quantity" and not is_own)
        return measure, self._context.item_unit if counts else None

    def _own_fault(self, name: str, kind: Kind | None, cell: Cell, beside: str) -> str:
        """Why what stands in a cell beside its number is refused, if it is."""
        try:
            self.basis.meaning(words_of(beside), *self._measure(name, kind))
        except ValueError as error:
            return fault_of(cell, error)
        return ""

    def _judge(
        self, name: str, kind: Kind | None, cell: Cell, beside: str, numerals: Numerals
    ) -> _Verdict:
        verdict, (measure, unit) = _Verdict(), self._measure(name, kind)
        headed, own = self._of_header(name, measure, unit, verdict), Meaning()
        if self._own_fault(name, kind, cell, beside):
            verdict.faults.append(("", ""))
        else:
            own = self.basis.meaning(words_of(beside), measure, unit)
        self._doubt_marks(name, beside)
        meanings = [headed, own]
        theirs = self._context.unit
        if unit is not None and theirs is not None and not is_same_unit(text_of(theirs), unit):
            cause = f"is {text_of(theirs)[:40]!r}, and the item's unit is {unit!r}"
            verdict.faults.append(("unit", f"{cause}: give prices and quantities in that"))
        if measure.is_unit_price:
            meanings += self._of_row(name, measure, unit, verdict)
        self._combine(name, meanings, verdict)
        if own.percent:
            verdict.factor /= 100
        elif headed.percent:
            verdict.factor, verdict.conversion = Fraction(1, 100), "is in per cent"
        if declared(name) == "price":
            self._discount(name, verdict, numerals)
        elif declared(name) == "cost" and not any(one.lot for one in meanings):
            self._doubt_cost(name)
        verdict.is_plain = verdict.factor == 1 and not verdict.faults
        return verdict

    def _of_header(
        self, name: str, measure: Measure, unit: str | None, verdict: _Verdict
    ) -> Meaning:
        try:
            return self.basis.meaning(self._header.words[name], measure, unit)
        except NotUnderstoodError as error:
            cause = f"has {str(error)!r} in its header, which is not understood"
            if measure.kind == "share":
                self._say(self._header.row, name, cause, warning=True)
            else:
                advice = "give the plain amount, under a header without that"
                verdict.faults.append((_HEADER, f"{cause}: {advice}"))
        except ValueError as error:
            verdict.faults.append((_HEADER, f"is {error}"))
        return Meaning()

    def _of_row(
        self, name: str, measure: Measure, unit: str | None, verdict: _Verdict
    ) -> list[Meaning]:
        meanings = [Meaning(currencies=self.stated)]
        for role, cell in (("per", self._context.per), ("currency", self._context.currency)):
            # A private cost that is headed "per unit" is so, whatever the price is for.
            if cell is None or (name == "cost" and role == "per" and "per" in self._words(name)):
                continue
            words = (*["per"] * (role == "per"), *words_of(text_of(cell)), *self._words(role))
            try:
                if isinstance(cell, Unusable):
                    verdict.faults.append((role, cell.why))
                meanings.append(self.basis.meaning(words, measure, unit))
            except NotUnderstoodError:
                wanted = "a number of units" if role == "per" else self.basis.currency
                verdict.faults.append((role, f"is {text_of(cell)[:40]!r}, which is not {wanted}"))
            except ValueError as error:
                verdict.faults.append((role, f"says that the price is {error}"))
        return meanings

    def _words(self, name: str) -> tuple[str, ...]:
        return self._header.words.get(name, ())

    def _combine(self, name: str, meanings: list[Meaning], verdict: _Verdict) -> None:
        lots = sorted({one.lot for one in meanings if one.lot})
        if len(lots) > 1:
            verdict.faults.append((name, f"is said to be per {lots[0]:,} and per {lots[1]:,}"))
        elif lots and lots != [1]:
            verdict.factor /= lots[0]
            verdict.conversion = f"is for {lots[0]:,} units"
        if stated := [one.currencies for one in meanings if one.currencies]:
            shared = frozenset.intersection(*stated)
            if self.basis.currency in shared or len(shared) == 1:
                verdict.currency = min(shared, key=lambda code: code != self.basis.currency)
            else:
                codes = " or ".join(sorted(shared or frozenset.union(*stated)))
                verdict.faults.append((name, f"could be in {codes}: state one currency"))
        for doubt in (one.doubt for one in meanings if one.doubt):
            self._say(self._header.row, name, doubt, warning=True)

    def _doubt_marks(self, name: str, beside: str) -> None:
        """What stands beside a number and changes nothing may still have been meant to."""
        if self._header.layout.columns[declared(name)].own_unit:
            for unit in filter(None, map(v.UNITS.get, words_of(beside)[:1])):
                if (first := self._own_units.setdefault(name, unit)) != unit:
                    cause = f"is in {unit}, and another row is in {first}: neither is converted"
                    self._say(self._row, name, cause, warning=True)

    def _doubt_cost(self, name: str) -> None:
        """A lot in the price's header says nothing of the cost, which may well be for one too."""
        lot = qualifier_of(self._words("price")).lot
        if lot and lot > 1 and v.PER.isdisjoint(self._words(name)):
            cause = f"is read as the cost of one unit, though the price is for {lot:,}"
            advice = f"head it 'cost per {lot}' or 'cost per unit'"
            self._say(self._header.row, name, f"{cause}: {advice}", warning=True)

    def _discount(self, name: str, verdict: _Verdict, numerals: Numerals) -> None:
        """Only a plain percentage is taken off, and only from a price that is not net already."""
        cell = self._context.discount
        if cell is None or is_no_bid(cell):
            return
        headed = set(self._words("discount")) - v.FILLERS
        with suppress(ValueError):
            off, beside = numerals.split(cell)
            if not off:
                return
            is_percent = beside == "%" or (not beside and "%" in headed and off >= 1)
            is_net = not v.NET.isdisjoint(self._words(name))
            if is_percent and headed <= {"%"} and 0 < off < 100 and not is_net:
                verdict.factor *= 1 - Fraction(off) / 100
                less = f"has a discount of {written(off)}% taken off"
                verdict.conversion = " and ".join(filter(None, (verdict.conversion, less)))
                return
        cause = "is not plainly a percentage to take off the price"
        verdict.faults.append(("discount", f"{cause}: give the final price, and delete the column"))

    def _scaled(self, row: int, name: str, value: Decimal, verdict: _Verdict) -> Decimal | None:
        place, remarks = self._header.place(row, name), self._header.remarks
        if not verdict.conversion:
            return value.scaleb(-2, EXACT)
        if verdict.conversion == "is in per cent" and 0 < value < 1:
            remarks.warn_rows(place, "is under 1 in a column of per cent, so 0.3 is read as 30%")
            return value
        exact = Fraction(value) * verdict.factor
        if (scaled := round_down(exact, PLACES)) != exact:
            cause = f"{verdict.conversion}, which gives no exact price for one: give that"
            self._say(row, name, cause)
            return None
        # A cost is private, and a warning may be logged.
        example = "" if name.startswith("cost") else f"{written(value)} as {written(scaled)}"
        remarks.warn_rows(place, f"{verdict.conversion}, and is read accordingly", example)
        return Decimal(written(scaled))

    def _say(self, row: int, name: str, cause: str, *, warning: bool = False) -> None:
        if (row, name, cause) not in self._said:
            self._said.add((row, name, cause))
            remarks = self._header.remarks
            (remarks.warn if warning else remarks.fault)(self._header.place(row, name), cause)
