"""An equipment tender with a lot, a rebate, a capacity and another currency, worked out by hand.

At the opening, Corvid's lot and 60% of the paper come to 50,688 less 2%, or 49,674.24. Ashgrove has
the other 960 reams for 3,936, and Birchline 50 lamps for 2,250. With Birchline's factor (225) and
30 lamps at their reserve price (1,800), the evaluated cost is 57,885.24.
"""

import json
from decimal import Decimal

import bidproof
from bidproof.markets.kinds import scenario_from
from rules.values.encoding import canonical
from tests.live import ask
from tests.stories import key_of

ASH, BIRCH, CORVID = "Ashgrove Office", "Birchline Interiors", "Corvid Supplies"
PAPER_RULE = "Two sources of paper"


def singly(**prices):
    return [{"id": item, "tiers": [{item: {"price": price}}]} for item, price in prices.items()]


def office(**changes):
    columns = ("id", "description", "volume", "unit", "baseline_price")
    rows = [
        ("chair", "Task chair, adjustable arms, five-year warranty", 120, "piece", 185),
        ("desk", "Sit-stand desk, 160 × 80 cm, oak veneer", 60, "piece", 420),
        ("paper", "Copy paper, A4, 80 g, 500 sheets", 2400, "ream", "4.35"),
        ("lamp", "Desk lamp, LED", 80, "piece", None),
    ]
    items = [dict(zip(columns, row, strict=True)) for row in rows]
    items[-1]["reserve_price"] = 60
    lot = {"chair": {"price": 160, "min_quantity": 120}, "desk": {"price": 430, "min_quantity": 60}}
    suppliers = [
        {"id": ASH, "bids": singly(chair=170, desk=400, paper="4.10")},
        {"id": BIRCH, "bids": singly(chair=180, desk=450, lamp=50), "capacity": {"lamp": 50}}
        | {"currency": "USD", "factor": "1.1"},
        {"id": CORVID, "bids": [{"id": "furniture", "tiers": [lot]}, *singly(paper="3.95")]}
        | {"rebates": [{"from": 40000, "share": "0.02"}]},
    ]
    share = {"measure": "volume", "items": ["paper"], "each_supplier": True, "share": True}
    rules = [
        {"name": PAPER_RULE, "at_most": "0.6", **share},
        {"name": "Few suppliers", "measure": "winners", "at_most": 4},
    ]
    given = {"kind": "tender", "title": "Office equipment", "currency": "EUR", "items": items}
    given |= {"rates": {"USD": "0.9"}, "suppliers": suppliers, "rules": rules}
    return scenario_from(given | {"mechanism": {"max_rounds": 1}} | changes)


class Running:
    """An auction on a server, which its parties drive through the Python API."""

    def __init__(self, server, of, records=None):
        self.server, self.quotes = server, of.quotes()
        host = bidproof.connect(server.url, records=records)
        self.buyer = host.open(of, key_of("buyer"))
        self.url, self.suppliers = f"{server.url}/#{self.buyer.id}", {}
        for name in self.quotes:
            self.buyer.admit(name, key_of(name).public)
            self.suppliers[name] = host.supplier(key_of(name), self.buyer.id)

    def bid(self, *names):
        for name in names or self.quotes:
            self.suppliers[name].bid(self.quotes[name])
        return self

    def award(self):
        """Whoever has not acted passes."""
        status = self.buyer.status()
        for name in status.waiting_for if status.stage == "round" else ():
            self.suppliers[name].pass_round()
        self.buyer.close_round()
        self.buyer.award()
        return self

    def lower_the_desks(self):
        """That wins Ashgrove the furniture, and saves 786.24."""
        own = self.suppliers[ASH]
        own.update(own.propose(own.standing_offer().prices() | {"desk": ({"desk": Decimal(380)},)}))
        return self

    def get(self, route, question=None, who="buyer"):
        target = f"/v1/auctions/{self.buyer.id}/{route}"
        if question is None:
            return ask(self.server, who, "GET", target)
        return ask(self.server, who, "POST", target, canonical(question))

    def json(self, route, question=None, who="buyer"):
        answer = self.get(route, question, who)
        assert answer.status_code == 200, answer.text
        return json.loads(answer.content)
