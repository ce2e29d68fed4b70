"""What a supplier signs and sends. Its costs stay in this process."""

import secrets
from itertools import chain
from pathlib import Path

from bidproof.files.bid_sheets import read_own_bids, write_bid_sheet
from bidproof.files.reading import Warn
from bidproof.markets.quotes import BaseQuote
from bidproof.parties import proposals
from bidproof.parties.auction import Participant, Receipt
from bidproof.parties.challenges import better_plan
from bidproof.parties.proposals import Proposal
from bidproof.parties.sealed_bids import next_revision, seal, unseal
from bidproof.solving.awards import Solving
from bidproof.solving.price_to_beat import LeastCut
from bidproof.values.documents import validated
from ledger.disk.files import File
from rules.auction import statements as said
from rules.markets.offers import BaseOffer, Prices
from rules.markets.plans import BasePlan
from rules.values.errors import RefusedError, require
from solvers.interface import TIMED_OUT

_NO_CHALLENGE = "only its auditors can challenge an award. You may `nominate` one"


class Supplier(Participant):
    """One supplier in one auction."""

    _role = "supplier"

    @property
    def name(self) -> str:
        """The supplier's id."""
        return self._party.name

    def standing_offer(self) -> BaseOffer | None:
        """This supplier's bids at the prices that stood when the present round opened."""
        state = self._refresh()
        if self.name in state.market.suppliers:
            return state.market.standing_offer(self.name)
        return state.bidders[self.name].offer

    def write_sheet(
        self, path: File, *, prices: Prices | None = None, costs: BaseQuote | None = None
    ) -> None:
        """Write a new .xlsx or .csv bid sheet, with the standing prices unless others are given."""
        state, offer = self._refresh(), self.standing_offer()
        offer = offer.repriced(prices) if offer and prices else offer
        write_bid_sheet(Path(path), state, self.name, offer, costs)

    def read_bids(
        self, path: File, *, any_round: bool = False, warn: Warn | None = None
    ) -> BaseQuote:
        """This supplier's bids from a file. A sheet of another auction or round is refused."""
        return read_own_bids(Path(path), self._refresh(), self.name, any_round=any_round, warn=warn)

    def bid(self, offer: BaseOffer | BaseQuote) -> Receipt:
        """Make or replace the opening bid. Making the same one again returns its first receipt.

        If the terms seal bids, only a salted hash is sent, and `reveal` must follow in its time.
        """
        offer = offer.offer() if isinstance(offer, BaseQuote) else offer
        state = self._refresh()
        revision = next_revision(state, self.name, changed=state.bidders[self.name].offer != offer)
        body: said.Body = said.Offered(revision=revision, offer=offer)
        if state.terms.sealed:
            body = seal(state, self.name, offer, self._follower.records_folder)
        return self._send(self._statement(state, body))

    def withdraw(self) -> Receipt:
        """Take back the opening bid, or decline to make one."""
        state = self._refresh()
        own = state.bidders[self.name]
        revision = next_revision(state, self.name, changed=bool(own.offer or own.commitment))
        return self._send(self._statement(state, said.Withdrawn(revision=revision)))

    def _stand_by_bid(self) -> Receipt:
        """Use a fresh turn in a reopened opening to say the same as before."""
        own = self._refresh().bidders[self.name]
        if own.commitment:
            return self._say(said.Committed(revision=own.revision + 1, commitment=own.commitment))
        return self.bid(own.offer) if own.offer else self.withdraw()

    def reveal(self) -> Receipt:
        """Reveal the sealed bid, once the opening has closed."""
        state = self._refresh()
        kept = unseal(state, self.name, self._follower.records_folder)
        return self._send(self._statement(state, kept))

    def best_update(self, quote: BaseQuote, solving: Solving | None = None) -> Proposal | None:
        """The best update found at these costs, judged by the buyer's best award at its prices.

        None if none is found, within the time limit, that beats passing and keeps the floor.
        The witness is the one that `propose` gives for the same prices. In a tender, and in pooled
        rounds, the update is a plain one: a share off the lines that lose, down to their floors.
        """
        try:
            return self._best_update(quote, solving)
        except RefusedError as refusal:
            if refusal.code != TIMED_OUT:
                raise
            return None

    def _best_update(self, quote: BaseQuote, solving: Solving | None = None) -> Proposal | None:
        """None means that passing is best. A search that ran out of time is refused instead."""
        return proposals.from_costs(self._refresh(), self.name, quote, solving or Solving())

    def propose(
        self, prices: Prices | BaseOffer | BaseQuote, solving: Solving | None = None
    ) -> Proposal:
        """Find a witness for new prices. If none exists, RefusedError gives the shortfall.

        In pooled rounds there is no witness, and any lower prices will do.
        """
        state = self._refresh()
        seen = chain(self._follower.history, self._follower.later)
        entries = (entry for _, entry in seen if entry)
        return proposals.from_prices(state, self.name, prices, solving or Solving(), entries)

    def least_cuts(self, bid: str | None = None, solving: Solving | None = None) -> list[LeastCut]:
        """For one bid or for each, the least even cut that would be accepted in this round."""
        self._require_open("the least cut is worked out from rivals' prices; go by your ranks")
        return proposals.least_cuts(self._refresh(), self.name, bid, solving or Solving())

    def update(self, proposal: Proposal) -> Receipt:
        """Sign and send a proposal. It is refused if its round has closed meanwhile."""
        body = said.Updated(prices=proposal.prices, witness=proposal.witness)
        return self._send(self._statement(proposal, body))

    def pass_round(self, round: int | None = None) -> Receipt:
        """Keep the standing prices for this round. Given its number, pass in no other.

        While the end waits for challenges to the last award, this waives yours.
        """
        seen, state = self._follower.chain.state, self._refresh()
        require(round in (None, state.round), "stale", f"round {round} is over")
        # A pass that was meant for the round must not waive a challenge to an unseen award.
        meant = round is None or (seen is not None and seen.anchor == state.anchor)
        waives = state.stage == "end-due" and state.needs_window and meant
        return self._send(self._statement(state, said.Waived() if waives else said.Passed()))

    def find_challenge(self, solving: Solving | None = None) -> BasePlan | None:
        """A plan that beats the standing award by enough to challenge it, if one is found."""
        self._require_open(_NO_CHALLENGE)
        return better_plan(self._refresh(), solving or Solving(), self._certificate)

    def challenge(self, plan: BasePlan) -> Receipt:
        """Oblige the buyer to publish an award as good as this plan. It does not use your turn."""
        self._require_open(_NO_CHALLENGE)
        return self._say(said.Challenged(plan=plan))

    def ask(self, question: str) -> Receipt:
        """Put a question to the buyer. Its answer goes to every supplier, and names no asker.

        In an open auction rivals can read the question itself, once the stage has closed.
        """
        return self._say(validated(said.Asked, {"text": question, "nonce": secrets.token_hex(32)}))

    def nominate(self, name: str, key: str) -> Receipt:
        """Ask the buyer to admit an auditor of your choice, who reads everything after the end."""
        return self._say(validated(said.Nominated, {"name": name, "key": key}))

    def _require_open(self, why: str) -> None:
        require(not self.terms.confidential, "confidential", f"this auction is confidential: {why}")
