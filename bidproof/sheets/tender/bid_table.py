"""The sheet that a tender's supplier fills in. It shows only what any invitation shows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from bidproof.markets.tender.scenario import TenderQuote
from bidproof.markets.tender.sentences import quality_sentence
from bidproof.sheets.checked_cells import PRIVATE
from bidproof.sheets.forms import Choices, Form
from bidproof.sheets.tender.name_lists import list_text
from bidproof.values.figures import exact
from bidproof.values.tables import PERCENT, PRICE, Value
from rules.auction.notices import Position
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.terms import TenderItem, TenderTerms

T = TypeVar("T")
Fields = dict[str, Value]
"""A row, by the names of its columns."""

OPTIONS = {
    "per": "If the price is for 100 or 1,000 units, type that number. Blank is for one unit.",
    "min_quantity": "The least that you sell at this price. For a price break, copy the row, and "
    "give the copy a higher minimum and a lower price.",
    "max_quantity": "The most that you sell at this price.",
    "pack": "You sell only whole multiples of so many units. The price is still for one unit.",
    "capacity": "The most of this item that you can supply, over all its rows.",
    "lot": "Rows with the same name here are one bid: all of their volumes or nothing, unless you "
    "give smaller minimums. To offer an item alone too, copy its row and leave this blank.",
    "group": "Of the items and lots with the same name here, at most one wins.",
    "tier": "Numbers an item's or a lot's price breaks: 1, 2, 3. Blank goes by their minimums.",
    "pool_capacity": "A limit that several items share, such as a fleet or a plant. Use any row.",
    "pool_items": "The items or tags that share this row's pool, with commas. Blank is all.",
    "rebate": "A share off your whole order, such as 3%. Use any row, or a row for each step.",
    "rebate_from": "The amount that your whole order must reach for this row's rebate.",
    "cost": "Private, and never sent by bidproof: what one unit costs you. Delete it before you "
    "send this file to anyone.",
    "markup": "Private: the least markup on your costs that you accept, such as 8%. Type it once.",
}
FORMATS = dict.fromkeys(
    ["price", "cost", "ceiling_price", "standing_price", "price_to_beat"], PRICE
)
FORMATS |= dict.fromkeys(["rebate", "markup", "best_is_lower_by"], PERCENT)
_NOTICE = ["standing_price", "rank", "you_hold", "price_to_beat", "best_is_lower_by"]
_TO_OPEN = [
    'Type your price for each item in the tinted column. Leave it blank, or type "no bid", for an '
    "item that you do not offer.",
    "Nothing else is needed. The grey columns to the right are for price breaks (copy the row, and "
    "give a minimum), packs, prices per 100, lots, capacities and rebates: choose a cell for help.",
]
_IN_A_ROUND = [
    "Lower any of the prices in the tinted column. None may rise, and nothing else may change.",
    "A rank compares unit prices as the buyer weighs them. The award also keeps the buyer's rules.",
]


def bid_table(
    terms: TenderTerms,
    round: int,
    offer: TenderOffer | None,
    private: TenderQuote | None,
    told: Position | None,
) -> Form:
    """Every item, with any standing prices and what the supplier has been told of them."""
    rows = offer_rows(offer, private) if offer else []
    if round and offer:
        _add_standing(rows, terms, offer, told)
    listed = {row.get("item") for row in rows}
    rows += [{"item": item} for item in terms.item if item not in listed]
    rows.sort(key=lambda row: "item" not in row)
    for row in (row for row in rows if "item" in row):
        row |= _shown(terms.item[str(row["item"])])
        row.setdefault("price", "no bid" if round else None)
    used = {name for row in rows for name, value in row.items() if value is not None}
    chooses = bool(terms.rates) and offer is None
    first = ["item", "description", "volume", "unit", "lot", "min_quantity", "ceiling_price"]
    first += _NOTICE
    main = [name for name in first if name in used] + ["price"] + ["currency"] * chooses
    rest = [*OPTIONS, "floor", "min_profit", "currency", "tags", "step", "load"]
    offered = ["cost", "markup"] if round else OPTIONS
    names = main + [x for x in rest if (x in used or x in offered) and x not in main]
    currency = None if chooses else (offer and offer.currency) or terms.currency
    notes = (_IN_A_ROUND[: 1 + ("rank" in used)] if round else _TO_OPEN) + _rates(terms) * chooses
    choices: dict[str, Choices] = {}
    if chooses and all(code.isalnum() for code in (terms.currency, *terms.rates)):
        choices["currency"] = list(dict.fromkeys([terms.currency, *terms.rates]))[:50]
    return Form(
        "Bids",
        "",
        notes + ([quality_sentence(terms.quality_weight)] if terms.quality_weight else []),
        [_header(name, currency, terms.currency) for name in names],
        [[row.get(name) for name in names] for row in rows],
        by_column(names, FORMATS),
        range(main.index("price"), len(main)),
        hints=by_column(names, OPTIONS),
        choices=by_column(names, choices),
        optional_from=len(main),
    )


def by_column(names: Sequence[str], by_name: Mapping[str, T]) -> dict[int, T]:
    """Whatever is given for some columns by name, by their number."""
    return {number: by_name[name] for number, name in enumerate(names) if name in by_name}


def offer_rows(offer: TenderOffer | TenderQuote, private: TenderQuote | None) -> list[Fields]:
    """All of an offer, in rows that read back as the same. Pools and rebates are in the first."""
    costs = {
        (bid.id, number, item): line.cost
        for bid in (private.bids if private else ())
        for number, tier in enumerate(bid.tiers, 1)
        for item, line in tier.items()
    }
    capacity = dict(offer.capacity)
    bids: Sequence[Any] = offer.bids  # with costs or without
    rows: list[Fields] = [
        {
            "item": item,
            "price": line.price,
            "min_quantity": line.min_quantity if len(tier) > 1 else line.min_quantity or None,
            "max_quantity": line.max_quantity,
            "pack": line.pack,
            "capacity": capacity.pop(item, None),
            "lot": None if list(tier) == [bid.id] else bid.id,
            "group": bid.group,
            "tier": number if len(bid.tiers) > 1 else None,
            "currency": offer.currency,
            "cost": costs.get((bid.id, number, item)),
        }
        for bid in bids
        for number, tier in enumerate(bid.tiers, 1)
        for item, line in tier.items()
    ]
    rows += [{"item": item, "capacity": most} for item, most in capacity.items()]
    for row, pool in zip(_at_least(rows, len(offer.pools)), offer.pools, strict=False):
        row |= {"pool_capacity": pool.capacity, "pool_items": list_text(pool.items)}
    for row, rebate in zip(_at_least(rows, len(offer.rebates)), offer.rebates, strict=False):
        row |= {"rebate": rebate.share, "rebate_from": rebate.threshold}
    once: Fields = {"currency": offer.currency}
    if private:
        once |= {"markup": private.markup or None, "min_profit": private.min_profit or None}
        once["floor"] = None if private.floor == "line" else private.floor
    if any(once.values()):
        _at_least(rows, 1)[0] |= once
    return rows


def _at_least(rows: list[Fields], count: int) -> list[Fields]:
    rows += [{} for _ in range(count - len(rows))]
    return rows


def _shown(item: TenderItem) -> Fields:
    """A list of what is shown, so that a reserve or baseline price can never be by oversight."""
    return {
        "description": item.description,
        "volume": item.volume,
        "unit": item.unit,
        "ceiling_price": item.ceiling_price,
        "tags": list_text(item.tags),
        "step": None if item.step == 1 else item.step,
        "load": None if item.load == 1 else item.load,
    }


def _add_standing(
    rows: Iterable[Fields], terms: TenderTerms, offer: TenderOffer, told: Position | None
) -> None:
    """A rank stands only beside a price at which the item's volume can be bought alone."""
    held = {
        (bought.bid, bought.tier, item): quantity
        for bought in (told.held if told else ())
        for item, quantity in bought.quantities.items()
    }
    for row in (row for row in rows if "price" in row):
        item, row["standing_price"] = str(row["item"]), row["price"]
        if told is None:
            continue
        bid, number = str(row["lot"] or item), int(row["tier"] or 1)
        row["you_hold"] = held.get((bid, number, item), 0)
        tier, volume = offer.bid[bid].tiers[number - 1], terms.item[item].volume
        is_alone = not any(line.min_quantity for name, line in tier.items() if name != item)
        if is_alone and tier[item].min_quantity <= volume <= (tier[item].max_quantity or volume):
            row["rank"] = told.ranks.get(item)
            row["price_to_beat"] = told.prices_to_beat.get(item)
            row["best_is_lower_by"] = told.distances.get(item)


def _header(name: str, currency: str | None, buyers: str) -> str:
    if name == "price":
        return f"price ({currency} per unit)" if currency else "price (per unit)"
    if name == "ceiling_price":
        return f"ceiling price ({buyers})"
    if name == "cost":
        return "cost (per unit, private)"
    if name in _NOTICE:
        return name.replace("_", " ")
    return f"{name} (private)" if name in PRIVATE else name


def _rates(terms: TenderTerms) -> list[str]:
    ours = terms.currency
    rates = (f"{code} at {exact(rate)} {ours}" for code, rate in terms.rates.items())
    return [
        f"Your prices are in {ours}, unless you choose one other currency for all of them: "
        f"{', '.join(rates)}."
    ]
