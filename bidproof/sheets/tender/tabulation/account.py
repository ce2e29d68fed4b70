"""How a tabulation was read, in words, and all that stands in it and was not used."""

from collections.abc import Iterable, Iterator, Sequence

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Place, Remarks
from bidproof.sheets.qualifiers import words_of
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.blocks import Block
from bidproof.sheets.tender.tabulation.columns import Columns
from bidproof.sheets.tender.tabulation.headings import declared, heading_of, party_of, text_of
from bidproof.sheets.tender.tabulation.items import Item
from bidproof.sheets.tender.tabulation.totals import Totals

Laid = Sequence[tuple[Block, Columns]]
_MOST_NAMED = 12
_ROLES = {
    "line": "line numbers",
    "item": "item codes",
    "description": "descriptions",
    "quantity": "quantities",
    "unit": "units",
    "section": "sections",
    "contract": "contracts",
    "per": "the lots that prices are for",
    "currency": "currencies",
}


def titles(block: Block, columns: Columns) -> list[str]:
    """The lines above a header, less the bidders' names."""
    money = {n for one in columns.prices for n in one.columns}
    found = []
    for number in block.above:
        cells = block.sheet.rows[number].items()
        among_names = columns.name_rows and number >= columns.name_rows[0]
        found.append(" ".join(text_of(x) for n, x in cells if not (among_names and n in money)))
    return [text for text in map(str.strip, found) if text]


def in_words(laid: Laid, items: list[Item], totals: Totals, estimate: str | None) -> Iterator[str]:
    """A sentence for each thing that the reader decided."""
    told = set()
    for block, columns in laid:
        layout = tuple(_layout(columns))
        yield f"{_header(block)}{', as before' * (layout in told)}."
        yield from layout if layout not in told else ()
        told.add(layout)
    if above := titles(*laid[0]):
        yield f"Read as titles: {_some(repr(text[:100]) for text in above)}."
    if beside := _beside_names(laid):
        yield f"Beside the bidders' names, and not used: {_some(repr(x[:60]) for x in beside)}."
    if headings := [line for line in totals.headings if line.label]:
        shown = (f"{line.label[:100]!r} (row {line.row})" for line in headings)
        yield f"Read as headings or notes, and not as items: {_some(shown)}."
    if estimate:
        yield f"{estimate!r} is no bidder: it gives the baseline prices, to measure the saving."
    if renamed := [
        x.id for x in items if x.id.endswith(")") and x.id not in (x.line.code, x.line.description)
    ]:
        yield f"Items that share a name are kept apart, as {_some(map(repr, renamed))}."
    lots = {(name, one.price.lot) for x in items for name, one in x.figures.items() if one.price}
    if shown_lots := sorted(f"{name!r} per {lot:,}" for name, lot in lots if lot > 1):
        yield f"Prices for lots are divided into prices for one unit: {_some(shown_lots)}."
    if checked := totals.agreed + totals.disagreed:
        yield f"Of {checked} totals, {totals.agreed} agree with quantity times price."


def _header(block: Block) -> str:
    last = f" to {block.header[-1]}" * (len(block.header) > 1)
    return f"The header is in {block.at(block.header[0])}{last}"


def _layout(columns: Columns) -> Iterator[str]:
    side = [
        f"{_ROLES[role]} in {_letter(n)}"
        for role, n in columns.side.items()
        if role in _ROLES and n
    ]
    side += [f"the items' names in {_letter(column)}" for column in columns.naming]
    side += [f"bidders in {_letter(columns.side['supplier'])}"] if columns.by_rows else []
    yield f"Columns: {', '.join(side)}."
    for one in columns.prices:
        parts = [f"unit prices in {_letter(one.price)}"] if one.price else []
        parts += [f"extensions in {_letter(one.extension)}"] if one.extension else []
        yield f"{declared(one.name) or one.name or 'Each bid'}: {', and '.join(parts)}."


def warn_of_the_rest(laid: Laid, items: list[Item], remarks: Remarks) -> None:
    """Whatever may bear on the award and has no part in it."""
    for block, columns in laid:
        sheet, used = block.sheet, {n for one in columns.prices for n in one.columns}
        where = f"sheet {sheet.name!r}" if sheet.name else ""
        if unused := [f"{_letter(n)} ({block.label(n)[:40]!r})" for n in sorted(columns.unused)]:
            remarks.warn(where, f"these columns are not used: {', '.join(unused)}")
        for column in sorted(used & sheet.hidden_columns):
            remarks.warn(where, f"column {_letter(column)} is hidden, but is read")
    for sheet in {id(block.sheet): block.sheet for block, _ in laid}.values():
        for (row, column), text in sheet.comments.items():
            place = Place(sheet.name, row, column, _letter(column))
            remarks.warn(place, f"has a comment, which is not used: {text[:200]!r}")
    parts = dict.fromkeys(item.line.section or item.line.heading for item in items)
    if options := [repr(x[:60]) for x in parts if not w.OPTIONS.isdisjoint(words_of(x))]:
        cause = "are awarded with all the rest: delete those that you will not take"
        remarks.warn("", f"the items under {_some(options)} {cause}")
    if len(contracts := {item.line.contract for item in items} - {""}) > 1:
        remarks.warn("", f"holds {len(contracts)} contracts, which are awarded together as one")
    if unbid := [repr(item.id) for item in items if not _is_bid(item)]:
        remarks.warn("", f"nobody priced {_some(unbid)}: left unawarded, at a reserve price of 0")


def warn_of_notes(laid: Laid, totals: Totals, bidders: list[str], remarks: Remarks) -> None:
    """Words around the table that may be a bidder's conditions."""
    notes = [(line.where, line.label) for line in totals.headings if not line.by_rows]
    above = [("above the header", text) for text in (*titles(*laid[0]), *_beside_names(laid))]
    for where, text in (*above, *notes):
        words = set(words_of(text))
        on_price = words & (v.DISCOUNTS | v.SURCHARGES) or {"all", "or"} < words
        if on_price or ((where, text) not in above and names_any(text, bidders)):
            remarks.warn(where, f"this note has no part in the award: {text[:200]!r}")


def names_any(text: str, bidders: list[str]) -> bool:
    """Whether some text has the first word of a bidder's name in it."""
    firsts = {word for name in bidders for word in words_of(name)[:1] if len(word) > 2}
    return not firsts.isdisjoint(words_of(text))


def _beside_names(laid: Laid) -> list[str]:
    """Addresses and whatever else stands between the bidders' names and their prices."""
    found = []
    for block, columns in laid:
        first = min(columns.name_rows, default=block.header[0])
        for row in (n for n in (*block.above, *block.header[:-1]) if n >= first):
            texts = ((x.name, block.text(row, n)) for x in columns.prices for n in x.columns)
            found += [x for name, x in texts if heading_of(x).name not in ("", name)]
    return list(dict.fromkeys(found))


def _is_bid(item: Item) -> bool:
    return any(one.price and party_of(name) != "estimate" for name, one in item.figures.items())


def _letter(column: int) -> str:
    return _letter((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _some(parts: Iterable[str]) -> str:
    parts = list(parts)
    more = len(parts) - _MOST_NAMED
    return ", ".join(parts[:_MOST_NAMED]) + f", and {more:,} more" * (more > 0)
