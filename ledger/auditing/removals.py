"""Remarks on disqualifications: whom each removed, and what that changed."""

from dataclasses import dataclass
from decimal import Decimal

from ledger.auditing.remarks import Remarks, because, figure, listed, money
from rules.auction import statements as said
from rules.auction.state import Award, State
from rules.auction.statements import Entry
from rules.markets.kinds import market_for
from rules.markets.market import BaseMarket
from rules.values.numbers import EXACT, ZERO


@dataclass(frozen=True)
class _Removal:
    entry: Entry
    name: str
    award: Award | None
    """The last one published before it."""
    won: bool


class Removals:
    """Sees the buyer's valid entries."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._award: Award | None = None
        self._unawarded: list[_Removal] = []
        """Those that no award has followed yet."""
        self._winners: list[_Removal] = []
        """Those of winners that no round has followed yet."""

    def see(self, before: State, entry: Entry, after: State) -> None:
        """Take in one valid entry."""
        match body := entry.statement.body:
            case said.Disqualified():
                self._remove(before, entry, body)
            case said.Awarded():
                self._compare(before, entry, after)
            case said.Closed():
                self._winners = []
            case said.Ended() if after.award:
                for one in self._winners:
                    self._remarks.warn(
                        one.entry,
                        "no-round-after-removal",
                        f"The buyer disqualified {one.name}, a winner, and ended the auction "
                        "without a round in which the others could bid for its share.",
                    )

    def _remove(self, before: State, entry: Entry, body: said.Disqualified) -> None:
        name, market = body.supplier, _latest_market(before)
        won = bool(self._award and name in self._award.plan.winners)
        message = f"The buyer disqualified {name}"
        if won:
            message += ", a winner of the standing award"
        elif name not in market.suppliers:
            sealed = before.bidders[name].commitment and before.stage in ("opening", "revealing")
            message += ", whose bid was still sealed" if sealed else ", which had no bid"
        elif prospect := _prospect(before, market, name):
            message += f", which might have won: {prospect}"
            self._remarks.warn(entry, "contender-removed", f"{message}.")
        else:
            message += ", which was not winning"
        if name in market.suppliers and market.prices[name] != market.offers[name].prices():
            message += ". It had lowered its prices, and any cuts that rivals made in answer stand"
        if name in before.market.suppliers:
            removal = _Removal(entry, name, self._award, won)
            self._unawarded.append(removal)
            self._winners += [removal] * won
            if before.stage == "round":
                message += f". That ended round {before.round}"
                self._lost_turns(before, removal)
        self._remarks.choice(entry, "disqualified", f"{message}. {because(body.reason)}")

    def _lost_turns(self, before: State, removal: _Removal) -> None:
        """Without a round limit, the round that follows a winner's removal makes up for it."""
        waiting = [name for name in before.waiting_for() if name != removal.name]
        limited = before.terms.mechanism.max_rounds is not None
        if before.version.removal_costs_no_turn or not (limited or (waiting and not removal.won)):
            return
        message = f"Disqualifying {removal.name} ended round {before.round}"
        message += f" before {listed(waiting)} had acted" * bool(waiting)
        message += ", and used up one of the rounds that the terms allow" * limited
        self._remarks.warn(removal.entry, "round-cut-short", f"{message}.")

    def _compare(self, before: State, entry: Entry, after: State) -> None:
        award = self._award = after.award
        assert award is not None
        if not self._unawarded:
            return
        names, old = listed(one.name for one in self._unawarded), self._unawarded[0].award
        self._unawarded = []
        message = (
            f"Without {names}, the award goes to {listed(award.plan.winners)}, "
            f"at {figure(after, award.value)}."
        )
        if old:
            message += f" It was to {listed(old.plan.winners)}, at {figure(after, old.value)}."
        self._remarks.choice(entry, "award-after-removal", message)
        if old and award.value < old.value:
            loss = money(after, old.value - award.value)
            self._remarks.warn(entry, "costly-removal", f"{message} That is {loss} worse.")
        for name, plan in before.witnesses.items():
            if (value := after.market.value(plan)) > award.value:
                self._remarks.warn(
                    entry,
                    "witness-forgotten",
                    f"This award has {figure(after, award.value)}, but {name} had already shown "
                    f"a plan without {names} that has {figure(after, value)}.",
                )


def _latest_market(state: State) -> BaseMarket:
    """With all that the buyer could read, though its stage has not closed."""
    if state.stage not in ("opening", "revealing"):
        return state.market.repriced(state.updates)
    present = (bidder for bidder in state.bidders.values() if not bidder.disqualified)
    return market_for(state.terms, ((b.supplier, b.offer) for b in present if b.offer))


def _prospect(state: State, market: BaseMarket, name: str) -> str | None:
    """What suggests, with no solver, that a supplier would be in the next award."""
    if any(name in plan.winners for plan in state.plans_to_match):
        return "a plan that the next award had to match bought from it"
    weighed = state.award and state.stage != "award-due" and name not in state.updates
    if weighed and state.award and state.award.is_proved(state.terms.mechanism):
        return None
    own = _lowest_prices(market, name)
    for rival in market.suppliers.keys() - {name}:
        for item, price in _lowest_prices(market, rival).items():
            if price <= own.get(item, ZERO):
                own.pop(item, None)
    return f"it had the lowest price for {listed(own)}" if own else None


def _lowest_prices(market: BaseMarket, name: str) -> dict[str, Decimal]:
    lowest: dict[str, Decimal] = {}
    for tiers in market.prices[name].values():
        for tier in tiers:
            for item, price in tier.items():
                lowest[item] = min(price, lowest.get(item, price))
    return {item: EXACT.multiply(price, market.rate(name)) for item, price in lowest.items()}
