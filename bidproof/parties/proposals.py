"""Working out a supplier's update in the open round. Nothing here signs or sends."""

from collections.abc import Iterable
from decimal import Decimal

from bidproof.markets.quotes import BaseQuote
from bidproof.solving.awards import Solving
from bidproof.solving.price_to_beat import LeastCut, least_cut
from bidproof.solving.strategies import best_update
from bidproof.solving.witnesses import PriceList, witnessed
from bidproof.values.documents import validated
from bidproof.values.measured import EARNINGS, measured
from bidproof.values.results import Result, per_kind
from rules.auction.bidding import check_reduction, check_update, require_turn
from rules.auction.shares import VALUE_PLACES, stated
from rules.auction.state import State
from rules.auction.statements import Entry, Updated
from rules.markets.kinds import AnyPlan
from rules.markets.measures import PROFIT
from rules.markets.offers import BaseOffer, Prices, repriced_tiers
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown
from rules.values.numbers import Money, round_up


class Proposal(Result):
    """An update that the rules would accept in this round. Nothing is signed until it is sent."""

    round: int
    anchor: str
    """The hash of the entry that opened the round."""
    prices: Prices
    witness: AnyPlan | None = per_kind()
    """None in pooled rounds, as are the buyer's figure and the supplier's own."""
    buyer_profit: Money | None = per_kind()
    required_profit: Money | None = per_kind()
    """None in a confidential auction."""
    own_profit: Money | None = per_kind()
    """Given its costs, what this supplier would earn from the buyer's best award at these prices,
    if no rival moves. It is not sent."""
    buyer_cost: Money | None = per_kind()
    required_cost: Money | None = per_kind()
    own_margin: Money | None = per_kind()


def from_costs(state: State, supplier: str, quote: BaseQuote, solving: Solving) -> Proposal | None:
    """None means that passing is best. A search that ran out of time is refused instead."""
    require_turn(state, supplier)
    if difference := state.market.offers[supplier].difference(quote.offer()):
        raise InputError(f"these costs are not for the opening bid: {difference}")
    best = best_update(state, supplier, quote.costing(), solving)
    if best is None:
        return None
    return _checked(
        state, supplier, best.update, None if best.earns is None else stated(best.earns)
    )


def from_prices(
    state: State,
    supplier: str,
    asked: Prices | BaseOffer | BaseQuote,
    solving: Solving,
    entries: Iterable[Entry],
) -> Proposal:
    """Prices that were already sent in this round get their update again, from the entries."""
    prices = validated(PriceList, {"prices": _prices_in(state, supplier, asked)}).prices
    if state.updates.get(supplier) == prices:
        return _checked(state, supplier, _last_update(state, supplier, entries), None)
    require_turn(state, supplier)
    if supplier in state.updates:  # in a round that was reopened
        repriced_tiers(state.updates[supplier], prices)
    if state.terms.mechanism.pooled:
        return _checked(state, supplier, Updated(prices=prices), None)
    return _checked(state, supplier, witnessed(state, supplier, prices, solving), None)


def least_cuts(state: State, supplier: str, bid: str | None, solving: Solving) -> list[LeastCut]:
    """For one bid or for each, the least even cut with which it alone gains the round's γ."""
    require_turn(state, supplier)
    own = state.market.prices[supplier]
    if bid is not None and bid not in own:
        raise InputError(unknown("bid", bid, own))
    return [least_cut(state, supplier, one, solving) for one in ([bid] if bid else own)]


def _checked(state: State, supplier: str, update: Updated, own: Decimal | None) -> Proposal:
    required, measure, reached = state.required_value, state.terms.measure, None
    if state.terms.mechanism.pooled:
        check_reduction(state.market, supplier, update.prices)
    else:
        assert required is not None
        value = check_update(state.market, supplier, update, required)
        reached = round_up(value, VALUE_PLACES)
    goal = None if required is None else round_up(required, VALUE_PLACES)
    fields = measured(measure, {"buyer_{}": reached, "required_{}": goal})
    fields[f"own_{EARNINGS[measure.noun]}"] = own
    if update.witness or measure == PROFIT:
        fields["witness"] = update.witness
    return Proposal(round=state.round, anchor=state.anchor, prices=update.prices, **fields)


def _last_update(state: State, supplier: str, entries: Iterable[Entry]) -> Updated:
    updates = [
        entry.statement.body
        for entry in entries
        if isinstance(entry.statement.body, Updated)
        and state.parties[entry.statement.signer].name == supplier
    ]
    return updates[-1]


def _prices_in(state: State, supplier: str, asked: Prices | BaseOffer | BaseQuote) -> Prices:
    """Of an offer or a quote, only if nothing else in it differs from the opening bid."""
    if isinstance(asked, dict):
        return asked
    offer = asked.offer() if isinstance(asked, BaseQuote) else asked
    opening = state.market.offers.get(supplier)
    if opening and (difference := opening.difference(offer)):
        raise RefusedError("bundles-changed", f"only prices may change, but {difference}")
    return offer.prices()
