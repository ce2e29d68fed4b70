"""The sheet that a manufacturer's supplier fills in."""

from bidproof.markets.kinds import presentation_of
from bidproof.markets.production.scenario import Quote
from bidproof.values.tables import PERCENT, PRICE, Table, Value
from rules.markets.production.bids import Offer
from rules.markets.production.terms import Terms


def bid_table(terms: Terms, round: int, offer: Offer | None, private: Quote | None) -> Table:
    """A supplier's sheet: its standing bids, or a row for each item if it has none."""
    costs = {
        (bid.id, number, item): line.cost
        for bid in (private.bids if private else ())
        for number, tier in enumerate(bid.tiers, 1)
        for item, line in tier.items()
    }
    needs = presentation_of(terms).needs()
    rows: list[list[Value]] = [[item, 1, item, 0, None, None, None] for item in terms.item]
    if offer:
        rows = [
            [
                bid.id,
                n,
                item,
                x.min_quantity,
                x.price,
                offer.capacity[item],
                costs.get((bid.id, n, item)),
            ]
            for bid in offer.bids
            for n, tier in enumerate(bid.tiers, 1)
            for item, x in tier.items()
        ]
    for row in rows:
        item = str(row[2])
        row += [private.markup if private else None, terms.item[item].unit, needs.get(item)]
    money, period = f"{terms.currency} per unit", f"units per {terms.time_unit}"
    header = ["bid", "tier", "item", "min_quantity (units per order)", f"price ({money})"]
    header += [f"capacity ({period})", f"cost ({money}, private)", "markup (private)", "unit"]
    header += [f"buyer's need ({period})"] if needs else []
    rows = [row[: len(header)] for row in rows]
    if private and private.floor != "line":
        header += ["floor (private)", f"min_profit ({terms.currency}, private)"]
        rows = [[*row, private.floor, private.min_profit] for row in rows]
    how = (
        "Lower any of the standing prices. Nothing else may change."
        if round
        else "Give a price and a capacity in each row, and delete rows of items that you do not "
        "offer. Rows with one bid name are a bundle, bought together. For a "
        "quantity discount, copy "
        "a bid's rows as tier 2, with higher minimums and lower prices."
    )
    notes = [
        how,
        "Cost and markup are optional, for working out your best update. They are never sent.",
    ]
    formats = {4: PRICE, 6: PRICE, 7: PERCENT}
    return Table("Bids", "", notes, header, rows, formats, (4, 6, 7) if round else (3, 4, 5, 6, 7))
