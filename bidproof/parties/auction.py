"""One party's own verified copy of an auction."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Protocol

from bidproof.checking.status import Status, status_of
from bidproof.parties.sealed_bids import is_salt_lost
from bidproof.transport.host_time import HostTime, host_time
from bidproof.transport.interface import Server, Transport
from ledger.auditing.export import LEDGER_FILE, export_files, share_files
from ledger.chain.entries import Signed
from ledger.chain.keys import Key
from ledger.disk.files import File, write_file
from ledger.following.follower import Follower
from ledger.stores.clock import Pace, now
from rules.auction.stages import moment
from rules.auction.state import Party, Role, State
from rules.auction.statements import Body, Statement, Unanchored
from rules.markets.terms import BaseTerms
from rules.values.errors import RefusedError, require

_NEAR_LAPSE = 3_600_000
"""Milliseconds. Further from a lapse than this, the host's time need not be asked again."""


@dataclass(frozen=True)
class Receipt:
    """The host's signed entry for a statement. It exposes any later truncation or rewrite."""

    auction: str
    entry: int
    kind: str
    time: datetime
    data: bytes = field(repr=False)

    def save(self, path: File) -> None:
        """Write it as a file that `audit` takes."""
        write_file(Path(path), self.data + b"\n")


class Auction:
    """Every call first reads what is new in the ledger, and verifies each entry."""

    def __init__(self, transport: Transport, follower: Follower, key: Key | None) -> None:
        self.id: str = follower.auction
        self._transport, self._follower, self._key = transport, follower, key
        self._pace = Pace()
        self._host_ahead: int | None = None
        self.terms: BaseTerms = self._refresh().terms

    def status(self) -> Status:
        """Where the auction stands."""
        state = self._refresh()
        withheld = sum(record.signed is None for record, _ in self._follower.later)
        folder = self._follower.records_folder
        lost = self._key is not None and is_salt_lost(state, self._key.public, folder)
        size, lapsed = self._follower.chain.size, self._has_lapsed(state)
        status = status_of(state, size, withheld, salt_lost=lost, lapsed=lapsed)
        key, asks = self._key, state.clerk == state.host and not state.ending
        if asks and key and key.public == state.buyer and isinstance(self._transport, Server):
            return status.model_copy(
                update={"clerk_note": self._transport.clerk_note(self.id, key)}
            )
        return status

    def export(self, folder: File) -> Path:
        """Write ledger.jsonl, certificates/ and, after the end, termination.json.

        The ledger stops before any statement that is still withheld. Returns its path.
        A supplier in a confidential auction gets the whole chain, with a header in place of each
        entry that it may not see, and notices.jsonl in place of certificates and proof.
        """
        self._refresh()
        follower = self._follower
        files = export_files(follower.history, self._certificate)
        if follower.is_share and self._key:
            notices = follower.notices(self._transport.notices(self.id, self._key))
            lines = [record.line for record, _ in (*follower.history, *follower.later)]
            files = share_files(lines, [notice.line for notice in notices])
        for name, content in files:
            write_file(Path(folder) / name, content)
        return Path(folder) / LEDGER_FILE

    def _refresh(self) -> State:
        return self._follower.refresh()

    def _certificate(self, name: str) -> bytes | None:
        return self._transport.certificate(self.id, self._key, name)

    def _host_time(self) -> HostTime:
        """The host's time, which in this auction runs on from any entry that is ahead of it."""
        clock, state = host_time(self._transport), self._follower.chain.state
        time = self._pace.time(clock.now, state.time if state else 0)
        self._host_ahead = time - now()
        return clock._replace(now=time)

    def _has_lapsed(self, state: State) -> bool:
        if state.valid_until is None or state.ending:
            return False
        ahead = self._host_ahead
        near = ahead is None or state.has_lapsed(now() + ahead + _NEAR_LAPSE)
        return near and state.has_lapsed(self._host_time().now)


class _Stage(Protocol):
    @property
    def round(self) -> int: ...

    @property
    def anchor(self) -> str: ...


class Participant(Auction):
    """An auction in which this key speaks."""

    _role: Role
    _also: tuple[Role, ...] = ()
    """Other roles that may do a part of what this one does."""

    def __init__(self, transport: Transport, follower: Follower, key: Key) -> None:
        super().__init__(transport, follower, key)
        self._signer = key
        assert follower.chain.state is not None
        party = follower.chain.state.parties.get(key.public)
        if party is None:
            raise RefusedError("unknown-signer", "this key is not admitted to the auction")
        if party.role == "retired":
            raise RefusedError("retired-key", f"this key of {party.name!r} has been replaced")
        if party.role not in (self._role, *self._also):
            who = "an auditor" if self._role == "auditor" else f"a {self._role}"
            reason = f"that is for {who} to do, and this is the {party.role}'s key"
            raise RefusedError("wrong-role", reason)
        self._party: Party = party

    def _statement(self, state: _Stage, body: Body) -> Statement:
        round, anchor = (0, None) if isinstance(body, Unanchored) else (state.round, state.anchor)
        signer = self._signer.public
        return Statement(auction=self.id, round=round, anchor=anchor, signer=signer, body=body)

    def _send(self, statement: Statement, certificate: bytes | None = None) -> Receipt:
        state = self._follower.chain.state
        copy = "this is a copy, and the auction has another host"
        require(state and state.host == self._transport.host_key(), "wrong-host", copy)
        signed = Signed.of(statement, self._signer)
        line = self._transport.submit(signed, certificate, self._signer)
        record = self._follower.accept_receipt(line, signed)
        return Receipt(self.id, record.index, statement.body.kind, moment(record.time), record.line)

    def _say(self, body: Body) -> Receipt:
        return self._send(self._statement(self._refresh(), body))
