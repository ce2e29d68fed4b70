"""Parties who try anything, in a market so small that every plan can be listed.

100 bolts are bought in lots of 25, in either kind of market, from three listed suppliers and a
puppet. An allocation is the bolts from each supplier, and `spend` prices one without the rules.
"""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from rules.auction import judging
from rules.auction import statements as said
from rules.auction.admission import as_admitted
from rules.markets.production.terms import Supplier
from rules.markets.tender.amendments import Amendment
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderSupplier
from rules.values.errors import RefusedError
from rules.values.numbers import round_down
from tests.stories import PRICES, Story, auditor, key_of, offer, plan, terms
from tests.tenders import tender_offer, tender_plan, tender_terms

OPENING = {**PRICES, "puppet": 15}
NAMES = st.sampled_from(list(OPENING))
WHY = said.Reason(text="The server was down")


def spend(prices, allocation):
    return sum(Fraction(prices[name]) * bolts for name, bolts in allocation.items())


class Parties(RuleBasedStateMachine):
    """A subclass calls `begin`, and says what the buyer can prove."""

    story, honest_slack = None, 0

    def begin(self, version, tender, capacity, selling=20, overseen=None, **given):
        """`overseen` is a disclosure, and brings a clerk, an auditor and links with it."""
        self.overseen = overseen
        if overseen:
            required = auditor(required=True, wait_seconds=10)
            given |= {"disclosure": overseen, "clerk": "host", "auditors": [required]}
        self.tender, self.capacity, self.selling, self.volume = tender, capacity, selling, 100
        given["suppliers"] = [{"id": name} for name in PRICES]
        if tender:
            of = tender_terms(items=[{"id": "bolt", "volume": 100, "step": 25}], **given)
        else:
            demand = {"kind": "fixed", "volume": 100, "price": selling}
            of = terms(products=[{"id": "box", "demand": demand, "uses": {"bolt": 1}}], **given)
        self.story, self.sealed = Story(version=version, of=of), {}
        self.keys = {name: name for name in OPENING}
        for name in PRICES:
            self.admit(name)

    @property
    def state(self):
        return self.story.state

    def attempt(self, who, body):
        with suppress(RefusedError):
            return self.story.say(self.keys.get(who, who), body)

    def officially(self, body):
        """By the clerk if that may, and else by the buyer."""
        return (self.overseen and self.attempt("host", body)) or self.attempt("buyer", body)

    def search(self):
        """An honest auditor challenges if it can, and else attests that it has searched."""
        better = said.Challenged(plan=self.plan(self.allocations(self.prices())[0]))
        if not self.attempt("auditor", better) and not self.state.challengers:
            assert self.attempt("auditor", self.story.attestation(searched=True))

    def offer(self, price):
        if self.tender:
            return tender_offer(price, capacity={"bolt": self.capacity})
        return offer(price, self.capacity)

    def plan(self, allocation):
        single = tender_plan if self.tender else plan
        orders = tuple(single(name, quantity=n).orders[0] for name, n in allocation.items())
        if self.tender:
            return TenderPlan(orders=orders)
        return plan().but(orders=orders, selling_prices={"box": Decimal(self.selling)})

    def prices(self):
        return {name: own["all"][0]["bolt"] for name, own in self.state.market.prices.items()}

    def allocations(self, prices):
        """All that are feasible, cheapest first."""
        every = product(range(0, self.capacity + 1, 25), repeat=len(prices))
        whole = (zip(prices, one, strict=True) for one in every if sum(one) == self.volume)
        found = [{name: bolts for name, bolts in one if bolts} for one in whole]
        return sorted(found, key=lambda one: spend(prices, one))

    def admit(self, name):
        supplier = as_admitted(self.state, (TenderSupplier if self.tender else Supplier)(id=name))
        by_link = bool(self.overseen) and name != "acme"
        key = key_of(f"{name}'s link" if by_link else name).public
        self.attempt("buyer", said.SupplierAdmitted(supplier=supplier, key=key, one_time=by_link))
        if by_link:
            self.attempt(name, self.story.joining(name))

    def bid(self, name, price):
        if name not in self.state.bidders:
            return
        revision, offered = self.state.bidders[name].revision + 1, self.offer(price)
        body = said.Offered(revision=revision, offer=offered)
        if self.state.terms.sealed:
            sealed = said.commitment(self.state.auction, name, offered, "5" * 64)
            body = said.Committed(revision=revision, commitment=sealed)
        if self.attempt(name, body):
            self.sealed[name] = said.Revealed(offer=offered, salt="5" * 64)

    def take_turn(self, name):
        if self.state.stage == "opening":
            self.bid(name, OPENING[name])
        elif self.state.stage == "revealing":
            self.attempt(name, self.sealed[name])
        else:
            self.attempt(name, said.Passed() if self.state.stage == "round" else said.Waived())

    def publish(self, allocation, slack=0):
        """Claim to be within `slack` of the best plan; with None, claim nothing."""
        state, prices = self.state, self.prices()
        body = self.story.awarded(self.plan(allocation))
        if slack is not None:
            best = -spend(prices, self.allocations(prices)[0]) + Fraction(slack)
            best += 0 if self.tender else 100 * self.selling
            bound = state.terms.measure.figure(round_down(best, 20))
            name = self.certificate(state.market)
            body = body.but(optimality=said.Optimality(certificate=name, bound=bound))
        return self.officially(body) or self.officially(body.but(reason="Too hard"))

    def without_a_plan(self):
        market = self.state.market
        if not self.tender:
            ended = self.story.ended("infeasible").but(certificate=self.certificate(market))
            return self.attempt("buyer", ended)
        most = dict.fromkeys(market.suppliers, self.capacity)
        amendment = Amendment(
            eased=(None, "bolt", None, "at_least"),
            amount=sum(most.values()),
            against=(),
            plan=self.plan(most),
        )
        name = self.certificate(market.conflict(amendment))
        self.volume = sum(most.values())
        body = said.Amended(amendment=amendment, certificate=name, reason="Bolts are short")
        return self.attempt("buyer", body)

    def step(self):
        """What is due next, done honestly."""
        for name in self.state.waiting_for():
            self.take_turn(name)
        lapsed = self.state.has_lapsed(self.story.time)
        if self.state.needs_search and self.state.stage in ("round", "end-due") and not lapsed:
            self.search()
        if lapsed:
            self.officially(said.Lapsed())
        elif self.state.stage == "award-due":
            found = self.allocations(self.prices())
            assert self.publish(found[0], self.honest_slack) if found else self.without_a_plan()
        elif self.state.stage == "cut-due":
            assert self.officially(judging.change_due(self.state))
        elif self.state.stage == "end-due":
            if not self.officially(self.story.ended()):
                self.pause(10)
        elif self.state.stage != "ended":
            assert self.officially(said.Closed()) or self.officially(said.Closed(reason=WHY))

    def pause(self, seconds):
        self.story.wait(seconds)

    def finish(self):
        for _ in range(60):
            if self.state.stage != "ended":
                self.step()
        assert self.state.stage == "ended"

    def award(self, pick, slack):
        if self.state.stage == "award-due" and (found := self.allocations(self.prices())):
            self.publish(pick(found), slack)

    @rule()
    def move_on(self):
        self.step()

    @rule(price=st.integers(5, 15))
    def bring_a_puppet(self, price):
        self.admit("puppet")
        self.bid("puppet", price)

    @rule(
        name=NAMES, beyond=st.sampled_from(["0", "0.01", "0.5", "-0.01", None]), close=st.booleans()
    )
    def lower(self, name, beyond, close):
        """To the price that gains γ, or near it; or with None by a cent."""
        state, prices = self.state, self.prices()
        if state.stage != "round" or name not in prices:
            return
        witness = self.allocations({**prices, name: -1})[0]
        allowed = (0 if self.tender else 100 * self.selling) - state.required_value
        price = round_down((allowed - spend({**prices, name: 0}, witness)) / witness[name], 4)
        price = price - Decimal(beyond) if beyond else prices[name] - Decimal("0.01")
        pooled = state.terms.mechanism.pooled
        body = said.Updated(
            prices=self.offer(max(price, 0)).prices(),
            witness=None if pooled else self.plan(witness),
        )
        accepted = self.attempt(name, body)
        assert pooled or not (accepted and beyond == "-0.01")
        if close:
            self.step()

    @rule(name=NAMES)
    def disqualify(self, name):
        self.attempt("buyer", said.Disqualified(supplier=name, reason="No licence"))

    @rule(name=NAMES)
    def replace_key(self, name):
        old = self.keys[name]
        retires = key_of(old).public if self.state.version.number > 1 else None
        key = key_of(old + "'").public
        body = said.KeyReplaced(supplier=name, key=key, reason="Lost", retires=retires)
        if self.attempt("buyer", body):
            self.keys[name] = old + "'"

    @rule(
        seconds=st.sampled_from([0, 3, 10, 12]), then=st.sampled_from(["extend", "reopen", "close"])
    )
    def wait(self, seconds, then):
        self.pause(seconds)
        bodies = {
            "extend": said.Extended(deadline=self.story.time + 19_000),
            "reopen": said.Reopened(reason=WHY),
            "close": said.Closed(),
        }
        self.officially(bodies[then])
