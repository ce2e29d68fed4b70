"""Long, valid histories on the paper's market, in which most entries are validated updates."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import bidproof
from bidproof.files.reading import read_plan
from bidproof.markets.scenario import market_of
from ledger.chain.entries import NO_ENTRY, Record, Signed
from ledger.chain.keys import Key
from rules.auction import statements as said
from rules.auction.awarding import award_of, statement_of
from rules.auction.state import State
from rules.auction.transition import apply
from rules.markets.offers import Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import Mechanism

CASES = Path(__file__).parent.parent / "tests" / "data" / "cases"
STEP = Decimal("0.00001")


class Tender:
    """Copies of the paper's supplier 1 that each shave a price in every round, for ever."""

    def __init__(self, suppliers: int) -> None:
        self.market = market_of(bidproof.read_scenario(CASES / "paper.json"))
        self.published = read_plan(CASES / "paper-published-plan.json")
        self.buyer, self.partner = Key.generate(), Key.generate()
        self.keys = {f"bidder-{number}": Key.generate() for number in range(suppliers)}
        mechanism = Mechanism(gamma=Decimal("1e-9"), beta=Decimal("1e-9"))
        self.terms = self.market.terms.model_copy(update={"mechanism": mechanism})

    def plan(self, name: str) -> BasePlan:
        """The paper's opening plan, with this copy in supplier 1's place."""
        first, second = self.published.orders
        orders = first.model_copy(update={"supplier": name}), second
        return self.published.model_copy(update={"orders": orders})

    def update(self, name: str, number: int) -> said.Updated:
        """This copy's update for a round."""
        low, high = self.market.prices["supplier-1"]["bid-1"]
        prices: Prices = {"bid-1": (low, {**high, "item-2": high["item-2"] - number * STEP})}
        return said.Updated(prices=prices, witness=self.plan(name))

    def due(self, state: State) -> Iterator[tuple[Key, said.Body]]:
        """The statements of the present stage."""
        if state.stage == "award-due":
            plan = self.plan("bidder-0")
            yield self.buyer, statement_of(state, award_of(state, plan))
            return
        if state.stage == "opening":
            for name, key in {"supplier-2": self.partner, **self.keys}.items():
                like = name if name == "supplier-2" else "supplier-1"
                supplier = self.market.suppliers[like].model_copy(update={"id": name})
                yield self.buyer, said.SupplierAdmitted(supplier=supplier, key=key.public)
                yield key, said.Offered(revision=1, offer=self.market.offers[like])
        else:
            yield self.partner, said.Passed()
            yield from ((key, self.update(name, state.round)) for name, key in self.keys.items())
        yield self.buyer, said.Closed()

    def records(self, host: Key) -> Iterator[tuple[Record, State]]:
        """The endless history, each entry with the state after it."""
        state, head, index = None, NO_ENTRY, 0
        opening = said.Opened(terms=self.terms, host=host.public, nonce=NO_ENTRY)
        while True:
            for key, body in self.due(state) if state else [(self.buyer, opening)]:
                statement = said.Statement(
                    auction=state.auction if state else None,
                    round=state.round if state else 0,
                    anchor=state.anchor if state else None,
                    signer=key.public,
                    body=body,
                )
                index += 1
                record = Record.of(Signed.of(statement, key), index, head, 0, host)
                state, head = apply(state, record.with_statement(statement)), record.hash
                yield record, state
