"""The bodies of the page's routes, sent to a real server. None may be answered with a 5xx."""

import json
from decimal import Decimal

import httpx

import bidproof
from bidproof.data import PAPER, WAREHOUSE
from bidproof.server.pages.drafts import answer_to
from tests import live
from tests.fuzzing.mutations import of_json
from tests.fuzzing.targets import Targets
from tests.golden import GOLDEN
from tests.stories import key_of, offer

KEY = key_of("newcomer").public
PRICES = {"all": [{"bolt": "8.5"}]}
COLUMN = {"name": "a", "figures": {"Cost": "1"}, "shares": {"acme": "100"}, "failure": None}
WISHES = [
    {
        "want": "admit",
        "suppliers": [{"name": "New", "key": KEY, "costs": {"factor": "1.1", "tags": ["local"]}}],
        "one_time": True,
    },
    {"want": "replace", "supplier": "acme", "key": KEY, "reason": "Lost it", "one_time": True},
    {"want": "clarify", "text": "Delivery is in May.", "answers": None},
    {"want": "close", "reason": "All are in"},
    {"want": "step", "search": 0},
    {"want": "settle", "reason": "Good enough"},
    {"want": "amend", "ease": None, "reason": "Short"},
    {"want": "give-up"},
]
DOWNLOADS = [
    {"name": "purchase-orders", "supplier": "acme", "prefix": "PO-", "buyer_name": "Us"},
    {"name": "ocds", "prefix": "ocds-a1b2c3", "buyer_name": "Us", "uri": "urn:a", "periods": 2},
    {"name": "scenarios", "columns": [COLUMN | {"notes": ["a note"]}]},
    *({"name": name, "whole": False} for name in ("award", "orders", "bids")),
]
VARIATION = {"without": ["acme"], "max_winners": 1, "max_share": "0.6", "demand": "1.1"}
SEEDS = {
    "/v1/auctions/{auction}/proposals": [{"to": wish} for wish in WISHES],
    "/v1/auctions/{auction}/bids": [{"item": "bolt"}, {"supplier": "acme"}, {"page": 0}],
    "/v1/auctions/{auction}/scenarios": [{"without_rules": [0]}, {"variation": VARIATION}],
    "/v1/auctions/{auction}/downloads": DOWNLOADS,
    "/v1/auctions/{auction}/trials": [{"prices": PRICES}],
    "/v1/auctions/{auction}/least-cut": [{"prices": PRICES, "bids": ["all"]}],
    "/v1/buyers": [{"key": KEY, "name": "A colleague"}],
    "/v1/buyers/link": [{"key": KEY}],
    "/v1/buyers/removals": [{"key": KEY}],
}
"""By route. The drafts' are made when they are needed."""


def drafts():
    terms = [
        bidproof.read_scenario(x).terms() for x in (PAPER, WAREHOUSE, GOLDEN / "files/tender.json")
    ]
    asked = [{"terms": one.model_dump(mode="json")} for one in terms]
    sheets = [json.loads(answer_to("sheets", json.dumps(one).encode(), KEY).body) for one in asked]
    return {
        "forms": [{"territory": "DE"}],
        "columns": [
            {"sheet": "Items", "headers": ["Lane", "Qty"], "guess": x} for x in (True, False)
        ],
        "sheets": asked,
        "check": [one | {"opening": {"salt": KEY, "nonce": KEY}} for one in sheets],
        "workbook": sheets,
    }


class Routes(Targets):
    def __init__(self, folder):
        super().__init__(folder)
        self.server = self.enter_context(live.serving(folder / "store.db"))
        self.client = self.enter_context(httpx.Client(trust_env=False, timeout=60))
        self.drafts, self.production = drafts(), live.in_round_one(self.server.url)[0].id
        self.auctions = [self.production, self._tender(False), self._tender(True)]

    def _tender(self, is_awarded):
        rule = {"name": "One winner", "measure": "winners", "at_most": 1}
        tender = bidproof.Tender(items=[{"id": "bolt", "volume": 100}], rules=[rule])
        host = self.enter_context(bidproof.connect(self.server.url))
        buyer = host.open(tender, key_of("buyer"))
        for price, name in enumerate(("acme", "brio"), 10):
            buyer.admit(name, key_of(name).public)
            bids = offer(Decimal(price)).model_dump()
            host.supplier(key_of(name), buyer.id).bid(bidproof.TenderOffer(**bids))
        if is_awarded:
            buyer.close_round()
            buyer.award()
        return buyer.id

    def _post(self, who, target, seeds, chance):
        body = of_json(json.dumps(chance.choice(seeds)).encode(), chance)
        headers = live.signed_headers(who, "POST", target, body)
        answer = self.client.post(self.server.url + target, content=body, headers=headers)
        assert answer.status_code < 500, (target, body[:500], answer.text)
        return None if answer.is_success else answer.json()["error"]["code"]

    def _about(self, who, auction, routes, chance):
        route = f"/v1/auctions/{{auction}}/{chance.choice(routes)}"
        return self._post(who, route.format(auction=auction), SEEDS[route], chance)

    def draft_routes(self, chance):
        name = chance.choice([*self.drafts, "check", "check"])
        return self._post("buyer", f"/v1/drafts/{name}", self.drafts[name], chance)

    def buyer_routes(self, chance):
        return self._about("buyer", chance.choice(self.auctions), ["proposals"], chance)

    def result_routes(self, chance):
        routes = ["bids", "scenarios", "downloads"]
        return self._about("buyer", chance.choice(self.auctions), routes, chance)

    def supplier_routes(self, chance):
        return self._about("brio", self.production, ["trials", "least-cut"], chance)

    def colleague_routes(self, chance):
        route = chance.choice([one for one in SEEDS if one.startswith("/v1/buyers")])
        buyers, who = self.server.gate.buyers, f"one of {chance.random()}"
        buyers.add_link(link := key_of(f"{who}'s link").public, "A colleague")
        if route.endswith("link"):
            return self._post(f"{who}'s link", route, SEEDS[route], chance)
        buyers.join(link, key_of(who).public)
        return self._post(who, route, SEEDS[route], chance)
