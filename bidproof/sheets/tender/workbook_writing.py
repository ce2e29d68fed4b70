"""From a tender to the buyer's workbook."""

from collections.abc import Mapping

from bidproof.markets.tender.scenario import Tender
from bidproof.sheets.auditors import auditors_table
from bidproof.sheets.forms import Form
from bidproof.sheets.qualifiers import words_of
from bidproof.sheets.settings import setting_tables, setting_values
from bidproof.sheets.tender.bid_table import FORMATS, OPTIONS, by_column, offer_rows
from bidproof.sheets.tender.name_lists import list_text
from bidproof.sheets.tender.rule_rows import rules_table
from bidproof.sheets.tender.settings import SETTINGS
from bidproof.sheets.vocabulary import TOTALS
from bidproof.values.tables import PRICE, Table, Value

_ABOUT = {
    "Tender": "Fill in the tinted cells here and in Items, Suppliers and Rules, and delete any "
    "example that you do not want. The other sheets are optional. Choose a cell to see what it "
    "means.",
    "Auction": "Only for bidding in rounds. A blank takes the default.",
}
_TAGS = "Words by which rules pick out several at once, with commas between, such as {}."
_ITEMS = {
    "item": "A short name or code. No two may be the same.",
    "description": "The specification. Suppliers see it.",
    "volume": "How many units you buy.",
    "unit": "What one price is for: piece, kg, load.",
    "baseline_price": "Last year's price for one unit. It only reports your saving.",
    "tags": _TAGS.format("north, critical"),
    "ceiling_price": "No unit price above this is accepted. Suppliers see it.",
    "reserve_price": "Volume may be left unawarded at this cost per unit. Blank means that all of "
    "it must be covered.",
    "max_volume": "The most that you will take, if packs or minimums make more of it cheaper.",
    "step": "Quantities are whole multiples of this. Blank is 1, and 0 allows any amount.",
    "load": "What one unit takes from a supplier's fleet or plant. Blank is 1.",
}
_SUPPLIERS = {
    "supplier": "Its name.",
    "quality": "Your score from 0 to 100. It needs a quality_weight in the sheet Tender.",
    "tags": _TAGS.format("small, incumbent"),
    "fixed_cost": "What it costs you to deal with this supplier at all. It counts if it wins.",
    "factor": "Without quality scores: its prices are compared times this, such as 1.05.",
    "note": "For your own use. It is not kept.",
}


def tender_tables(tender: Tender) -> list[Table]:
    """Every field of a tender, so that reading it back gives the same."""
    settings, auction = setting_tables(SETTINGS, _ABOUT, setting_values(SETTINGS, tender))
    items, suppliers = _items(tender), _suppliers(tender)
    currencies = Form(
        "Currencies",
        "Other currencies in which suppliers may bid",
        ["The rate is what one unit of it is worth in yours. It is fixed for the whole tender."],
        ["currency", "rate"],
        [[code, rate] for code, rate in tender.rates.items()],
        to_fill=range(2),
        hints={0: "Its code, such as GBP.", 1: "If 1 GBP is 1.17 of your currency, type 1.17."},
        spare_rows=8,
    )
    extras = Form(
        "Extras",
        "What you pay beyond a supplier's price",
        ["An amount for each unit, such as freight or duty. It counts when bids are compared."],
        ["supplier", "item", "extra"],
        [[one.id, item, extra] for one in tender.suppliers for item, extra in one.extra.items()],
        {2: PRICE},
        range(3),
        choices={0: suppliers, 1: items},
        spare_rows=12,
        widths={0: 30, 1: 28},
    )
    rules, auditors = rules_table(tender.rules, items, suppliers), auditors_table(tender.auditors)
    bids = _bids(tender, items, suppliers)
    return [settings, items, suppliers, rules, currencies, extras, auction, auditors, bids]


def _items(tender: Tender) -> Form:
    rows: list[list[Value]] = [
        [
            *(x.id, x.description, x.volume, x.unit, x.baseline_price, list_text(x.tags)),
            *(x.ceiling_price, x.reserve_price, x.max_volume),
            *(None if one == 1 else one for one in (x.step, x.load)),
        ]
        for x in tender.items
    ]
    note = (
        "One item to a row. Only its name and volume are needed. Suppliers never see a baseline or "
        "reserve price on their sheets, or in a confidential auction."
    )
    form = _listing("Items", "What you buy", note, _ITEMS, rows, 5)
    form.formats, form.widths = dict.fromkeys([4, 6, 7], PRICE), {1: 52}
    return form


def _suppliers(tender: Tender) -> Form:
    rows: list[list[Value]] = [
        [
            *(x.id, x.quality, list_text(x.tags), x.fixed_cost or None),
            None if x.factor == 1 or tender.quality_weight else x.factor,
            "a supplier" if _reads_as_a_remark(x.id) else None,
        ]
        for x in tender.suppliers
    ]
    note = "Only the name is needed. With a quality_weight, score every supplier from 0 to 100."
    return _listing("Suppliers", "Whom you invite", note, _SUPPLIERS, rows, 2)


def _reads_as_a_remark(name: str) -> bool:
    """Whether its row would be taken for a total or a note, with no other word in it."""
    words = words_of(name)
    return not name[0].isalnum() or ":" in words or not TOTALS.isdisjoint(words)


def _listing(
    name: str, title: str, note: str, hints: Mapping[str, str], rows: list[list[Value]], main: int
) -> Form:
    return Form(
        name,
        title,
        [note],
        list(hints),
        rows,
        to_fill=range(main),
        hints=dict(enumerate(hints.values())),
        spare_rows=20,
        optional_from=main,
    )


def _bids(tender: Tender, items: Table, suppliers: Table) -> Form:
    rows = [{"supplier": one.id, **row} for one in tender.suppliers for row in offer_rows(one, one)]
    names = ["supplier", "item", "price", "currency", *OPTIONS, "floor", "min_profit"]
    note = (
        "Optional: quotes that you have, or bids and costs that you expect, for solve, what-if and "
        "simulate. They are never published. In an auction, suppliers bid for themselves."
    )
    return Form(
        "Bids",
        "Bids to try it out with",
        [note],
        names,
        [[row.get(name) for name in names] for row in rows],
        by_column(names, FORMATS),
        range(3),
        hints=by_column(names, OPTIONS),
        choices={0: suppliers, 1: items},
        spare_rows=12,
        optional_from=3,
        widths={0: 30, 1: 28},
    )
