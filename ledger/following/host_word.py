"""All that a host is known to have signed, and the proof when it says otherwise."""

import json

from ledger.auditing.misbehaviour import MisbehaviourError, check_misbehaviour, prove_misbehaviour
from ledger.chain.checkpoints import Checkpoint
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from ledger.following.records_folder import RecordsFolder
from rules.values.errors import InputError, RefusedError, require


class HostWord:
    """For one auction. `key` signs its checkpoints and notices."""

    def __init__(self, auction: str, key: str, records_folder: RecordsFolder) -> None:
        self._auction, self._key, self._records_folder = auction, key, records_folder
        self.entries: dict[int, Record] = {}
        self.latest: Record | None = None

    def read_entry(self, line: bytes) -> Record:
        """An entry of this auction. Its signature is not checked yet."""
        try:
            record = Record.read(line)
        except InputError as error:
            raise RefusedError("malformed", f"the host sent something else: {error}") from None
        require(record.auction == self._auction, "wrong-auction", "the host sent another auction")
        return record

    def note(self, record: Record) -> None:
        """Remember an entry that the host signed, unless it contradicts another."""
        same, before, after = (self.entries.get(record.index + step) for step in (0, -1, 1))
        for other, agrees in (
            (same, same and same.hash == record.hash),
            (before, before and before.hash == record.previous),
            (after, after and after.previous == record.hash),
        ):
            if other and not agrees:
                opening = self.entries.get(1, record)
                self.accuse([opening.line, other.withheld(), record.withheld()])
                raise RefusedError("fork", f"there are two histories at entry {record.index}")
        if same is None or same.signed is None:
            self.entries[record.index] = record
        if self.latest is None or record.index > self.latest.index:
            self.latest = record

    def check_length(self, checkpoint: Checkpoint, seen: Record | None) -> None:
        """Refuse a checkpoint that is not signed, or that denies the entry which was shown."""
        about = checkpoint.head.auction, checkpoint.head.seen
        require(
            checkpoint.is_signed_by(self._key)
            and about == (self._auction, seen and seen.signature),
            "bad-signature",
            "the host has not signed for the ledger's length",
        )
        if seen and checkpoint.denies(seen) and 1 in self.entries:
            self.accuse([self.entries[1].line, seen.withheld()], checkpoint)
            raise RefusedError("truncated", f"this store does not hold entry {seen.index}")

    def read_notice(self, line: bytes) -> SignedNotice:
        """A well-signed notice that names no entry other than the host's own."""
        try:
            signed = SignedNotice.read(line)
        except InputError as error:
            raise RefusedError("malformed", f"the host sent no notice: {error}") from None
        notice, unsigned = signed.notice, "the host has not signed its notice"
        require(signed.is_signed_by(self._key), "bad-signature", unsigned)
        place = self.entries.get(notice.entry)
        require(notice.auction == self._auction, "wrong-auction", "the notice is another auction's")
        if place and place.hash != notice.head:
            self.accuse([self.entries[1].line, place.withheld()], notice=signed)
            raise RefusedError("bad-notice", "the host's notice is for another history")
        return signed

    def accuse(
        self,
        lines: list[bytes],
        checkpoint: Checkpoint | None = None,
        certificate: bytes | None = None,
        notice: SignedNotice | None = None,
    ) -> None:
        """Stop with a saved proof, if these make one."""
        proof = prove_misbehaviour(lines, checkpoint, certificate, notice)
        try:
            found = check_misbehaviour(json.loads(proof))
        except (RefusedError, ValueError, RecursionError):
            return
        raise MisbehaviourError(found.what, self._records_folder.keep_proof(proof))
