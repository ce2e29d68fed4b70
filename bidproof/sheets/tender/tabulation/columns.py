"""What each column under a header holds, and whose prices are where."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

from bidproof.sheets.grid import MAX_COLUMNS, Remarks, folded
from bidproof.sheets.numerals import is_no_bid, readings_of
from bidproof.sheets.qualifiers import Words, words_of
from bidproof.sheets.tender.tabulation.blocks import Block, is_figure
from bidproof.sheets.tender.tabulation.headings import Heading, declared, kind_first, party_of
from bidproof.sheets.tender.tabulation.names import is_about_another, name_rows
from rules.values.errors import InputError

_SAMPLE = 200
_ONCE = ("quantity", "unit", "per", "currency")


@dataclass
class Prices:
    """The columns of one bidder or estimate. With a row for each bidder, it has no name."""

    name: str
    first: int
    price: int | None = None
    extension: int | None = None
    qualifier: Words = ()
    labelled: bool = False
    """Whether the header says that the prices are for a unit."""
    beside: dict[str, int] = field(default_factory=dict)
    """Its own columns for a quantity, a unit, a lot or a currency."""

    @property
    def columns(self) -> list[int]:
        """Those that hold money."""
        return [column for column in (self.price, self.extension) if column]


class Columns:
    """A block's layout. `side` has the columns that describe an item, by role."""

    def __init__(self, block: Block, remarks: Remarks) -> None:
        self._block, self._remarks = block, remarks
        rows = block.sheet.rows
        self._filled = {n for row in block.body for n in rows[row]}
        every = sorted(self._filled.union(*(rows[row] for row in block.header)))
        if widths := block.sheet.widths:  # in CSV, a field past the header is a fault of its row
            every = [n for n in every if n <= max(widths[row] for row in block.header)]
        if len(every) > MAX_COLUMNS:
            raise InputError(f"has more than {MAX_COLUMNS} columns")
        self._headings = {column: block.headings(column) for column in every}
        self._split_kinds()
        self.side: dict[str, int] = {}
        self.naming: list[int] = []
        """Columns that name an item, where none is headed as its code or description."""
        self.unused: list[int] = []
        self.name_rows: list[int] = []
        self._names: set[str] = set()
        roles = self._roles()
        for column, role in roles.items():
            self.side.setdefault(role, column)
        if "quantity" not in self.side:
            raise InputError(f"{block.at(block.header[0])}: head one column 'Quantity'")
        rest = [column for column in every if column not in roles]
        if not self.side.keys() & {"item", "description"}:
            left = (n for n in rest if n < self.side.get("quantity", 0))
            self.naming = [n for n in left if n == every[0] or not self._has_figures(n)]
        rest = [column for column in rest if column not in self.naming]
        nameless = [n for n in rest if self._own(n).kind and not self._own(n).name]
        priced = [n for n in nameless if self._own(n).kind == "price"]
        self.by_rows = "supplier" in self.side and 0 < len(nameless) <= 3 and len(priced) <= 1
        self.prices = self._by_rows(rest, nameless) if self.by_rows else self._by_columns(rest)
        self._place_others(roles)
        self.unused = [column for column in self.unused if column in self._filled]

    def quantity_qualifier(self) -> Words:
        """What the header says of the quantities."""
        headings = self._headings[self.side["quantity"]]
        return tuple(x for n in self._block.header if n in headings for x in headings[n].qualifier)

    def _split_kinds(self) -> None:
        last = self._block.header[-1]
        own = [one for one in self._headings.values() if last in one and not one[last].kind]
        times = Counter(kind_first(one[last]).kind for one in own)
        for one in own:
            if times[(split := kind_first(one[last])).kind] > 1:
                one[last] = split

    def _own(self, column: int) -> Heading:
        """The lowest heading in the header itself that says more than a currency."""
        own = [one for row, one in self._headings[column].items() if row in self._block.header]
        return next((x for x in reversed(own) if x.role or x.kind or x.name), Heading())

    def _roles(self) -> dict[int, str]:
        roles: dict[int, str] = {}
        for column, headings in self._headings.items():
            own = [x.role for row, x in headings.items() if row in self._block.header and x.role]
            if not own or self._own(column).kind:
                continue
            if own[-1] == "unit" and "quantity" in roles.values() and self._has_figures(column):
                headings[self._block.header[-1]] = Heading(kind="price")  # Unit, beside Total
                continue
            roles[column] = "quantity" if "quantity" in own else own[-1]
        return roles

    def _has_figures(self, column: int) -> bool:
        cells = (
            self._block.sheet.rows[row].get(column) for row in self._block.body[: _SAMPLE * 10]
        )
        figures = [is_figure(cell) for cell in cells if not is_no_bid(cell)]
        return 2 * sum(figures) >= len(figures) > 0

    def _by_rows(self, rest: list[int], nameless: list[int]) -> list[Prices]:
        prices = [Prices("", nameless[0])]
        for column in sorted(nameless, key=lambda n: self._own(n).kind != "price"):
            self._take(prices[0], column, self._own(column).kind)
        for column in (n for n in rest if n not in nameless):
            one = self._own(column)
            if one.name and party_of(one.name) == "estimate" and self._has_figures(column):
                self._start_or_extend(prices, column, one.name, one.kind)
            else:
                self.unused.append(column)
        return prices

    def _by_columns(self, rest: list[int]) -> list[Prices]:
        start = min((n for n in rest if n > self.side.get("quantity", 0)), default=0)
        start = min([start, *(n for n in rest if self._own(n).kind)]) if start else 0
        texts = {n: x for n, x in self._headings.items() if n in rest or n > self._last_side()}
        names, self.name_rows = name_rows(self._block, texts)
        self._names = {folded(name) for name in names.values()}
        prices: list[Prices] = []
        labelled = [n for n in rest if self._kind(n) == "price" and self._is_bidder(names.get(n))]
        for column in texts:
            name, kind, own = names.get(column, ""), self._kind(column), self._own(column)
            is_estimate = bool(name) and party_of(name) == "estimate"
            money = (
                column in rest and (column >= start or is_estimate) and self._is_money(column, name)
            )
            if money and not kind and len(labelled) > 1 and self._is_bidder(name):
                self._doubt(column, name)
            if money:
                self._start_or_extend(prices, column, name, kind)
                continue
            if name and own.name != name and party_of(name) != "attribute":
                prices.append(Prices(name, column))  # written over a brand or a lead time
            self.unused += [column] * (column in rest)
        return [one for one in prices if one.columns or self._lacks_prices(one)]

    def _is_money(self, column: int, name: str) -> bool:
        """Under a bidder's name there may also be a brand, a lead time or a rank."""
        label = self._own(column).name
        party = party_of(label) if label else "placeholder"
        if party in ("attribute", "derived") or is_about_another(label, self._names):
            return False
        if self._kind(column):
            return True
        is_plain = label == name or party == "placeholder"
        return is_plain and (self._has_figures(column) or self._all_no_bid(column))

    def _last_side(self) -> int:
        return max(self.side.get(role, 0) for role in ("item", "description", "line"))

    def _is_bidder(self, name: str | None) -> bool:
        return bool(name) and party_of(name or "") == "bidder"

    def _all_no_bid(self, column: int) -> bool:
        rows = self._block.sheet.rows
        return column in self._filled and all(
            is_no_bid(rows[n].get(column)) for n in self._block.body
        )

    def _kind(self, column: int) -> str:
        """What the header says of a column, also in a cell that is merged over it."""
        header, headings = self._block.header, self._headings[column]
        near = [row for row in (header[0] - 1, *header) if row in headings and headings[row].kind]
        near = [row for row in near if row in header or not headings[row].name]
        if near:
            return headings[near[-1]].kind
        for merge in self._block.sheet.merged:
            if header[0] - 1 <= merge.top <= header[-1] and merge.left < column <= merge.right:
                over = self._headings.get(merge.left, {}).get(merge.top, Heading())
                if over.kind and not over.name:
                    return over.kind
        return ""

    def _start_or_extend(self, prices: list[Prices], column: int, name: str, kind: str) -> None:
        last = prices[-1] if prices else None
        same = [one for one in prices if name and folded(one.name) == folded(name)]
        owner = same[-1] if same else None if name else last
        if last and not last.name and not last.extension and kind == "extension" and not same:
            last.name, owner = name, last  # the name stands over the second of the pair
        for one in filter(None, (owner, last)):
            if one.price and not one.extension and kind != "price" and self._extends(one, column):
                owner, kind = one, "extension"
                break
        if owner and kind == "either" and owner.labelled:
            kind = "extension"
        if owner is None or (owner.extension if kind == "extension" else owner.price):
            prices.append(owner := Prices(name, column))
        self._take(owner, column, kind)

    def _take(self, prices: Prices, column: int, kind: str) -> None:
        if kind == "extension" or prices.price:
            self.unused += [column] * bool(prices.extension)
            prices.extension = prices.extension or column
        else:
            prices.price, prices.labelled = column, kind == "price"
        for row, one in self._headings[column].items():
            just_above = row == self._block.header[0] - 1 and not one.name
            if just_above or row in self._block.header or row in self.name_rows:
                if column == prices.price or one.name:
                    prices.qualifier += one.qualifier
                named = folded(declared(one.name) or one.name) in folded(prices.name)
                if one.kind and column == prices.price and not named and row not in self.name_rows:
                    prices.qualifier += words_of(one.name)

    def _extends(self, prices: Prices, column: int) -> bool:
        """Whether a column is mostly the quantity times these prices."""
        votes = Counter[bool]()
        for row in map(self._block.sheet.rows.__getitem__, self._block.body[:_SAMPLE]):
            at = self.side.get("quantity", 0), prices.price or 0, column
            quantity, price, amount = (readings_of(row.get(n, "")) for n in at)
            if quantity and any(price) and amount and 1 not in quantity:
                slips = (abs(q * p - x) for q in quantity for p in price for x in amount)
                votes[min(slips) <= Decimal("0.5")] += 1
        return votes[True] > votes[False]

    def _doubt(self, column: int, name: str) -> None:
        self._remarks.fault(
            self._block.place(self._block.header[-1], column),
            f"is not headed as unit prices, as other bidders' are: head it '{name} unit price' "
            "if it is a bid, or else delete it",
        )

    def _lacks_prices(self, prices: Prices) -> bool:
        if self._is_bidder(prices.name):
            cause = "has no column of prices: if it bids, head one of its columns 'Unit price'"
            self._remarks.warn(
                self._block.place(self.name_rows[0], prices.first, prices.name), cause
            )
        return False

    def _place_others(self, roles: dict[int, str]) -> None:
        """A unit, lot or currency among the prices is one bidder's own, if each has one."""
        block, times = self._block, Counter(roles.values())
        for column, role in roles.items():
            owner = [one for one in self.prices if one.first <= column][-1:]
            if role in _ONCE and times[role] > 1 and owner and not self.by_rows:
                owner[0].beside[role] = column
                if self.side[role] == column and role in ("per", "currency"):
                    self.side[role] = 0
            elif role == "condition" and any(
                any(readings_of(block.sheet.rows[row].get(column, ""))) for row in block.body
            ):
                self._remarks.fault(
                    block.place(block.header[-1], column),
                    "changes what the prices are worth, and a tabulation holds only plain unit "
                    "prices: delete the column, convert the file to a tender, and state it there",
                )
            elif role in _ONCE and self.side[role] != column:
                cause = f"is a second column for the {role}: keep only the one that is to count"
                self._remarks.fault(block.place(block.header[-1], column), cause)
            elif role == "supplier" and (not self.by_rows or self.side[role] != column):
                self.unused.append(column)
