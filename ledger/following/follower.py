"""Following a ledger from outside, trusting nothing that its host says."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.auditing.misbehaviour import MisbehaviourError
from ledger.chain.chain import Chain
from ledger.chain.checkpoints import Excerpt
from ledger.chain.entries import Record, Signed
from ledger.chain.notices import SignedNotice
from ledger.following.host_word import HostWord
from ledger.following.records_folder import RecordsFolder
from ledger.following.share import check_own_state, own_state
from rules.auction.claims import check_claim, claim_of
from rules.auction.disclosure import reads_all
from rules.auction.state import State
from rules.auction.statements import Attested, Closed, Disqualified, Entry, Updated
from rules.values.errors import InputError, RefusedError, require


class Source(NamedTuple):
    """Where a follower reads from, and as whom."""

    fetch: Callable[[int, Record | None], Excerpt]
    """Asks for the entries after an index, showing the latest that the host is known to have."""
    certificate: Callable[[str], bytes | None]
    key: str
    """The key that signs its checkpoints: the host's, unless it holds an imported copy."""
    reader: str | None


class Follower:
    """A verified copy of one auction.

    While a stage is open, rivals' statements are withheld and only their headers are checked.
    Neither the buyer's nor the reader's own depend on them. They are read again in full before
    any entry is taken that does, such as the one that closes the stage.

    In a confidential auction a supplier never gets them. Its state is then an `OwnState`.
    """

    def __init__(self, auction: str, source: Source, records_folder: RecordsFolder) -> None:
        self.history: list[tuple[Record, Entry]] = []
        """The entries up to the first that is withheld."""
        self.later: list[tuple[Record, Entry | None]] = []
        """The rest, with None for each that is withheld or, in a share, no longer matters."""
        self.checks_certificates = True
        """False only for a simulation, whose own audit checks each of them."""
        self.checks_every_certificate = False
        """True for an auditor, who also checks those that an entry is valid without."""
        self.chain = self._settled = Chain()
        self.auction, self._source, self.records_folder = auction, source, records_folder
        self._word = HostWord(auction, source.key, records_folder)
        self._notice: SignedNotice | None = None
        self.recall()

    def recall(self) -> None:
        """Hold the host to every entry in the records, whichever process kept it there."""
        for record in self.records_folder.recall():
            self._word.note(record)

    def refresh(self) -> State:
        """Read and verify all that is new."""
        reread_at = 0
        while True:
            seen, before = self._word.latest, self.chain.size
            excerpt = self._source.fetch(self.chain.size, seen)
            for record in map(self._word.read_entry, excerpt.lines):
                if self._take(record):
                    continue
                require(record.index > reread_at, "withheld", _WITHHELD)
                reread_at, self.chain, self.later, before = record.index, self._settled, [], -1
                break
            self._word.check_length(excerpt.checkpoint, seen)
            if self.chain.size >= excerpt.checkpoint.head.size:
                break
            require(self.chain.size > before, "withheld", _WITHHELD)
        if self.chain.state is None or self._word.latest is None:
            raise RefusedError("unknown-auction", "this host has no such auction")
        require(self.chain.size >= self._word.latest.index, "withheld", _WITHHELD)
        if self.is_share and not (self._notice and self._notice.notice.entry == self.chain.size):
            self._take_notice(excerpt.notice)
        self.records_folder.keep_head(self._word.entries[1], self._word.latest)
        return self.chain.state

    @property
    def is_share(self) -> bool:
        """Whether this is a supplier's share of a confidential auction."""
        state = self._settled.state
        return bool(self.later) and state is not None and state.awaits_terms

    def notices(self, past: Iterable[bytes]) -> list[SignedNotice]:
        """In order, the notices that are kept here and those that the host gives for the past."""
        assert self._notice is not None
        given = [
            one for one in map(self._word.read_notice, past) if one.notice.entry <= self.chain.size
        ]
        name, host = self._notice.notice.supplier, self._host() or ""
        kept = [one for one in self.records_folder.notices() if one.notice.supplier == name]
        distinct = {one.signature: one for one in (*kept, *given, self._notice)}.values()
        sound = (one for one in distinct if one.is_signed_by(host))
        return sorted(sound, key=lambda one: one.notice.entry)

    def accept_receipt(self, line: bytes, sent: Signed) -> Record:
        """Check and keep a receipt. The next refresh holds the host to it."""
        record = self._word.read_entry(line)
        if record.index == 1:
            Chain().extended(record)
        else:
            record.check_host(self._host() or "")
        require(record.holds().id == sent.id, "bad-receipt", "the receipt is for something else")
        self.records_folder.keep_receipt(record)
        self._word.note(record)
        return record

    def _host(self) -> str | None:
        if self.chain.state is None and 1 in self._word.entries:
            state = Chain().extended(self._word.entries[1])[0].state
            return state.host if state else None
        return self.chain.state.host if self.chain.state else None

    def _take(self, record: Record) -> bool:
        """Extend the chain. False if the withheld entries must be read again first."""
        if record.signed is None:
            record.check_host(self._host() or "")
            self._word.note(record)
            self.chain.check_link(record)
            require(self._may_be_withheld(record), "withheld", _WITHHELD)
            self.chain = self.chain._replace(size=record.index, head=record.hash)
            self.later.append((record, None))
            return True
        if self.is_share:
            self._take_shared(record)
            return True
        try:
            if self.later and self._closes(record):
                return False
            chain, entry = self.chain.extended(record)
        except RefusedError as refusal:
            if self.later:  # it may rest on one that was withheld then, such as a bid's revision
                return False
            if record.is_signed_by(self._host() or ""):
                self._word.note(record)
                self._word.accuse(self._up_to(record))
            reason = f"the host sent a bad entry {record.index}: {refusal.reason}"
            raise RefusedError(refusal.code, reason) from None
        self._word.note(record)
        self._check_certificate(record, entry)
        self.chain = chain
        if self.later:
            self.later.append((record, entry))
        else:
            self.history.append((record, entry))
            self._settled = chain
        return True

    def _may_be_withheld(self, record: Record) -> bool:
        state = self.chain.state
        if state is None or reads_all(state, self._source.reader):
            return False
        if state.terms.confidential:  # all from the terms on, but not what has a receipt here
            return (record.index == 2 or self.is_share) and not self._word.entries[
                record.index
            ].signed
        return self.chain.veil is not None

    def _take_shared(self, record: Record) -> None:
        """The rules cannot be run on it. Who signed it is judged with the notice."""
        try:
            record.check_host(self._host() or "")
            self._word.note(record)
            self.chain.check_link(record)
            entry = None if _is_update(record) else record.entry()
        except MisbehaviourError:
            raise
        except (RefusedError, InputError) as error:
            reason = f"the host sent a bad entry {record.index}: {error}"
            raise RefusedError(getattr(error, "code", "malformed"), reason) from None
        if entry and isinstance(body := entry.statement.body, Attested):
            own = self._word.entries[min(body.size, record.index)]
            if own.hash != body.head:
                self._word.accuse([self._word.entries[1].line, own.withheld(), record.line])
                reason = f"the attestation in entry {record.index} is for another history"
                raise RefusedError("other-history", reason)
        self.chain = self.chain._replace(size=record.index, head=record.hash)
        self.later.append((record, entry))

    def _take_notice(self, line: bytes | None) -> None:
        if line is None:
            self.chain, self.later = self._settled, []  # so that it is sent again with the entries
            raise RefusedError("withheld", "the host gives this key headers, and no notice")
        signed, opened = self._word.read_notice(line), self._settled.state
        notice = signed.notice
        assert opened is not None
        is_ours = (notice.entry, notice.key) == (self.chain.size, self._source.reader)
        require(is_ours, "bad-notice", "the host's notice is for another entry or another key")
        self.records_folder.keep_notice(signed)
        self._read_updates(notice.round)
        shown = [entry for _, entry in self.later if entry]
        state = own_state(opened, notice, shown, self.later[-1][0].time)
        check_own_state(state, shown, {record.hash for record in self._word.entries.values()})
        self.chain, self._notice = self.chain._replace(state=state), signed

    def _read_updates(self, round: int) -> None:
        """Each is a whole price list, so only this round's and the one before need be parsed."""
        for place, (record, entry) in reversed(list(enumerate(self.later))):
            if record.signed and entry is None:
                try:
                    entry = record.entry()
                except InputError as error:
                    raise RefusedError("malformed", f"entry {record.index}: {error}") from None
                self.later[place] = record, entry
            if (
                entry
                and isinstance(entry.statement.body, Updated)
                and entry.statement.round < round
            ):
                return

    def _check_certificate(self, record: Record, entry: Entry) -> None:
        """Only one that the entry is not valid without. An audit checks the others."""
        claim = claim_of(self.chain.state, entry.statement) if self.checks_certificates else None
        if claim is None or not (claim.demanded or self.checks_every_certificate):
            return
        if self.records_folder.has_checked(record.hash):
            return
        certificate = self._source.certificate(claim.certificate)
        if certificate is None:
            raise RefusedError("missing-certificate", f"entry {record.index} lacks its certificate")
        try:
            check_claim(claim, certificate)
        except RefusedError:
            self._word.accuse(self._up_to(record), certificate=certificate)
            raise
        self.records_folder.keep_checked(record.hash)

    def _up_to(self, record: Record) -> list[bytes]:
        return [*(earlier.line for earlier, _ in self.history), record.line]

    def _closes(self, record: Record) -> bool:
        assert self.chain.state is not None
        try:
            body = record.holds().statement().body
        except InputError:
            return False
        in_round = self.chain.state.stage == "round"
        if isinstance(body, Disqualified):
            return in_round and body.supplier in self.chain.state.market.suppliers
        return isinstance(body, Closed)


def _is_update(record: Record) -> bool:
    """Whether a record holds a well-signed update. That shows in its first bytes."""
    signed = record.holds()
    signed.check_signature()
    return b',"body":{"kind":"update",' in signed.payload[:200]


_WITHHELD = "the host withholds entries that it must show"
