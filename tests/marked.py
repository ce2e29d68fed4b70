"""Confidential auctions with a mark on all that is hidden, and all that outsiders get of them.

`acme` is the supplier that looks. The two worlds differ in everything that it may not know: the
rivals' names, number, bids and questions, and the hidden terms. Its ranks are the same in both.
"""

import io
import json
import re
import zipfile
from contextlib import suppress
from decimal import Decimal

import httpx

import bidproof
from bidproof.markets.kinds import scenario_from
from bidproof.server.pages.parts import PARTS
from bidproof.web.rendering import static_names
from ledger.chain.entries import Signed
from ledger.chain.keys import Key, join_with
from rules.auction import statements as said
from rules.auction.claims import certificate_named
from rules.values.encoding import canonical, digest
from tests.live import serving, signed_headers
from tests.stories import key_of, plan
from tests.tenders import tender_plan

TITLE = "Fasteners for the north pier"
OUTSIDERS = ("acme", "stranger", None, "unused link", "counsel")
"""A supplier, a stranger with a key and with none, a link's holder, and until the end a nominee."""
AT_THE_END = ("auditor's link", "other buyer")
"""These are asked for everything only once, along with the key that a rival has had replaced."""
_ASKED = {
    "bids": [{}, {"item": "bolt"}],
    "scenarios": [{}],
    "downloads": [{"name": "bids"}, {"name": "public-report"}],
    "proposals": [{"to": {"want": "close", "reason": "Why not"}}],
    "drafts": [{}],
    "buyers": [{"key": key_of("colleague").public, "name": "A colleague"}],
    **{name: [{"key": key_of("colleague").public}] for name in ("link", "removals")},
}
"""Bodies that each route takes from those whom it is for."""
_RAW = ("auctions", "entries", "sample", "imports", "start", "pieces", "finish")


class World:
    """Every name and figure that it hands out is a mark."""

    def __init__(self, number):
        self.number, self.marks = number, set()
        self.rivals = [self.word(name) for name in ("first", "second", "dear")[: 2 + number]]
        self.absent = self.word("absent")

    def word(self, word):
        self.marks.add(marked := f"zq{self.number}{word}")
        return marked

    def figure(self, whole):
        """Lower in the second world. No hash or time can hold it by chance, as it has a point."""
        self.marks.add(marked := f"{whole - 60 * self.number}.{37 + 24 * self.number}")
        return marked

    def bids(self, name, **prices):
        if name == "acme":
            lines = {item: {"price": price, "cost": 490} for item, price in prices.items()}
            return [{"id": "all", "tiers": [lines]}]
        lines = {item: {"price": self.figure(price)} for item, price in prices.items()}
        return [{"id": self.word("bundle"), "tiers": [lines]}]

    def tender(self):
        first, second, *dear = self.rivals
        bolt = {"reserve_price": self.figure(981), "baseline_price": self.figure(871)}
        weighed = {"fixed_cost": self.figure(161), "tags": [self.word("tag")]}
        suppliers = [
            {"id": "acme", "bids": self.bids("acme", bolt=600, nut=700), "capacity": {"nut": 10}}
            | {"fixed_cost": self.figure(171)},
            {"id": first, "bids": self.bids(first, bolt=431, nut=541), **weighed}
            | {"capacity": {"nut": 20 + 30 * self.number}},
            {"id": second, "bids": self.bids(second, nut=451), "extra": {"nut": self.figure(72)}},
            *({"id": name, "bids": self.bids(name, bolt=791)} for name in dear),
            {"id": self.absent},
        ]
        rules = [
            {"name": self.word("budget"), "measure": "spend", "at_most": f"9999{self.figure(921)}"},
            {"name": self.word("cap"), "measure": "volume", "suppliers": [first], "at_most": 900},
        ]
        items = [{"id": "bolt", "volume": 100, **bolt}, {"id": "nut", "volume": 100}]
        return {"kind": "tender", "items": items, "suppliers": suppliers, "rules": rules}

    def production(self):
        first, second, *dear = self.rivals
        demand = {"kind": "fixed", "volume": self.figure(141), "price": self.figure(991)}
        prices = {"acme": 600, first: 431, second: 451, **dict.fromkeys(dear, 791)}
        suppliers = [
            {"id": name, "bids": self.bids(name, bolt=price), "capacity": {"bolt": 1000}}
            | {"order_cost": self.figure(161), "admin_cost": self.figure(171)}
            for name, price in prices.items()
        ]
        return {
            "disclosure": "confidential",
            "mechanism": {"judging": "pooled", "gamma": "0.005"},
            "truck_capacity": self.figure(881),
            "items": [{"id": "bolt", "holding_cost": self.figure(73), "weight": self.figure(74)}],
            "products": [{"id": self.word("product"), "demand": demand, "uses": {"bolt": 1}}],
            "suppliers": [*suppliers, {"id": self.absent}],
            "limits": {"must_win": [first], "min_order_rate": 1, "max_order_rate": 1},
        }


class Played:
    """One auction on a real server. `seen` has, by step, each request and its answer."""

    def __init__(self, folder, kind, world, *, cancelled):
        self.world, self.folder, self.routes, self.seen = world, folder, [], {}
        auditors = [{"name": "Audit Office", "key": key_of("auditor").public}]
        self.of = scenario_from(getattr(world, kind)() | {"title": TITLE, "auditors": auditors})
        with (
            serving(folder / "store.db", wrap=self._listing_routes) as self.server,
            httpx.Client(base_url=self.server.url, trust_env=False) as self._client,
        ):
            for step in self._play(cancelled):
                if cancelled or step == "ended":
                    readers = (*OUTSIDERS[:-1], *AT_THE_END) if step == "ended" else OUTSIDERS
                    self.seen[step] = [one for who in readers for one in self._walk(who)]
                if step == "ended":
                    retired = self._walk(world.rivals[1])
                    self.seen[step] += [(("retired", *asked[1:]), *got) for asked, *got in retired]
                self._use_the_client(step)
            self._mark_what_follows()
            self.by_the_buyer = list(self._walk("buyer"))
        own = (path for path in (folder / "acme").rglob("*") if path.is_file())
        self.files = {path: path.read_bytes() for path in own}

    def _listing_routes(self, app):
        async def wrapped(scope, receive, send):
            await app(scope, receive, send)
            self.routes = self.routes or list(_routes(scope["app"].routes))

        return wrapped

    def _play(self, cancelled):
        world, quotes, host = self.world, self.of.quotes(), bidproof.connect(self.server.url)
        self.buyer = buyer = host.open(self.of, key_of("buyer"))
        first, second, *_ = world.rivals
        for name in ("acme", *world.rivals):
            buyer.admit(name, key_of(name).public)
        absent, link = self.of.terms().invited[world.absent], key_of("unused link").public
        buyer._say(said.SupplierAdmitted(supplier=absent, key=link, one_time=True))
        link = key_of("auditor's link").public
        buyer._say(said.AuditorAdmitted(name="Second Office", key=link, one_time=True))
        self.server.gate.listed |= {key_of("other buyer").public}
        own = bidproof.connect(self.server.url, records=self.folder / "acme" / "records")
        self.acme = acme = own.supplier(key_of("acme"))
        rivals = {name: host.supplier(key_of(name)) for name in world.rivals}
        acme.nominate("Counsel", key_of("counsel").public)
        rivals[first].ask(world.word("question"))
        rivals[first].nominate(world.word("nominee"), key_of("nominee").public)
        for (by, key), nominee in buyer._refresh().nominations.items():
            buyer._say(said.AuditorAdmitted(name=nominee.name, key=key, nominated_by=by))
        buyer._say(said.Clarified(text="Zinc will do.", answers=buyer._refresh().questions[0].id))
        for one in (*rivals.values(), acme):
            one.bid(quotes[one.name])
        yield "opening"
        buyer.disqualify(world.absent, world.word("silence"))
        buyer.close_round(world.word("haste"))
        buyer.award()
        lower = rivals[first].standing_offer().prices()
        lower[world.word("bundle")][0]["bolt"] = Decimal(world.figure(411))
        rivals[first].update(rivals[first].propose(lower))
        yield "round"
        acme.update(acme.best_update(quotes["acme"]))
        self._pass(rivals.values())
        buyer.award()
        self._attest()
        buyer.replace_key(second, key_of("new").public, world.word("theft"))
        buyer.disqualify(second, world.word("bribery"))
        del rivals[second]
        yield "disqualified"
        if buyer._refresh().market.amendable:
            buyer.amend(world.word("shortage"))
        buyer.award()
        if cancelled:
            rivals[first].pass_round()
            buyer.cancel(world.word("scandal"))
        else:
            self._pass([acme, *rivals.values()])
        self._attest()
        assert buyer.status().ending == ("cancelled" if cancelled else "quiet")
        yield "ended"

    def _pass(self, suppliers):
        for one in suppliers:
            if one.status().waiting_for:
                one.pass_round()
        self.buyer.close_round()

    def _attest(self):
        self.buyer.status()
        size, head, state, _ = self.buyer._follower.chain
        body = said.Attested(size=size, head=head, time=state.time, wider_gaps=state.wider_gaps)
        self.server.store.append(self._signed("auditor", body))

    def _signed(self, who, body):
        statement = self.buyer._statement(self.buyer._follower.chain.state, body)
        return Signed.of(statement.but(signer=key_of(who).public), key_of(who)).data

    def _use_the_client(self, step):
        folder = self.folder / "acme" / step
        self.acme.export(folder)
        (folder / "status.json").write_text(self.acme.status().model_dump_json())
        (folder / "audit.json").write_text(bidproof.audit(folder).model_dump_json())
        with suppress(bidproof.InputError):  # not every kind of market has sheets
            self.acme.write_sheet(folder / "sheet.csv")

    def _mark_what_follows(self):
        """Keys, totals, and each hash that a guess at something hidden could be tried against."""
        marks, history = self.world.marks, self.buyer._follower.history
        marks |= {key_of(name).public for name in (*self.world.rivals, "nominee")}
        for record, entry in history[1:]:
            body = entry.statement.body
            if self.buyer._follower.chain.hides(record, "acme"):
                marks |= {entry.statement.signer, record.holds().signature} - {self._buyers_key}
            for name in ("salt", "outline"):
                marks.add(getattr(body, name, None))
            if isinstance(body, said.Awarded):
                marks |= {f"{abs(body.value):f}"[:8], body.optimality.certificate}
        marks.discard(None)
        payloads = [r.holds().payload for r, _ in history[1:]] + [canonical(self.of.terms())]
        domains = ("statement", "signed-statement", "terms")
        self.guessable = {digest(domain, payload) for domain in domains for payload in payloads}

    _buyers_key = key_of("buyer").public

    def _walk(self, who):
        """Every route that the server has, with every way of filling it in."""
        self.buyer.status()
        for method, path in self.routes:
            for label, target, body in self._requests(who, method, path):
                headers = signed_headers(who, method, target, body) if who else {}
                answer = self._client.request(method, target, content=body, headers=headers)
                text = _opened(answer)
                if who == "unused link" and path.endswith("/invitation"):  # it says whom it is for
                    text = text.replace(f'"name":"{self.world.absent}"', '"name":"its own"')
                yield (who, method, path, label), answer.status_code, text

    def _requests(self, who, method, path):
        names = {"": ""}
        if path.startswith("/static/"):
            names = {name: name for name in static_names() if who is None}
            path = "/static/{name}"
        elif "{part}" in path:
            names = {name: name for name in PARTS}
        elif path.endswith("/drafts/{name}"):
            names = {"forms": "forms"}
        elif "{name}" in path:
            entries = (entry.statement for _, entry in self.buyer._follower.history)
            real = [*filter(None, map(certificate_named, entries))] or ["1" * 64]
            names = {"right guess": real[-1], "wrong guess": "0" * 64}
        bodies = self._bodies(who, path) if method == "POST" else {"": b""}
        if path.endswith("/bid-sheet"):
            path, names = path + "?form={name}", {form: form for form in ("csv", "xlsx")}
        for name, value in names.items():
            # A route with a parameter that is not known here fails the test.
            target = path.format(auction=self.buyer.id, name=value, part=value)
            yield from ((name + probe, target, body) for probe, body in bodies.items())

    def _bodies(self, who, path):
        """A route that is not known here fails the test."""
        route = path.removesuffix("/{name}").rpartition("/")[2]
        if route == "entries" and who != "buyer":
            return self._probes(who)
        if route in _RAW:
            return {"": b""}
        # The price wins in one world, and loses in the other.
        line = {"bolt": "390"} | ({"nut": "700"} if len(self.of.items) > 1 else {})
        trial = {"prices": {"all": [line]}}
        bodies = _ASKED | {"trials": [trial], "least-cut": [trial | {"bids": ["all"]}]}
        return {f" body {n}": canonical(body) for n, body in enumerate(bodies[route])}

    def _probes(self, who):
        """Statements that are refused, and whose refusal might tell something."""
        if who not in ("acme", "unused link"):
            return {"": self._signed(who or "stranger", said.Passed())}
        rival, plan_of = self.world.rivals[0], tender_plan if len(self.of.items) > 1 else plan
        guessed = {"right guess": rival, "wrong guess": "nobody"}
        probes = {
            "own plan": said.Challenged(plan=plan_of("acme")),
            "close": said.Closed(),
            "waive": said.Waived(),
            "raise": said.Updated(prices={"all": ({"bolt": Decimal(9000)},)}),
            "revise": said.Withdrawn(revision=7),
            "attest": said.Attested(size=2, head="0" * 64, time=0),
        }
        for guess, name in guessed.items():
            forged = join_with(Key.generate(), self.buyer.id, key_of(who).public)
            probes[f"plan, {guess}"] = said.Challenged(plan=plan_of(name))
            probes[f"removal, {guess}"] = said.Disqualified(supplier=name, reason="Why not")
            probes[f"link, {guess}"] = forged.but(link=key_of(name).public)
        sent = {label: self._signed(who, body) for label, body in probes.items()}
        for guess, name in guessed.items():
            theirs = Signed.read(self._signed(name, said.Passed()))
            sent[f"statement, {guess}"] = theirs.data.replace(theirs.signature.encode(), b"0" * 128)
        return sent


def _routes(routes):
    for route in routes:
        if included := getattr(route, "original_router", None):
            yield from _routes(included.routes)
        else:
            yield from ((method, route.path) for method in sorted(route.methods - {"HEAD"}))


def _opened(answer):
    """An answer's headers and body, with a zip or a workbook unpacked."""
    told = {k: v for k, v in answer.headers.items() if k not in ("date", "content-length")}
    return f"{json.dumps(told)}\n{_unpacked(answer.content).decode()}"


def _unpacked(data):
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"\n".join(
            x.encode() + b"\n" + _unpacked(archive.read(x)) for x in archive.namelist()
        )


def without_chance(text):
    """Less hashes, signatures, and the number and times of entries. Notices are left in."""
    text = re.sub(r'(?m)^.*"signed":null\}\n', "", text)
    text = re.sub(r"[0-9a-f]{64,}", "#", text)
    text = re.sub(r"<dcterms:.*</dcterms:modified>", "", text)
    text = re.sub(r"attested to entries 1 to \d+", "attested", text)
    counted = "index|size|entry|entries|award|time|serving_since|valid_until"
    return re.sub(rf'"({counted})":\d+', r'"\1":0', text)
