"""Steps 1 and 2 of `rules.termination.checker`: reading a proof's entries into rounds."""

from rules.auction import statements as said
from rules.auction.admission import is_countersigned, require_distinct, require_sound_key
from rules.auction.opening import check_terms
from rules.auction.outline import SLOTS, Outline
from rules.auction.stages import deadline_after
from rules.auction.statements import Entry
from rules.auction.versions import VERSIONS, check_form
from rules.markets.kinds import market_for
from rules.markets.market import BaseAmendment, BaseMarket
from rules.markets.offers import repriced_tiers
from rules.markets.terms import BaseSupplier, Invitation
from rules.termination.officers import Officers
from rules.termination.rounds import Extras, Floors, Published, Round, failed, need
from rules.values.numbers import EXACT


class Reading:
    """Goes through the entries once, and sorts what they say into rounds."""

    def __init__(self, first: Entry, opening: said.Opened) -> None:
        require_sound_key(first.statement.signer)
        require_sound_key(opening.host)
        self.terms, self.version = opening.terms, VERSIONS[opening.rules_version]
        check_form(self.version, opening)
        need(self.terms.confidential == isinstance(self.terms, Invitation), "it opens wrongly")
        self.officers = Officers(first, opening)
        self.first = self.last = first
        self.outline = Outline().with_entry(first, None)
        self.gamma = self.terms.mechanism.gamma
        self.rounds = [
            Round(self.gamma, deadline_after(first.time, self.terms.schedule.opening_seconds))
        ]
        self.stage_began = first
        self.closes = 0
        self.opening_timed_out = False
        self.extras = Extras()
        self.to_match: Floors = []
        self.amendments: list[BaseAmendment] = []
        self.waived: set[str] = set()
        self.unanswered = False
        self.unweighed = False
        """Whether prices have fallen since the last award."""
        self.suppliers: dict[str, BaseSupplier] = {}
        self.keys: dict[str, str] = {}
        self.links: set[str] = set()
        """The one-time keys among those."""
        self.disqualified: set[str] = set()
        self.said: dict[tuple[str, str], Entry] = {}
        self.award: Published | None = None

    def take(self, entry: Entry) -> None:
        """Read the next entry."""
        statement, where = entry.statement, f"entry {entry.index}"
        need(statement.auction == self.first.auction, f"{where} is from another auction")
        need(entry.index > self.last.index, f"{where} is out of order")
        need(entry.time >= self.last.time, f"{where} goes back in time")
        need(not isinstance(self.last.statement.body, said.Ended), f"{where} follows the end")
        check_form(self.version, body := statement.body)
        gives_terms = isinstance(body, said.TermsGiven)
        need(
            gives_terms == isinstance(self.terms, Invitation), "the terms must be given once, first"
        )
        self.last = entry
        new_auditor = self.officers.see(entry)
        if isinstance(body, said.Unanchored):
            self._aside(entry, body, new_auditor=new_auditor)
            return
        need(statement.anchor == self.stage_began.hash, f"an entry is missing before {where}")
        if statement.round != len(self.rounds) - 1:
            self._open_round(entry)
        if isinstance(body, said.SupplierBody):
            self._supplier_says(entry)
            return
        if self.officers.by_clerk(entry) and isinstance(body, said.Closed) and not self.closes:
            deadline = self.rounds[0].deadline
            late = deadline is not None and entry.time >= deadline
            need(late or self.terms.invited, f"{where} is beyond the clerk")
        self.outline = self.outline.with_entry(entry, None)
        self._buyer_says(entry, body, self.rounds[-1])

    def _aside(self, entry: Entry, body: said.Unanchored, *, new_auditor: bool) -> None:
        need(
            isinstance(body, said.Joined | said.Attested), f"entry {entry.index} has no place in it"
        )
        self.outline = self.outline.with_entry(entry, None)
        if isinstance(body, said.Joined) and not new_auditor:
            key = entry.statement.signer
            signed = is_countersigned(entry.auction, key, body)
            unused = body.link in self.links and body.link in self.keys
            need(signed and unused, f"entry {entry.index} joins without a link")
            self._bind(key, self.keys[body.link], one_time=False)

    def _open_round(self, entry: Entry) -> None:
        number, mechanism, extras = entry.statement.round, self.terms.mechanism, self.extras
        limit = (mechanism.max_rounds or number) + extras.allowed_beyond_limit
        need(number == len(self.rounds), f"round {number} is out of order")
        need(
            self.gamma >= mechanism.beta or extras.allowed, f"round {number} opened with γ below β"
        )
        need(number <= limit, f"round {number} is past the limit")
        if self.award is None or self.rounds[-1].closed_at is None:
            raise failed(f"round {number} opened before the one before it was settled")
        need(not self.unanswered, f"round {number} opened with a challenge unanswered")
        need(not self.unweighed, f"round {number} opened with no award for the last one's updates")
        deadline = deadline_after(self.stage_began.time, self.terms.schedule.round_seconds)
        deadline = deadline and max(deadline, extras.deadline)
        self.rounds.append(Round(self.gamma, deadline, start=self.award.body))
        extras.owed, extras.allowed, extras.deadline = False, False, 0

    def _supplier_says(self, entry: Entry) -> None:
        statement, current = entry.statement, self.rounds[-1]
        name, slot = self.keys.get(statement.signer), SLOTS.get(statement.body.kind)
        if isinstance(statement.body, said.Challenged) and self.terms.confidential:
            name = "" if statement.signer in self.officers.auditors else None
        barred = name in self.disqualified or statement.signer in self.links
        if name is None or barred or (name, slot) in self.said:
            raise failed(f"entry {entry.index} has no place in it")
        self.outline = self.outline.with_entry(entry, name)
        if isinstance(statement.body, said.Waived):
            self.waived.add(name)
            return
        if slot is None:
            assert isinstance(statement.body, said.Challenged)
            self.to_match.append(("a challenge", statement.body.plan))
            self.unanswered = True
            if current.closed_at is None:
                current.challenged = True
            else:  # between rounds, it begins a stage
                self.stage_began = entry
            return
        if slot == "offer":
            in_time = statement.round == 0 and not current.awards
        else:
            in_time = statement.round > 0 and current.closed_at is None
            in_time &= current.deadline is None or entry.time < current.deadline
        need(in_time, f"entry {entry.index} came out of its time")
        self.said[name, slot] = entry
        if isinstance(statement.body, said.Updated):
            self.unweighed = True
            if statement.body.witness:
                self.to_match.append(("a witness", statement.body.witness))

    def _buyer_says(self, entry: Entry, body: said.BuyerBody, current: Round) -> None:
        match body:
            case said.TermsGiven():
                check_terms(self.terms, body)
                self.terms = body.terms
            case said.SupplierAdmitted():
                self._admit(entry, body)
            case said.KeyReplaced():
                in_order = self.keys.get(body.retires or "") == body.supplier
                need(in_order or not self.version.keys_in_order, "a key was replaced out of order")
                self._bind(body.key, body.supplier, one_time=body.one_time)
            case said.Extended() if current.deadline is not None:
                need(entry.time < current.deadline < body.deadline, "a deadline was shortened")
                current.deadline = body.deadline
            case said.Reopened():
                self._reopen(entry, current)
            case said.Disqualified():
                self._disqualify(entry, body.supplier, current)
            case said.Closed():
                self._close(entry, body, current)
            case said.Awarded():
                self._take_award(entry, body, current)
            case said.Amended():
                stuck = self._bids_stand() and not self.award and not self.to_match
                need(stuck, f"entry {entry.index} amends terms that a plan meets")
                self.market().conflict(body.amendment)
                self.amendments.append(body.amendment)
                self._restart(entry, current, owed=True)
            case said.GammaCut() | said.GammaRestored():
                self._change_gamma(entry, body, current)
            case said.Opened() | said.Cancelled() | said.Lapsed():
                raise failed(f"entry {entry.index} has no place in it")

    def _admit(self, entry: Entry, body: said.SupplierAdmitted) -> None:
        supplier, name, invited = body.supplier, body.supplier.id, self.terms.invited
        fair = invited.get(name, supplier) == supplier
        supplier.check(self.terms)
        if self.said and name not in invited and self.version.no_late_favours:
            fair = supplier == supplier.no_better_than(
                [*invited.values(), *self.suppliers.values()]
            )
        need(
            not self.closes and name not in self.suppliers and fair,
            f"entry {entry.index} admits {name!r} late, twice or on other costs",
        )
        self.suppliers[name] = supplier
        self._bind(body.key, name, one_time=body.one_time)

    def _reopen(self, entry: Entry, current: Round) -> None:
        is_open = current.closed_at is None or not self._bids_stand()
        late = current.deadline is not None and entry.time >= current.deadline
        need(is_open and late, f"entry {entry.index} reopens a stage that has not just run out")
        schedule = self.terms.schedule
        seconds = schedule.round_seconds if self.closes else schedule.opening_seconds
        current.deadline = deadline_after(entry.time, seconds)
        current.reopened_at, self.stage_began = entry.index, entry

    def _close(self, entry: Entry, body: said.Closed, current: Round) -> None:
        revealing = self.terms.sealed and self.closes == 1 and self.award is None
        need(current.closed_at is None or revealing, f"entry {entry.index} closes twice")
        current.closed_at, self.stage_began = entry.time, entry
        self.closes += 1
        if self.closes == 1:
            self.opening_timed_out, invited = current.timed_out, self.terms.invited.keys()
            if self.version.names_as_read:
                require_distinct(invited | self.suppliers.keys())
            if self.version.opening_waits and not (current.timed_out or body.reason):
                awaited = invited - self.suppliers.keys() if invited else current.deadline
                need(not awaited, "the opening was closed early with no reason")
            seconds = self.terms.schedule.round_seconds  # for revealing, if that follows
            current.deadline = deadline_after(entry.time, seconds)

    def _disqualify(self, entry: Entry, name: str, current: Round) -> None:
        standing = self._offer(name) and self._bids_stand()
        self.disqualified.add(name)
        if not standing:
            return
        in_round, won = current.closed_at is None, any(name in p.winners for _, p in self.to_match)
        if self.version.removal_costs_no_turn:
            updates = (e.statement.body for e in self.said.values())
            witnesses = (u.witness for u in updates if isinstance(u, said.Updated) and u.witness)
            self.to_match += [("an earlier witness", plan) for plan in witnesses]
            if in_round:
                self.extras.owed_beyond_limit += 1
                self.extras.deadline = current.deadline or 0
        self._restart(entry, current, owed=in_round or won)
        current.cut_short |= in_round
        current.closed_at = current.closed_at or entry.time
        self.to_match = [x for x in self.to_match if self.disqualified.isdisjoint(x[1].winners)]

    def _restart(self, entry: Entry, current: Round, *, owed: bool) -> None:
        current.restarted, self.award, self.stage_began = True, None, entry
        if self.version.removal_costs_no_turn:
            self.extras.owed |= owed
            self.extras.allowed = True
            self.extras.allowed_beyond_limit += 1

    def _take_award(self, entry: Entry, body: said.Awarded, current: Round) -> None:
        which, demanded = f"the award of entry {entry.index}", self.terms.mechanism.demands_proof
        need(current.closed_at is not None, f"{which} comes in an open round")
        need(getattr(body, self.terms.measure.noun) is not None, f"{which} states the wrong figure")
        need(
            not self.award or body.value >= self.award.body.value, f"{which} is worse than the last"
        )
        need(not demanded or body.optimality, f"{which} lacks the proof that the terms demand")
        need((body.base is not None) == self.version.shares_of_base, f"{which} lacks its base")
        self.award = Published(entry, body, self.market(), self.to_match)
        current.awards.append(self.award)
        self.to_match, self.waived = [("the award before", body.plan)], set()
        self.stage_began, self.unanswered, self.unweighed = entry, False, False

    def _change_gamma(
        self, entry: Entry, body: said.GammaCut | said.GammaRestored, current: Round
    ) -> None:
        mechanism, changed = self.terms.mechanism, current.cut or current.restored
        need(
            len(self.rounds) > 1 and current.closed_at is not None and not changed,
            f"entry {entry.index} cuts γ out of turn",
        )
        if isinstance(body, said.GammaRestored):
            undone = mechanism.pooled and self.rounds[-2].cut and current.challenged
            need(undone, f"entry {entry.index} takes back a cut that nobody challenged")
            self.gamma, current.restored = self.rounds[-2].gamma, True
        else:
            need(self.gamma >= mechanism.beta, f"entry {entry.index} cuts γ below the ladder")
            self.gamma, current.cut = EXACT.multiply(self.gamma, mechanism.alpha), True
            current.judged = self.award.body if self.award else None
            self.extras.allowed |= mechanism.pooled and self.gamma < mechanism.beta
        need(body.gamma == self.gamma, f"entry {entry.index} leaves the γ ladder")
        self.stage_began = entry

    def _bind(self, key: str, name: str, *, one_time: bool) -> None:
        require_sound_key(key)
        if one_time:
            self.links.add(key)
        need(key not in self.keys and name in self.suppliers, f"{name!r} has no key of its own")
        self.keys = {k: owner for k, owner in self.keys.items() if owner != name} | {key: name}

    def _bids_stand(self) -> bool:
        return self.closes > self.terms.sealed

    def _offer(self, name: str) -> said.Offered | said.Revealed | None:
        entry = self.said.get((name, "offer"))
        body = entry.statement.body if entry and name not in self.disqualified else None
        return body if isinstance(body, said.Offered | said.Revealed) else None

    def market(self) -> BaseMarket:
        """Every standing opening bid, at the prices of its supplier's last update so far."""
        offers = {name: body.offer for name in self.suppliers if (body := self._offer(name))}
        market = market_for(self.terms, ((self.suppliers[n], o) for n, o in offers.items()))
        prices = {}
        for name, offer in offers.items():
            offer.check(self.terms)
            entry = self.said.get((name, "update"))
            if entry and isinstance(entry.statement.body, said.Updated):
                cut = self.rounds[entry.statement.round].cut and not self.terms.mechanism.pooled
                need(not cut, "γ was cut after an update")
                repriced_tiers(market.prices[name], entry.statement.body.prices)
                prices[name] = entry.statement.body.prices
        for amendment in self.amendments:
            market = market.amended(amendment)
        return market.repriced(prices)
