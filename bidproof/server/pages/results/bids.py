"""The bids side by side, with the latest prices, for those who read everything."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from bidproof.markets.bid_grid import BidGrid, Column, Cover, price_text
from bidproof.markets.kinds import presentation_of
from bidproof.server.pages.sight import Sight
from bidproof.server.pages.tables import page_table
from bidproof.values.figures import exact, nearest
from rules.auction.state import Bidder, State
from rules.markets.kinds import market_for
from rules.markets.market import BaseMarket
from rules.values.collector import no_collection
from rules.values.errors import InputError
from rules.values.models import unknown

SUPPLIERS_AT_ONCE = 15
_MOST_LISTED = 100
_EVALUATED = (
    "These are the prices by which suppliers are ranked, with any factor or extra of the terms. "
    "A price that holds only in a lot, or for another quantity, is not ranked."
)


def open_bidders(state: State) -> list[Bidder]:
    """Those whose bids count and can be read, by name."""
    bidders = (bidder for _, bidder in sorted(state.bidders.items()))
    return [bidder for bidder in bidders if bidder.offer and not bidder.disqualified]


def sealed_bidders(state: State) -> list[str]:
    """Those whose bids are yet to be revealed."""
    if state.stage not in ("opening", "revealing"):
        return []
    bidders = state.bidders.items()
    return [name for name, x in bidders if x.commitment and not (x.offer or x.disqualified)]


def market_so_far(state: State) -> BaseMarket:
    """The bids that count or, until the opening has closed, those that would."""
    if state.market.suppliers:
        return state.market
    bidders = sorted(open_bidders(state), key=lambda bidder: bidder.bid_at)
    return market_for(state.terms, ((one.supplier, one.offer) for one in bidders if one.offer))


def grid_of(sight: Sight) -> BidGrid:
    """Only the columns of those who have bid since it was last asked for are worked out."""
    state, memo = sight.state, sight.memo
    items = memo.of("items", [state.terms], presentation_of(state.terms).listed_items)

    def column(bidder: Bidder) -> Column:
        name, offer = bidder.supplier.id, bidder.offer
        prices = state.updates.get(name) or state.market.prices.get(name)

        def make() -> Column:
            assert offer is not None
            alone = replace(
                state.market,
                suppliers={name: bidder.supplier},
                offers={name: offer},
                prices={name: prices or offer.prices()},
            )
            return Column(alone, items)

        return memo.of(("column", name), [offer, prices], make)

    with no_collection():
        columns = [column(bidder) for bidder in open_bidders(state)]
    return memo.of("grid", [items, *columns], partial(BidGrid, items, columns))


def coverage(sight: Sight) -> dict[str, Any]:
    """How well the bids cover the items. Nothing counts as short while a bid is still sealed."""
    grid, sealed = grid_of(sight), len(sealed_bidders(sight.state))
    known = [] if sealed else grid.coverage
    short = [one for one in known if one.short]
    return {
        "items": len(grid.items),
        "bidders": len(grid.columns),
        "sealed": sealed,
        "covered": len(known) - len(short),
        "short": len(short),
        "unbid": sum(not one.bids for one in known),
        "single": sum(one.bids == 1 for one in known),
        "short_items": [
            {"item": one.item.id, "bids": one.bids, "words": _cover_in_words(one)}
            for one in short[:_MOST_LISTED]
        ],
    }


def _cover_in_words(one: Cover) -> str:
    if not one.bids:
        return "Nobody has bid for it."
    bids = "1 bid" if one.bids == 1 else f"{one.bids:,} bids"
    if one.item.volume is None:
        return f"It has {bids}."
    supply = f"only {exact(one.supply)} of" if one.short else "all of"
    return f"{bids} can supply {supply} the volume of {exact(one.item.volume)} ({one.item.unit})."


def grid_page(sight: Sight, page: int, *, evaluated: bool) -> dict[str, Any]:
    """Every item's row, with the columns of a few suppliers."""
    state, grid, sealed = sight.state, grid_of(sight), sealed_bidders(sight.state)
    names, won = sorted([*grid.columns, *sealed]), awarded(sight)
    pages = [names[n : n + SUPPLIERS_AT_ONCE] for n in range(0, len(names), SUPPLIERS_AT_ONCE)]
    page = min(page, max(len(pages) - 1, 0))
    rows = partial(_rows, grid, won, evaluated=evaluated)

    def column(name: str) -> dict[str, Any]:
        if name not in grid.columns:
            return {"name": name, "sealed": True, "conditions": ["sealed"], "cells": {}}
        own, new = grid.columns[name], ["new prices"] * (name in state.updates)
        cells = own.cells(evaluated=evaluated)
        return {"name": name, "sealed": False, "conditions": new + own.conditions, "cells": cells}

    which = _EVALUATED if evaluated else presentation_of(state.terms).which_price
    later = "This round's new prices are shown. They count for the award once it has closed."
    return {
        "coverage": coverage(sight),
        "page": page,
        "pages": [[some[0], some[-1]] for some in pages],
        "rows": sight.memo.of(("rows", evaluated), [grid, won], rows),
        "columns": [column(name) for name in pages[page]] if pages else [],
        "notes": [f"Unit prices are in {state.terms.currency}. {which}"]
        + [later] * (state.stage == "round" and bool(state.updates)),
    }


def _rows(
    grid: BidGrid, won: dict[str, dict[str, Decimal]], *, evaluated: bool
) -> list[dict[str, Any]]:
    best, rows = grid.best(evaluated=evaluated), []
    for cover in grid.coverage:
        item, (price, cheapest) = cover.item, best.get(cover.item.id, (None, []))
        row = {
            "id": item.id,
            "about": item.description,
            "volume": item.volume is not None and exact(item.volume),
            "unit": item.unit,
            "baseline": item.baseline_price is not None and price_text(item.baseline_price),
            "bids": cover.bids,
            "short": cover.short,
            "share": cover.short and cover.share,
            "best": price is not None and grid.columns[cheapest[0]].text(price),
            "caveats": cheapest and grid.columns[cheapest[0]].caveats(item, evaluated=evaluated),
            "cheapest": cheapest,
            "winners": list(won.get(item.id, ())),
        }
        rows.append({name: value for name, value in row.items() if value})
    return rows


def awarded(sight: Sight) -> dict[str, dict[str, Decimal]]:
    """By item, each winner's volume."""
    summary = sight.overview.summary

    def make() -> dict[str, dict[str, Decimal]]:
        volumes: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for line in summary.lines:
            own = volumes[line.item]
            own[line.supplier] = own.get(line.supplier, 0) + nearest(line.volume, 4)
        return dict(volumes)

    return sight.memo.of("awarded", [summary], make)


def item_bids(sight: Sight, name: str) -> dict[str, Any]:
    """Every bid for one item."""
    grid = grid_of(sight)
    cover = next((one for one in grid.coverage if one.item.id == name), None)
    if cover is None:
        raise InputError(unknown("item", name, (item.id for item in grid.items)))
    item, currency = cover.item, sight.state.terms.currency
    words = [item.description, "Sealed bids are left out." * bool(sealed_bidders(sight.state))]
    words.append(_cover_in_words(cover))
    if item.baseline_price is not None:
        words.append(f"Last year's price was {price_text(item.baseline_price)} {currency}.")
    table = grid.item_table(item, awarded(sight).get(name, {}))
    table.notes = [f"Unit prices are in {currency}. The rank is by the price as evaluated."]
    return {"words": list(filter(None, words)), "table": page_table(table)}


def whole_bid(sight: Sight, name: str) -> dict[str, Any]:
    """All that one supplier offers, at its latest prices and in its own currency."""
    columns = grid_of(sight).columns
    if name not in columns:
        raise InputError(unknown("supplier with a bid that can be read", name, columns))
    market = columns[name].market
    table = presentation_of(market.terms).offer_table(market.standing_offer(name))
    return {"words": [], "table": page_table(table)}
