"""What a supplier does. Its costs stay in this process."""

import secrets
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from bidproof.files.reading import Warn, read_expected
from bidproof.files.writing import write_sheet
from bidproof.markets.production.scenario import Quote
from bidproof.parties.auction import Participant, Receipt
from bidproof.sheets.bid_sheet import bid_table, expected_of
from bidproof.solving.awards import Solving, best_award
from bidproof.solving.price_to_beat import LeastCut, least_cut
from bidproof.solving.strategies import Strategy, forecast, seller_in
from bidproof.solving.witnesses import PriceList, witnessed
from bidproof.values.documents import validated
from ledger.disk.files import File
from rules.auction import statements as said
from rules.auction.bidding import CHALLENGE_STAGES, challenge_bar, check_update, require_turn
from rules.auction.claims import Claim, check_claim
from rules.auction.shares import VALUE_PLACES, stated
from rules.auction.stages import require_stage
from rules.auction.state import State
from rules.markets.costing import Costing
from rules.markets.offers import Prices
from rules.markets.production.bids import Offer
from rules.markets.production.plans import Plan
from rules.values.errors import InputError, RefusedError, require
from rules.values.models import Model, unknown
from rules.values.numbers import Money, round_up
from solvers.interface import TIMED_OUT


class Proposal(Model):
    """An update that the rules would accept in this round. Nothing is signed until it is sent."""

    round: int
    anchor: str
    """The hash of the entry that opened the round."""
    prices: Prices
    witness: Plan
    buyer_profit: Money
    required_profit: Money
    own_profit: Money | None
    """Given its costs, what this supplier would earn from the buyer's best award at these prices,
    if no rival moves. It is not sent."""


class Supplier(Participant):
    """One supplier in one auction."""

    _role = "supplier"

    @property
    def name(self) -> str:
        """The supplier's id."""
        return self._party.name

    def standing_offer(self) -> Offer | None:
        """This supplier's bids at the prices that stood when the present round opened."""
        state = self._refresh()
        if self.name in state.market.suppliers:
            return state.market.standing_offer(self.name)
        return state.bidders[self.name].offer

    def write_sheet(
        self, path: File, *, prices: Prices | None = None, costs: Quote | None = None
    ) -> None:
        """Write a new .xlsx or .csv bid sheet, with the standing prices unless others are given."""
        state, offer = self._refresh(), self.standing_offer()
        offer = offer.repriced(prices) if offer and prices else offer
        write_sheet(
            bid_table(self.terms, self.name, self.id, state.round, offer, costs), Path(path)
        )

    def read_bids(self, path: File, *, any_round: bool = False, warn: Warn | None = None) -> Quote:
        """This supplier's bids from a file. A sheet of another auction or round is refused."""
        expected = expected_of(self._refresh(), self.name)
        return read_expected(
            Path(path), replace(expected, round=None) if any_round else expected, warn
        )

    def bid(self, offer: Offer | Quote) -> Receipt:
        """Make or replace the opening bid. Making the same one again returns its first receipt.

        If the terms seal bids, only a salted hash is sent, and `reveal` must follow in its time.
        """
        offer = offer.offer() if isinstance(offer, Quote) else offer
        state = self._refresh()
        own, records_folder = state.bidders[self.name], self._follower.records_folder
        body: said.Body = said.Offered(revision=own.revision + (own.offer != offer), offer=offer)
        if state.terms.sealed:
            offer.check(state.terms)  # nobody else can, until it is too late
            kept = self._kept_bid(own)
            if kept is None or kept.offer != offer:
                kept = said.Revealed(offer=offer, salt=secrets.token_hex(32))
            sealed = said.commitment(self.id, self.name, offer, kept.salt)
            records_folder.keep_sealed(sealed, kept)
            revision = own.revision + (own.commitment != sealed)
            body = said.Committed(revision=revision, commitment=sealed)
        return self._send(self._statement(state, body))

    def withdraw(self) -> Receipt:
        """Take back the opening bid, or decline to make one."""
        state = self._refresh()
        own = state.bidders[self.name]
        revision = own.revision + bool(own.offer or own.commitment or not own.revision)
        return self._send(self._statement(state, said.Withdrawn(revision=revision)))

    def reveal(self) -> Receipt:
        """Reveal the sealed bid, once the opening has closed."""
        state = self._refresh()
        require_stage(state, "revealing", "revealing")  # or the host would see the bid too soon
        sealed = state.bidders[self.name].commitment
        if sealed is None:
            raise RefusedError("no-standing-bid", f"{self.name!r} has no sealed bid")
        kept = self._follower.records_folder.sealed(sealed)
        if kept is None:
            raise InputError("the sealed bid and its salt are not in this key's records folder")
        return self._send(self._statement(state, kept))

    def best_update(self, quote: Quote, solving: Solving | None = None) -> Proposal | None:
        """The best update found at these costs, judged by the buyer's best award at its prices.

        None if none is found, within the time limit, that beats passing and keeps the floor.
        The witness is the one that `propose` gives for the same prices.
        """
        return self._update_in_time(quote, solving, forecast)

    def _update_in_time(
        self, quote: Quote, solving: Solving | None, strategy: Strategy
    ) -> Proposal | None:
        try:
            return self._best_update(quote, solving, strategy)
        except RefusedError as refusal:
            if refusal.code != TIMED_OUT:
                raise
            return None

    def _best_update(
        self, quote: Quote, solving: Solving | None = None, strategy: Strategy = forecast
    ) -> Proposal | None:
        """None means that passing is best. A search that ran out of time is refused instead."""
        state, _ = self._my_turn()
        seller = seller_in(state, self.name, self._costing(state, quote))
        best = strategy(state, seller, solving or Solving())
        return self._proposal(state, best.update, stated(best.supplier_profit)) if best else None

    def propose(self, prices: Prices | Offer | Quote, solving: Solving | None = None) -> Proposal:
        """Find a witness for new prices. If none exists, RefusedError gives the shortfall."""
        state = self._refresh()
        if not isinstance(prices, dict):
            prices = self._prices_of(state, prices.offer() if isinstance(prices, Quote) else prices)
        prices = validated(PriceList, {"prices": prices}).prices
        if state.updates.get(self.name) == prices:
            return self._proposal(state, self._last_update(state), None)
        state, _ = self._my_turn()
        update = witnessed(state, self.name, prices, solving or Solving())
        return self._proposal(state, update, None)

    def least_cuts(self, bid: str | None = None, solving: Solving | None = None) -> list[LeastCut]:
        """For one bid or for each, the least even cut that would be accepted in this round."""
        state, _ = self._my_turn()
        own = state.market.prices[self.name]
        if bid is not None and bid not in own:
            raise InputError(unknown("bid", bid, own))
        return [
            least_cut(state, self.name, one, solving or Solving())
            for one in ([bid] if bid else own)
        ]

    def update(self, proposal: Proposal) -> Receipt:
        """Sign and send a proposal. It is refused if its round has closed meanwhile."""
        body = said.Updated(prices=proposal.prices, witness=proposal.witness)
        return self._send(self._statement(proposal, body))

    def pass_round(self, round: int | None = None) -> Receipt:
        """Keep the standing prices for this round. Given its number, pass in no other."""
        state = self._refresh()
        require(round in (None, state.round), "stale", f"round {round} is over")
        return self._send(self._statement(state, said.Passed()))

    def find_challenge(self, solving: Solving | None = None) -> Plan | None:
        """A plan that beats the standing award by enough to challenge it, if one is found."""
        state = self._refresh()
        require_stage(state, "a challenge", *CHALLENGE_STAGES)
        assert state.award is not None
        if self._proved_unbeatable(state):
            return None
        found = best_award(state.market, solving or Solving(), (state.award.plan,))
        beats = found.value is not None and found.value > challenge_bar(state)
        return found.plan if beats else None

    def challenge(self, plan: Plan) -> Receipt:
        """Oblige the buyer to publish an award as good as this plan. It does not use your turn."""
        return self._say(said.Challenged(plan=plan))

    def _proved_unbeatable(self, state: State) -> bool:
        """Whether the award's certificate, checked here, leaves no room for a challenge."""
        proof = state.award.optimality if state.award else None
        if proof is None or proof.bound > challenge_bar(state):
            return False
        certificate = self._transport.certificate(self.id, self._signer, proof.certificate)
        try:
            check_claim(
                Claim(state.market, proof.certificate, proof.bound, False), certificate or b""
            )
        except RefusedError:
            return False
        return True

    def _my_turn(self) -> tuple[State, Fraction]:
        state = self._refresh()
        return state, require_turn(state, self.name)

    def _proposal(self, state: State, update: said.Updated, own: Decimal | None) -> Proposal:
        assert state.required_value is not None
        reached = check_update(state.market, self.name, update, state.required_value)
        return Proposal(
            round=state.round,
            anchor=state.anchor,
            prices=update.prices,
            witness=update.witness,
            buyer_profit=round_up(reached, VALUE_PLACES),
            required_profit=round_up(state.required_value, VALUE_PLACES),
            own_profit=own,
        )

    def _last_update(self, state: State) -> said.Updated:
        seen = (entry for _, entry in (*self._follower.history, *self._follower.later) if entry)
        updates = [
            entry.statement.body
            for entry in seen
            if isinstance(entry.statement.body, said.Updated)
            and state.parties[entry.statement.signer].name == self.name
        ]
        return updates[-1]

    def _prices_of(self, state: State, offer: Offer) -> Prices:
        """An offer's prices, if nothing else in it differs from the opening bid."""
        opening, prices = state.market.offers.get(self.name), offer.prices()
        if opening and (difference := opening.difference(offer)):
            raise RefusedError("bundles-changed", f"only prices may change, but {difference}")
        return prices

    def _costing(self, state: State, quote: Quote) -> Costing:
        if difference := state.market.offers[self.name].difference(quote.offer()):
            raise InputError(f"these costs are not for the opening bid: {difference}")
        return quote.costing()
