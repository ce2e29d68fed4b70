"""How large a program a tender may ask for, counted without building any of it.

Rules, pools and rebates multiply lines, so a limit on a file's bytes is not enough. One offer is
judged alone, since a bid must not be refused for what rivals have bid unseen. It can take only a
part of the whole, and a buyer whose bidders pass that together can always disqualify some.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from rules.markets.tender.terms import Selector, TenderSupplier, TenderTerms
from rules.values.errors import RefusedError

if TYPE_CHECKING:
    from rules.markets.tender.offers import TenderOffer

MAX_SIZE = 20_000_000
MAX_OFFER_SIZE = 5_000_000
PER_LINE = 8
PER_USE = 2
"""For each pool and rule that covers a line. Together they are about the program's terms."""
_COUNTED = "lines count again for each rule, pool and level of rebate"


def check_offer_size(terms: TenderTerms, offer: TenderOffer) -> None:
    """Refuse an offer that is too large under the rules that cover every supplier."""
    if _size(terms, offer) > MAX_OFFER_SIZE:
        reason = f"bids: their size passes the limit of {MAX_OFFER_SIZE:,} for one supplier"
        raise RefusedError("too-large", f"{reason}; {_COUNTED}")


def check_size(
    terms: TenderTerms, bidders: Iterable[TenderSupplier], offers: Mapping[str, TenderOffer]
) -> None:
    """Refuse bids that are too large together, naming the largest."""
    select = Selector("supplier", {**terms.invited, **{one.id: one for one in bidders}}.values())
    if fault := terms.oversized(select):
        raise RefusedError("too-large", f"{fault}, with the suppliers that were admitted")
    sizes = {name: _size(terms, offer) for name, offer in offers.items()}
    for rule in terms.rules:
        if not rule.covers_everyone:
            items = terms.select_items(rule.items)
            for name in filter(offers.__contains__, select(rule.suppliers)):
                sizes[name] += PER_USE * _copies(offers[name]) * _lines(offers[name], items)
    if sum(sizes.values()) > MAX_SIZE:
        largest = ", ".join(map(repr, sorted(sizes, key=sizes.__getitem__, reverse=True)[:3]))
        raise RefusedError(
            "too-large",
            f"together the bids' size passes the limit of {MAX_SIZE:,}; {_COUNTED}. "
            f"The largest are those of {largest}: leave some out, or disqualify them",
        )


def _size(terms: TenderTerms, offer: TenderOffer) -> int:
    """Counting stops once the limit is passed."""
    lines, covering = offer.lines_by_item, terms.rules_covering
    size = sum(count * (PER_LINE + PER_USE * covering[item]) for item, count in lines.items())
    for pool in offer.pools:
        if size > MAX_OFFER_SIZE:
            break
        if pool.items is None:
            size += PER_USE * lines.total()
        else:
            items = terms.select_items(pool.items)
            size += max(PER_USE * _lines(offer, items), len(items))
    return size * _copies(offer)


def _lines(offer: TenderOffer, items: Iterable[str]) -> int:
    return sum(filter(None, map(offer.lines_by_item.get, items)))


def _copies(offer: TenderOffer) -> int:
    return 1 + len(offer.rebates)
