"""Steps 1 and 2 of `rules.termination.checker`: reading a proof's entries into rounds."""

from dataclasses import dataclass, field
from decimal import Decimal

from rules.auction import statements as said
from rules.auction.admission import require_sound_key
from rules.auction.outline import SLOTS, Outline
from rules.auction.stages import deadline_after
from rules.auction.statements import Entry
from rules.markets.kinds import market_for
from rules.markets.market import BaseMarket
from rules.markets.offers import repriced_tiers
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseSupplier
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT


@dataclass
class Round:
    """One round, or as round 0 the opening, as the buyer's statements show it."""

    gamma: Decimal
    deadline: int | None
    base: Decimal | None = None
    closed_at: int | None = None
    cut: bool = False
    restarted: bool = False
    cut_short: bool = False
    """Whether a disqualification ended it, and not a close."""
    awards: list[Decimal] = field(default_factory=list)

    @property
    def timed_out(self) -> bool:
        """Whether its deadline had passed when it was closed."""
        return self.deadline is not None and (self.closed_at or 0) >= self.deadline


class Reading:
    """Goes through the entries once, and sorts what they say into rounds."""

    def __init__(self, first: Entry, opening: said.Opened) -> None:
        require_sound_key(first.statement.signer)
        require_sound_key(opening.host)
        self.terms = opening.terms
        self.first = self.last = first
        self.outline = Outline().with_entry(first, None)
        self.gamma = self.terms.mechanism.gamma
        self.rounds = [
            Round(self.gamma, deadline_after(first.time, self.terms.schedule.opening_seconds))
        ]
        self.stage_began = first
        self.closes = 0
        self.opening_timed_out = False
        self.to_match: list[tuple[str, BasePlan]] = []
        """The plans that the next award must match, each with what it is."""
        self.floors: list[tuple[said.Awarded, BaseMarket, list[tuple[str, BasePlan]]]] = []
        """Each award, the market as far as the proof shows it, and the plans to be matched."""
        self.unanswered = False
        self.suppliers: dict[str, BaseSupplier] = {}
        self.keys: dict[str, str] = {}
        self.disqualified: set[str] = set()
        self.said: dict[tuple[str, str], Entry] = {}
        self.award: tuple[Entry, said.Awarded] | None = None

    def take(self, entry: Entry) -> None:
        """Read the next entry."""
        statement, where = entry.statement, f"entry {entry.index}"
        need(statement.auction == self.first.auction, f"{where} is from another auction")
        need(entry.index > self.last.index, f"{where} is out of order")
        need(entry.time >= self.last.time, f"{where} goes back in time")
        need(not isinstance(self.last.statement.body, said.Ended), f"{where} follows the end")
        need(statement.anchor == self.stage_began.hash, f"an entry is missing before {where}")
        self.last = entry
        if statement.round != len(self.rounds) - 1:
            self._open_round(entry)
        if isinstance(statement.body, said.SupplierBody):
            self._supplier_says(entry)
        else:
            need(statement.signer == self.first.statement.signer, f"{where} is not the buyer's")
            self.outline = self.outline.with_entry(entry, None)
            self._buyer_says(entry, statement.body, self.rounds[-1])

    def _open_round(self, entry: Entry) -> None:
        number, mechanism = entry.statement.round, self.terms.mechanism
        need(number == len(self.rounds), f"round {number} is out of order")
        need(self.gamma >= mechanism.beta, f"round {number} opened with γ below β")
        need(number <= (mechanism.max_rounds or number), f"round {number} is past the limit")
        if self.award is None or self.rounds[-1].closed_at is None:
            raise failed(f"round {number} opened before the one before it was settled")
        need(not self.unanswered, f"round {number} opened with a challenge unanswered")
        deadline = deadline_after(self.stage_began.time, self.terms.schedule.round_seconds)
        self.rounds.append(Round(self.gamma, deadline, base=self.award[1].profit))

    def _supplier_says(self, entry: Entry) -> None:
        statement, current = entry.statement, self.rounds[-1]
        name, slot = self.keys.get(statement.signer), SLOTS.get(statement.body.kind)
        if name is None or name in self.disqualified or (name, slot) in self.said:
            raise failed(f"entry {entry.index} has no place in it")
        self.outline = self.outline.with_entry(entry, name)
        if slot is None:
            assert isinstance(statement.body, said.Challenged)
            self.to_match.append(("a challenge", statement.body.plan))
            self.unanswered = True
            if current.closed_at is not None:  # between rounds, it begins a stage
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
            self.to_match.append(("a witness", statement.body.witness))

    def _buyer_says(self, entry: Entry, body: said.BuyerBody, current: Round) -> None:
        match body:
            case said.SupplierAdmitted():
                name = body.supplier.id
                as_invited = self.terms.invited.get(name, body.supplier) == body.supplier
                need(
                    not self.closes and name not in self.suppliers and as_invited,
                    f"entry {entry.index} admits {name!r} late, twice or on other costs",
                )
                self.suppliers[name] = body.supplier
                self._bind(body.key, name)
            case said.KeyReplaced():
                self._bind(body.key, body.supplier)
            case said.Extended() if current.deadline is not None:
                need(entry.time < current.deadline < body.deadline, "a deadline was shortened")
                current.deadline = body.deadline
            case said.Disqualified():
                standing = self._offer(body.supplier) and self._bids_stand()
                self.disqualified.add(body.supplier)
                if standing:
                    current.restarted, self.award, self.stage_began = True, None, entry
                    current.cut_short |= current.closed_at is None
                    current.closed_at = current.closed_at or entry.time
                    self.to_match = [x for x in self.to_match if body.supplier not in x[1].winners]
            case said.Closed():
                revealing = self.terms.sealed and self.closes == 1 and self.award is None
                need(current.closed_at is None or revealing, f"entry {entry.index} closes twice")
                current.closed_at, self.stage_began = entry.time, entry
                self.closes += 1
                if self.closes == 1:
                    self.opening_timed_out = current.timed_out
                    seconds = self.terms.schedule.round_seconds  # for revealing, if that follows
                    current.deadline = deadline_after(entry.time, seconds)
            case said.Awarded():
                self._take_award(entry, body, current)
            case said.GammaCut():
                need(
                    len(self.rounds) > 1 and current.closed_at is not None and not current.cut,
                    f"entry {entry.index} cuts γ out of turn",
                )
                self.gamma = EXACT.multiply(self.gamma, self.terms.mechanism.alpha)
                need(body.gamma == self.gamma, f"entry {entry.index} leaves the γ ladder")
                current.cut, self.stage_began = True, entry
            case said.Opened() | said.Cancelled():
                raise failed(f"entry {entry.index} has no place in it")

    def _take_award(self, entry: Entry, body: said.Awarded, current: Round) -> None:
        which, allowed = f"the award of entry {entry.index}", self.terms.mechanism.max_gap
        need(current.closed_at is not None, f"{which} comes in an open round")
        need(
            not self.award or body.profit >= self.award[1].profit, f"{which} is worse than the last"
        )
        need(allowed is None or body.optimality, f"{which} lacks the proof that the terms demand")
        current.awards.append(body.profit)
        self.floors.append((body, self.market(), self.to_match))
        self.to_match = [("the award before", body.plan)]
        self.award, self.stage_began, self.unanswered = (entry, body), entry, False

    def _bind(self, key: str, name: str) -> None:
        require_sound_key(key)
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
                need(not self.rounds[entry.statement.round].cut, "γ was cut after an update")
                repriced_tiers(market.prices[name], entry.statement.body.prices)
                prices[name] = entry.statement.body.prices
        return market.repriced(prices)


def need(condition: object, reason: str) -> None:
    """Fail the proof unless the condition holds."""
    if not condition:
        raise failed(reason)


def failed(reason: str) -> RefusedError:
    """The proof's refusal."""
    return RefusedError("bad-termination-proof", f"the termination proof fails: {reason}")
