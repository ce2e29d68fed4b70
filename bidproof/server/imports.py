"""Importing a ledger, whole or in pieces.

Pieces wait in a temporary file, and the store takes the ledger in one transaction once all of it
has been audited. From a restore's first request, the store also keeps the header of the last
entry. Until it holds that entry, the host signs nothing that would contradict it.
"""

import tempfile
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from bidproof.transport import wire
from ledger.auditing.audit import audited
from ledger.chain.entries import Record
from ledger.stores.events import CertificateKept, sequence_id
from ledger.stores.store import Store
from rules.values.errors import UnavailableError, require

_UPLOADS_PER_BUYER = 4
_ANSWER_SECONDS = 20
_RESTORING = "restoring"
"""In place of a certificate's hash, this names the sequence of headers that restores promised."""
_START_AGAIN = "this server does not have the earlier pieces; run the import again, on one server"


class _Upload:
    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115 (it outlives the request)
        self.size = 0
        self.outcome: Future[str] | None = None


class Imports:
    """The imports that one server process has in hand."""

    def __init__(self, store: Store, check: Callable[..., Any], limit: int) -> None:
        self._store, self._check, self._limit = store, check, limit
        self._uploads: dict[str, OrderedDict[str, _Upload]] = {}
        self._lock = threading.Lock()

    def whole(self, buyer: str, archive: bytes) -> str:
        """Audit an archive and store it. Returns the auction's id."""
        lines, offered = wire.read_archive(archive)
        # The time limit is for each certificate, as it was when they were first sent.
        records, certificates = self._check(audited, lines, offered.get, turns=1 + len(offered))
        require(records[0].holds().signer == buyer, "wrong-role", "that is another's auction")
        self._store.adopt(records, certificates)
        return str(records[0].auction)

    def start(self, buyer: str, name: str, size: int, last: Record) -> None:
        """Expect the archive with this hash, whose ledger ends with this entry."""
        store = self._store
        if last.is_signed_by(store.key.public) and last.index > store.chain(last.auction).size:
            sequence = sequence_id(last.auction, _RESTORING)
            store.events.record([CertificateKept(sequence, last.index, last.withheld())])
        too_large = f"an import may have at most {self._limit:,} bytes; raise --max-body"
        require(size <= self._limit, "too-large", too_large)
        with self._lock:
            own = self._uploads.setdefault(buyer, OrderedDict())
            if name not in own or ((outcome := own[name].outcome) and outcome.done()):
                try:
                    own[name] = _Upload()
                except OSError as error:
                    raise _no_room(error) from None
            own.move_to_end(name)
            if len(own) > _UPLOADS_PER_BUYER:
                own.popitem(last=False)[1].file.close()

    def add(self, buyer: str, name: str, offset: int, piece: bytes) -> None:
        """Keep a piece. Sending one again does no harm."""
        with self._lock:
            upload = self._upload(buyer, name)
            require(offset <= upload.size, "unknown-import", _START_AGAIN)
            require(offset + len(piece) <= self._limit, "too-large", "the import is too large")
            if upload.outcome is None:
                try:
                    upload.file.seek(offset)
                    upload.file.write(piece)
                    upload.file.flush()
                except OSError as error:
                    raise _no_room(error) from None
                upload.size = max(upload.size, offset + len(piece))

    def finish(self, buyer: str, name: str) -> str | None:
        """The auction's id once it is stored. An audit can outlast any proxy, so None is "wait"."""
        with self._lock:
            upload = self._upload(buyer, name)
            if (outcome := upload.outcome) is None:
                upload.file.seek(0)
                archive = upload.file.read()
                require(wire.body_hash(archive) == name, "unknown-import", _START_AGAIN)
                outcome = upload.outcome = Future()
                work = (buyer, archive, upload, outcome)
                threading.Thread(target=self._store_it, args=work, daemon=True).start()
        return outcome.result() if wait([outcome], _ANSWER_SECONDS).done else None

    def require_restored(self, auction: str, size: int | None = None) -> None:
        """Refuse to sign for a ledger, as it is or at a size, that a restore has shown to go on."""
        later = partial(self._store.events.after, sequence_id(auction, _RESTORING), limit=1)
        if later(0) and later(self._store.chain(auction).size if size is None else size):
            raise UnavailableError("this auction is being restored, and its import must finish")

    def close(self) -> None:
        """Drop the pieces."""
        with self._lock:
            for own in self._uploads.values():
                for upload in own.values():
                    upload.file.close()

    def _upload(self, buyer: str, name: str) -> _Upload:
        require(name in self._uploads.get(buyer, ()), "unknown-import", _START_AGAIN)
        return self._uploads[buyer][name]

    def _store_it(self, buyer: str, archive: bytes, upload: _Upload, outcome: Future[str]) -> None:
        try:
            auction = self.whole(buyer, archive)
        except Exception as error:
            if isinstance(error, UnavailableError):
                upload.outcome = None  # the client's next request tries again
            else:
                upload.file.close()
            outcome.set_exception(error)
        else:
            upload.file.close()
            outcome.set_result(auction)


def _no_room(error: OSError) -> UnavailableError:
    return UnavailableError(f"the server's temporary folder takes no pieces: {error.strerror}")
