"""A smaller problem that keeps only some of a market's tiers."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from rules.markets.offers import Bid
from rules.markets.production.bids import Offer
from rules.markets.production.market import Market
from rules.markets.production.plans import Order
from solvers.interface import TierId
from solvers.production.model.problem import Draft, DraftOrder, ProductionProblem


class Narrowed:
    """For each supplier kept, the tiers kept, or None for all. Tiers are numbered anew.

    Any plan of `problem` is a plan of the whole, once it has been through `widened`, provided
    that every supplier that must win is kept. One that the problem singles out is kept whole.
    """

    def __init__(
        self, whole: ProductionProblem, kept: Mapping[str, Collection[TierId] | None]
    ) -> None:
        market, offers = whole.market, {}
        singled = {whole.seller and whole.seller.name, whole.must_use and whole.must_use[0]}
        self._number: dict[tuple[str, str], list[int]] = {}
        for name in market.suppliers:
            if name not in kept and name not in singled:
                continue
            tiers, bids = None if name in singled else kept[name], []
            for bid in market.standing_offer(name).bids:
                numbers = range(1, len(bid.tiers) + 1)
                chosen = [n for n in numbers if tiers is None or (bid.id, n) in tiers]
                if chosen:
                    self._number[name, bid.id] = chosen
                    bids.append(Bid(id=bid.id, tiers=tuple(bid.tiers[n - 1] for n in chosen)))
            offers[name] = Offer(capacity=market.offers[name].capacity, bids=tuple(bids))
        bidders = ((market.suppliers[name], offer) for name, offer in offers.items())
        self.problem = replace(whole, market=Market.of(market.terms, bidders))

    def widened(self, draft: Draft) -> Draft:
        """A draft of the smaller problem, with the whole one's tier numbers."""
        orders = {
            name: DraftOrder(
                order.rate,
                {(bid, self._number[name, bid][n - 1]): x for (bid, n), x in order.flows.items()},
            )
            for name, order in draft.orders.items()
        }
        plan = draft.plan and draft.plan.but(orders=tuple(map(self._order, draft.plan.orders)))
        return replace(draft, orders=orders, plan=plan)

    def _order(self, order: Order) -> Order:
        bids = (x.but(tier=self._number[order.supplier, x.bid][x.tier - 1]) for x in order.bids)
        return order.but(bids=tuple(bids))
