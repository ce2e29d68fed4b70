"""A ledger on disk: JSON Lines, an entry a line, with its certificates in a folder beside it.

Whatever takes a ledger takes that file, the export's folder, or a zip of the folder. A supplier's
export from a confidential auction has its notices beside the ledger, and no certificates.
"""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

from ledger.auditing.proofs import prove_termination, record_from
from ledger.chain.entries import MAX_RECORD_BYTES, Record
from ledger.chain.notices import SignedNotice
from ledger.disk import archives
from ledger.disk.archives import is_bundle, member, read_member
from ledger.disk.files import (
    ENTRY_START,
    SQLITE_START,
    decoded,
    opened,
    read_bytes,
    unicode_encoding,
    within,
)
from rules.auction.claims import certificate_named
from rules.auction.statements import Ended, Entry
from rules.optimality.certificate import MAX_CERTIFICATE_BYTES
from rules.values.encoding import read_json
from rules.values.errors import InputError

LEDGER_FILE = archives.LEDGER_FILE
PROOF_FILE = "termination.json"
NOTICES_FILE = "notices.jsonl"
MAX_NOTICES_BYTES = 256 * 2**20


@contextmanager
def _ledger_file(path: Path) -> Iterator[IO[bytes] | None]:
    with member(path, LEDGER_FILE) if is_bundle(path) else opened(path) as file:
        yield file


def read_lines(path: Path) -> Iterator[bytes]:
    """A ledger's lines, one at a time. Line ends and a last empty line are not signed bytes."""
    with _ledger_file(path) as file:
        if file is None:
            raise InputError(f"{path}: is not a ledger or an export: it holds no {LEDGER_FILE}")
        line = file.readline(MAX_RECORD_BYTES + 2)
        if line.startswith(b"\xef\xbb\xbf") or unicode_encoding(line) != "utf-8-sig":
            raise InputError(f"{path}: was saved in another encoding; use the file as exported")
        if line.startswith(SQLITE_START):
            raise InputError(f"{path}: is a store; `bidproof export` writes its ledger")
        if b'"header"' not in line[:100] and b'"signed"' not in line[:1000]:
            raise InputError(f"{path}: is not a ledger: line 1 is not an entry")
        while line:
            following = file.readline(MAX_RECORD_BYTES + 2)
            if following or line.strip():
                yield line.removesuffix(b"\n").removesuffix(b"\r")
            line = following


def is_ledger(path: Path) -> bool:
    """Whether a path is an export, or a file that begins as a ledger does."""
    with _ledger_file(path) as file:
        return file is not None and file.read(len(ENTRY_START)) == ENTRY_START


def export_files(
    history: Sequence[tuple[Record, Entry]], certificates: Callable[[str], bytes | None]
) -> Iterator[tuple[str, bytes]]:
    """Each file of an export, by its path within the folder."""
    for _, entry in history:
        name = certificate_named(entry.statement)
        if name and (certificate := certificates(name)):
            yield _certificate_file(name), certificate
    yield LEDGER_FILE, b"".join(record.line + b"\n" for record, _ in history)
    if any(isinstance(entry.statement.body, Ended) for _, entry in history):
        yield PROOF_FILE, prove_termination(history)


def share_files(lines: Sequence[bytes], notices: Sequence[bytes]) -> Iterator[tuple[str, bytes]]:
    """The same for a supplier's share of a confidential auction."""
    for name, content in ((NOTICES_FILE, notices), (LEDGER_FILE, lines)):
        yield name, b"".join(line + b"\n" for line in content)


def _certificate_file(name: str) -> str:
    return f"certificates/{name}.json"


def certificate_beside(ledger: Path, name: str) -> bytes | None:
    """A ledger's certificate, if it is there."""
    if is_bundle(ledger):
        return read_member(ledger, _certificate_file(name), MAX_CERTIFICATE_BYTES)
    path = ledger.parent / _certificate_file(name)
    return read_bytes(path, MAX_CERTIFICATE_BYTES) if path.exists() else None


def notices_beside(ledger: Path) -> list[SignedNotice]:
    """The notices of a supplier's export. A whole ledger has none, whatever lies beside it."""
    if not any(line.endswith(b'"signed":null}') for line in islice(read_lines(ledger), 1, 2)):
        return []
    if is_bundle(ledger):
        data = read_member(ledger, NOTICES_FILE, MAX_NOTICES_BYTES)
    else:
        path = ledger.parent / NOTICES_FILE
        data = read_bytes(path, MAX_NOTICES_BYTES) if path.exists() else None
    notices = []
    for number, line in enumerate(io.BytesIO(data or b""), 1):
        if line.strip():
            with within(f"{ledger}: line {number} of {NOTICES_FILE}"):
                notices.append(SignedNotice.read(line.rstrip(b"\r\n")))
    return notices


def read_receipts(path: Path) -> list[Record]:
    """The receipts in a file: one entry laid out in any way, or several with one to a line."""
    text = decoded(read_bytes(path, 8 * MAX_RECORD_BYTES), path).strip()
    lines = (line[0] for line in re.finditer(r"\S[^\n]*", text))
    documents = lines if text.startswith('{"header"') or not text else [text]
    with within(path):
        return [record_from(read_json(document)) for document in documents]
