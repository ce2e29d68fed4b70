"""A tender whose costs can be worked out by eye, on the stories' host: 100 bolts at a price."""

from decimal import Decimal

from rules.auction import judging
from rules.auction import statements as said
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderTerms
from tests.stories import PRICES, Story, auditor, key_of


def tender_terms(**changes):
    suppliers = [{"id": name} for name in PRICES]
    given = {"title": "Bolts", "items": [{"id": "bolt", "volume": 100}], "suppliers": suppliers}
    given["disclosure"] = "open"
    return TenderTerms.model_validate(given | changes)


def tender_offer(price, **more):
    return TenderOffer(bids=[{"id": "all", "tiers": [{"bolt": {"price": price}}]}], **more)


def tender_plan(*suppliers, quantity=100):
    bought = [{"bid": "all", "tier": 1, "quantities": {"bolt": quantity}}]
    return TenderPlan(orders=[{"supplier": name, "bids": bought} for name in suppliers])


class TenderStory(Story):
    """Its awards claim bounds. The chain takes a claim as stated; only an audit checks it."""

    def __init__(self, **changes):
        super().__init__(version=2, of=tender_terms(**changes))

    def admit(self, *names):
        for name in names or PRICES:
            supplier = self.state.terms.invited[name]
            self.say("buyer", said.SupplierAdmitted(supplier=supplier, key=key_of(name).public))
        return self

    def invite(self, name):
        supplier, link = self.state.terms.invited[name], key_of(f"{name}'s link").public
        return self.say("buyer", said.SupplierAdmitted(supplier=supplier, key=link, one_time=True))

    def bid(self, *names, **more):
        for name in names or PRICES:
            self.say(name, said.Offered(revision=1, offer=tender_offer(PRICES[name], **more)))
        return self

    def lower(self, name, price):
        return self.say(name, said.Updated(prices=tender_offer(price).prices()))

    def claiming(self, plan, least=None, **more):
        body = self.awarded(plan, **more)
        bound = body.cost if least is None else Decimal(least)
        return body.but(optimality=said.Optimality(certificate="c" * 64, bound=bound))

    def award(self, winner, least=None, **more):
        return self.say("buyer", self.claiming(tender_plan(winner), least, **more))

    def cut(self):
        return self.say("buyer", judging.change_due(self.state))


def confidential(story=TenderStory, **changes):
    """The host is the clerk, and the terms name one auditor."""
    given = {"disclosure": "confidential", "clerk": "host", "auditors": [auditor()]}
    return story(**given | changes)
