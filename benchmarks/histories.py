"""Long histories, in which most entries are validated updates."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import bidproof
from bidproof.files.reading import read_plan
from bidproof.markets.scenario import market_of
from bidproof.parties.awarding import proved_award
from ledger.chain.entries import NO_ENTRY, Record, Signed
from ledger.chain.keys import Key
from rules.auction import statements as said
from rules.auction.awarding import award_of, statement_of
from rules.auction.opening import shown_terms
from rules.auction.state import State
from rules.auction.transition import apply
from rules.markets.offers import Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms, Mechanism
from solvers.interface import Memory

CASES = Path(__file__).parent.parent / "tests" / "data" / "cases"
STEP = Decimal("0.00001")
_SALT = "5" * 64


class History(ABC):
    """An auction that goes on for ever, with its parties' keys."""

    terms: BaseTerms

    def __init__(self, suppliers: int) -> None:
        self.buyer = Key.generate()
        self.keys = {f"bidder-{number}": Key.generate() for number in range(suppliers)}
        self.certificates: dict[str, bytes] | None = None
        """Once this is set, awards that need one get a real certificate, which is kept here."""

    @abstractmethod
    def due(self, state: State) -> Iterator[tuple[Key, said.Body]]:
        """The statements of the present stage."""

    def records(self, host: Key, time: int = 0) -> Iterator[tuple[Record, State]]:
        """The endless history, each entry with the state after it."""
        state, head, index = None, NO_ENTRY, 0
        opening = said.Opened(
            terms=shown_terms(self.terms, _SALT), host=host.public, nonce=NO_ENTRY
        )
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
                record = Record.of(Signed.of(statement, key), index, head, time, host)
                state, head = apply(state, record.with_statement(statement)), record.hash
                yield record, state


class Tender(History):
    """Copies of the paper's supplier 1 that each shave a price in every round, for ever."""

    def __init__(self, suppliers: int) -> None:
        super().__init__(suppliers)
        self.market = market_of(bidproof.read_scenario(CASES / "paper.json"))
        self.published = read_plan(CASES / "paper-published-plan.json")
        self.partner = Key.generate()
        mechanism = Mechanism(gamma=Decimal("1e-9"), beta=Decimal("1e-9"))
        first, second = (self.market.suppliers[f"supplier-{number}"] for number in (1, 2))
        listed = (second, *(first.but(id=name) for name in self.keys))
        self.terms = self.market.terms.but(mechanism=mechanism, suppliers=listed)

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
        """See `History`."""
        if state.stage == "award-due":
            plan = self.plan("bidder-0")
            yield self.buyer, statement_of(state, award_of(state, plan))
            return
        if state.stage == "opening":
            for name, key in {"supplier-2": self.partner, **self.keys}.items():
                like = name if name == "supplier-2" else "supplier-1"
                supplier = self.terms.invited[name]
                yield self.buyer, said.SupplierAdmitted(supplier=supplier, key=key.public)
                yield key, said.Offered(revision=1, offer=self.market.offers[like])
        else:
            yield self.partner, said.Passed()
            yield from ((key, self.update(name, state.round)) for name, key in self.keys.items())
        yield self.buyer, said.Closed()


class ConfidentialTender(History):
    """Every supplier bids for every item, and lowers every price in every round."""

    def __init__(self, suppliers: int, items: int) -> None:
        super().__init__(suppliers)
        names, draw = [f"item-{number}" for number in range(items)], random.Random(0)
        self._cents = {s: {item: draw.randint(9000, 12000) for item in names} for s in self.keys}
        self.terms = bidproof.TenderTerms.model_validate(
            {
                "disclosure": "confidential",
                "mechanism": {"gamma": "0.0001", "beta": "0.0001"},
                "items": [{"id": item, "volume": 100} for item in names],
                "suppliers": [{"id": name} for name in self.keys],
            }
        )
        won: dict[str, list[dict[str, object]]] = {}
        for item in names:
            _, cheapest = min((cents[item], name) for name, cents in self._cents.items())
            won.setdefault(cheapest, []).append({"bid": item, "tier": 1, "quantities": {item: 100}})
        orders = [{"supplier": name, "bids": bids} for name, bids in won.items()]
        self._plan, self._memory = bidproof.TenderPlan.model_validate({"orders": orders}), Memory()

    def due(self, state: State) -> Iterator[tuple[Key, said.Body]]:
        """See `History`."""
        if state.awaits_terms:
            yield self.buyer, said.TermsGiven(terms=self.terms, salt=_SALT)
            return
        if state.stage == "award-due":
            yield self.buyer, self._award(state)
            return
        for name, key in self.keys.items():
            prices = self.prices(name, state.round)
            if state.stage == "round":
                yield key, said.Updated(prices=prices)
                continue
            bids = [{"id": i, "tiers": [{i: {"price": x[0][i]}}]} for i, x in prices.items()]
            offer = bidproof.TenderOffer.model_validate({"bids": bids})
            yield (
                self.buyer,
                said.SupplierAdmitted(supplier=self.terms.invited[name], key=key.public),
            )
            yield key, said.Offered(revision=1, offer=offer)
        yield self.buyer, said.Closed()

    def prices(self, name: str, round: int) -> Prices:
        """A supplier's, in one round."""
        own = self._cents[name].items()
        return {item: ({item: Decimal(cents - 2 * round).scaleb(-2)},) for item, cents in own}

    def _award(self, state: State) -> said.Awarded:
        """A host checks a certificate only as it takes the award, so a past one needs none."""
        if self.certificates is None:
            body = statement_of(state, award_of(state, self._plan))
            assert body.cost is not None
            return body.but(optimality=said.Optimality(certificate=NO_ENTRY, bound=body.cost))
        body, certificate = proved_award(state, bidproof.Solving(), self._memory)
        assert body.optimality is not None
        self.certificates = {body.optimality.certificate: certificate}
        return body


class Freight(ConfidentialTender):
    """The first supplier bids on every lane but the unbid ones, and the others on a share."""

    def __init__(self, suppliers: int, items: int, share: float, unbid: int) -> None:
        super().__init__(suppliers, 1)
        lanes, draw = [f"lane {number:04}" for number in range(items)], random.Random(0)
        self._cents = {
            name: {x: draw.randint(90_000, 120_000) for x in lanes[unbid:] if draw.random() < part}
            for name, part in zip(self.keys, [1, *[share] * (suppliers - 1)], strict=True)
        }
        self.lines, self.certificates = sum(map(len, self._cents.values())), {}
        about = {"unit": "load", "description": "Dry van", "baseline_price": 1000}
        self.terms = bidproof.TenderTerms.model_validate(
            {
                "title": "Freight",
                "disclosure": "confidential",
                "items": [{"id": x, "volume": draw.randint(10, 900), **about} for x in lanes],
                "suppliers": [{"id": name} for name in self.keys],
            }
        )
