"""What the live page shows each reader. It tells nothing that the ledger's routes hide."""

import threading
from collections import OrderedDict, defaultdict
from fractions import Fraction
from typing import Any

from bidproof.checking.notice_text import notice_tables, notice_words
from bidproof.checking.status import Status, stage_in_words, status_of
from bidproof.markets.kinds import kind_of, presentation_of, words_of
from bidproof.sheets.currencies import all_marks, is_ours, marks_of
from bidproof.sheets.kinds import page_reads_sheets, sheet_forms_of
from bidproof.sheets.page_tables import page_layout
from bidproof.values.figures import exact, money, percent
from bidproof.values.measured import figure_in
from bidproof.web.overview import Overview
from bidproof.web.rendering import render
from ledger.auditing.replay import Replay
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.following.share import OwnState, share_of
from ledger.stores.clock import Pace
from ledger.stores.store import Store
from rules.auction.admission import as_admitted
from rules.auction.disclosure import veiled_for
from rules.auction.state import State
from rules.auction.statements import Entry, SupplierBody

_AUCTIONS_IN_MEMORY = 32
_TITLES = {"opening": "Opening", "revealing": "Revealing", "ended": "Ended"}


class Watched:
    """One auction's history, kept up with the store. Hold `lock` while using it."""

    def __init__(self, auction: str) -> None:
        self.lock, self.pace = threading.Lock(), Pace()
        self.chain, self.history = Chain(), list[tuple[Record, Entry]]()
        self._auction, self._replay = auction, Replay()
        self._opened: State | None = None
        self._said: dict[str, list[Entry]] = defaultdict(list)
        self._overviews: dict[bool, str] = {}

    def catch_up(self, store: Store, size: int) -> None:
        """Take in the entries up to this one."""
        while self.chain.size < size and (lines := store.lines(self._auction, self.chain.size)):
            for record in map(Record.read, lines):
                before, (self.chain, entry) = self.chain.state, self.chain.extended(record)
                state = self.chain.state
                assert state is not None
                self._opened = self._opened or state
                self._replay(before, record, entry, state)
                self.history.append((record, entry))
                if isinstance(entry.statement.body, SupplierBody):
                    self._said[state.parties[entry.statement.signer].name].append(entry)
            self._overviews.clear()

    def view(self, key: str) -> dict[str, Any]:
        """Everything on a reader's page."""
        state = self.chain.state
        assert state is not None and self._opened is not None
        name = veiled_for(state, key)
        if name is not None and state.terms.confidential:
            entries = (entry for _, entry in self.history)
            return self._share_view(share_of(self._opened, self.chain, entries, name))
        status, sees_all = status_of(state, self.chain.size, 0), name is None
        overview = Overview(state, self._replay.rounds)
        if not sees_all:
            veiled = self.chain.veil is not None
            overview = Overview.for_supplier(state, self._replay.rounds, veiled=veiled)
        if sees_all not in self._overviews:
            suppliers = status.suppliers if sees_all else None
            waiting = status.waiting_for if sees_all else ()
            self._overviews[sees_all] = render(
                "live.html", view=overview, suppliers=suppliers, waiting=waiting
            )
        role = state.parties[key].role if name != "" else "public"
        view = self._frame(state, status) | {"role": role, "overview": self._overviews[sees_all]}
        if sees_all:
            view["suppliers"] = [one.model_dump() for one in status.suppliers]
            view["unlisted"] = _unlisted(state) if role == "buyer" else None
        elif name:
            own = (line.spend for line in overview.lines if line.supplier == name)
            awarded = overview.award is not None
            view["own"] = self._own(state, status, name, sum(own, Fraction(0)), awarded=awarded)
        return view

    def _share_view(self, state: OwnState) -> dict[str, Any]:
        """Made from the supplier's own state alone, in which there is nothing else to tell."""
        status, notice = status_of(state, self.chain.size, 0), state.notice
        words, tables = notice_words(status), notice_tables(notice, state.terms)
        awarded = notice.position is not None
        return self._frame(state, status) | {
            "role": "supplier",
            "overview": render("notice.html", words=words, tables=tables),
            "own": self._own(state, status, notice.supplier, Fraction(0), awarded=awarded),
        }

    def _frame(self, state: State, status: Status) -> dict[str, Any]:
        """What every reader's page has."""
        currency = state.terms.currency
        required = figure_in(status, state.terms.measure, "required_{}")
        if status.final_round and state.terms.mechanism.pooled:
            required = None  # nothing follows, whatever it gains
        presentation = presentation_of(state.terms)
        needs, units = presentation.needs().items(), presentation.units()
        layout = sheet_forms_of(state.terms).bid_columns if page_reads_sheets(state.terms) else None
        return {
            "auction": state.auction,
            "entries": self.chain.size,
            "terms": state.terms.model_dump(),
            "stage": state.stage,
            "round": state.round,
            "anchor": state.anchor,
            "deadline": state.deadline,
            "title": _TITLES.get(state.stage, f"Round {state.round}" if state.round else "Opening"),
            "subtitle": _subtitle(state, status),
            "valid_until": None if state.ending else state.valid_until,
            "unlisted": None,
            "required": None if required is None else f"{required:f}",
            "suppliers": None,
            "own": None,
            # For reading a bid sheet in the browser.
            "needs": [[item, f"{exact(need)} {units[item]}"] for item, need in needs],
            "columns": layout.named if layout else None,
            "layout": page_layout(layout) if layout else None,
            "currency_marks": sorted(
                {
                    currency.lower(),
                    *marks_of(currency),
                    *(m for m in all_marks() if is_ours(m, currency)),
                }
            ),
            "other_marks": [mark for mark in all_marks() if not is_ours(mark, currency)],
        }

    def _own(
        self, state: State, status: Status, name: str, spend: Fraction, *, awarded: bool
    ) -> dict[str, Any]:
        bidder = state.bidders[name]
        offer = (
            state.market.standing_offer(name) if name in state.market.suppliers else bidder.offer
        )
        standing = next(one.standing for one in status.suppliers if one.id == name)
        return {
            "name": name,
            "standing": standing if awarded or standing in ("out", "disqualified") else None,
            "spend": money(spend) if spend else None,
            "expected": name in state.expected(),
            "acted": name in state.acted,
            "revision": bidder.revision,
            "commitment": bidder.commitment,
            "offer": offer.model_dump() if offer else None,
            "receipts": [
                {
                    "entry": e.index,
                    "kind": e.statement.body.kind,
                    "round": e.statement.round,
                    "time": e.time,
                }
                for e in self._said[name]
            ],
        }


def _unlisted(state: State) -> dict[str, Any]:
    """The costs on which a supplier that the terms do not list would be admitted now."""
    nobody = kind_of(state.terms).supplier.model_construct(id="")
    return as_admitted(state, nobody).model_dump(exclude={"id"})


def _subtitle(state: State, status: Status) -> str:
    if state.stage != "round":
        return stage_in_words(status, state.terms)
    step = f"{words_of(state.terms).step} is {percent(state.gamma)}"
    if not status.final_round:
        return step
    return "the final round" if state.terms.mechanism.pooled else f"the final round; {step}"


class Watchlist:
    """The auctions that pages are following."""

    def __init__(self) -> None:
        self._watched: OrderedDict[str, Watched] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, auction: str) -> Watched:
        """One auction. The one that has gone longest unwatched may be forgotten."""
        with self._lock:
            watched = self._watched.setdefault(auction, Watched(auction))
            self._watched.move_to_end(auction)
            if len(self._watched) > _AUCTIONS_IN_MEMORY:
                self._watched.popitem(last=False)
        return watched
