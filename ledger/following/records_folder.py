"""What a party keeps about one auction: receipts, notices, its head, salts and proofs."""

import secrets
from contextlib import suppress
from pathlib import Path

from ledger.auditing.export import read_receipts
from ledger.chain.entries import MAX_RECORD_BYTES, MAX_STATEMENT_BYTES, Record
from ledger.chain.notices import SignedNotice
from ledger.disk.files import read_bytes, within, write_file
from rules.auction.statements import Revealed
from rules.values.encoding import canonical, decode, digest
from rules.values.errors import InputError, RefusedError

_REFUSAL = "refused.txt"


class RecordsFolder:
    """Kept in ROOT/AUCTION/OWNER, private to its user. With no root it lasts as long as it does."""

    def __init__(self, root: Path | None, auction: str, owner: str) -> None:
        self.folder = root / auction[:32] / owner[:16] if root else None
        self._sealed: dict[str, Revealed] = {}
        self._checked: set[str] = set()
        self._notices: dict[str, bytes] = {}
        self._head = 0

    def recall(self) -> list[Record]:
        """Every entry kept: the opening, the last head seen, attested heads, and the receipts."""
        if self.folder is None:
            return []
        paths = [*self.folder.glob("*.json"), *self.folder.glob("receipts/*.json")]
        records = [record for path in sorted(paths) for record in _kept_in(path)]
        self._head = max((record.index for record in records), default=0)
        return records

    def keep_head(self, opening: Record, head: Record) -> None:
        """Note how far the ledger has been seen to reach."""
        if self.folder and head.index > self._head:
            if not (self.folder / "opening.json").exists():
                write_file(self.folder / "opening.json", opening.line + b"\n", private=True)
            line = head.withheld() + b"\n"
            try:
                write_file(self.folder / "head.json", line, private=True)
            except InputError:  # on Windows, another program may be keeping it open
                write_file(self.folder / f"head-{head.index:06}.json", line, private=True)
            self._head = head.index

    def keep_receipt(self, record: Record) -> None:
        """Keep a receipt. Its hash is in its name, so a rival entry cannot replace it."""
        if self.folder:
            path = self.folder / "receipts" / f"{record.index:06}-{record.hash[:8]}.json"
            write_file(path, record.line + b"\n", private=True)

    def keep_attested(self, head: Record) -> None:
        """Keep a head that an auditor is about to sign for. No other can replace it."""
        if self.folder:
            path = self.folder / f"attested-{head.index:06}-{head.hash[:32]}.json"
            write_file(path, head.withheld() + b"\n", private=True)

    def keep_refusal(self, why: str) -> None:
        """Keep an auditor's refusal, so that a restart does not undo it."""
        if self.folder:
            write_file(self.folder / _REFUSAL, why.encode(), private=True)

    def refusal(self) -> str | None:
        """The refusal that is kept, with how to take it back."""
        if self.folder is None or not (path := self.folder / _REFUSAL).exists():
            return None
        why = read_bytes(path, MAX_STATEMENT_BYTES).decode(errors="replace")
        return f"{why}. If it is this clock that was wrong, put it right and delete {path}"

    def keep_notice(self, signed: SignedNotice) -> None:
        """Of the notices that say the same, keep the first and the latest: either may be false."""
        notice, folder = signed.notice, self.folder and self.folder / "notices"
        name = digest("notice", canonical(notice.but(entry=1, head="")))[:32]
        if name in self._notices or (folder and (folder / name).exists()):
            if notice.entry <= self._head:
                return
            name += "-latest"
        if folder:
            write_file(folder / name, signed.line, private=True)
        else:
            self._notices[name] = signed.line

    def notices(self) -> list[SignedNotice]:
        """Every notice kept, even under a replaced key."""
        found = list(map(SignedNotice.read, self._notices.values()))
        for path in self.folder.parent.glob("*/notices/[!.]*") if self.folder else ():
            data = read_bytes(path, MAX_STATEMENT_BYTES)
            with within(path):
                found.append(SignedNotice.read(data))
        return found

    def has_checked(self, entry: str) -> bool:
        """Whether the certificate of the entry with this hash has been found good before."""
        return entry in self._checked or bool(
            self.folder and (self.folder / "checked" / entry).exists()
        )

    def keep_checked(self, entry: str) -> None:
        """Note that it has, since it can take long."""
        self._checked.add(entry)
        if self.folder:
            write_file(self.folder / "checked" / entry, b"", private=True)

    def keep_proof(self, proof: bytes) -> Path:
        """Keep a proof of misbehaviour: with no root, in the working folder."""
        name = f"misbehaviour-{secrets.token_hex(4)}.json"
        path = self.folder / "proofs" / name if self.folder else Path(name)
        write_file(path, proof, private=True)
        return path

    def keep_sealed(self, commitment: str, revealed: Revealed) -> None:
        """Keep a sealed bid and its salt. This must succeed before the commitment is sent."""
        self._sealed[commitment] = revealed
        if self.folder:
            write_file(self.folder / "sealed" / commitment, canonical(revealed), private=True)

    def sealed(self, commitment: str) -> Revealed | None:
        """The bid and salt behind a commitment, even if they were kept under a replaced key."""
        for path in self.folder.parent.glob(f"*/sealed/{commitment}") if self.folder else ():
            data = read_bytes(path, MAX_STATEMENT_BYTES)
            with within(path):
                return decode(Revealed, data)
        return self._sealed.get(commitment)


def _kept_in(path: Path) -> list[Record]:
    """An entry that is still as it was written need not be parsed."""
    with suppress(InputError, RefusedError):
        record = Record.read(read_bytes(path, MAX_RECORD_BYTES + 1).removesuffix(b"\n"))
        if record.signed is None or record.holds():
            return [record]
    return read_receipts(path)
