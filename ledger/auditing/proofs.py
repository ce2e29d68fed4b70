"""The termination proof as a file: making it, and checking its signatures before its logic."""

import io
from collections.abc import Collection, Sequence
from typing import Any

from ledger.chain.entries import Record
from rules.auction.outline import outline_of
from rules.auction.statements import Entry, Opened
from rules.termination.checker import Termination, check_termination
from rules.values.encoding import read_json, recanonical
from rules.values.errors import InputError, RefusedError, require

MAX_PROOF_BYTES = 256 * 2**20
_PARSED_BYTES = 2**21
_FIRST, _LAST = b'"entries":[\n', b"\n]}\n"


def prove_termination(history: Sequence[tuple[Record, Entry]]) -> bytes:
    """The proof for a valid history that has ended."""
    outline = outline_of(entry for _, entry in history)
    return proof_file("termination", [history[entry.index - 1][0].line for entry in outline])


def proof_file(kind: str, lines: Sequence[bytes]) -> bytes:
    """A JSON document of signed entries, one to a line. It makes no claim of its own."""
    return b'{"kind":"%b","version":1,"entries":[\n%b\n]}\n' % (kind.encode(), b",\n".join(lines))


def long_proof(data: bytes) -> dict[str, Any] | None:
    """A long proof that is laid out as it was written, with its entries cut out and not parsed.

    All its statements together may have more values than one document is allowed.
    """
    start = data.find(_FIRST) + len(_FIRST)
    if len(data) <= _PARSED_BYTES or start < len(_FIRST) or not data.endswith(_LAST):
        return None
    lines, records = io.BytesIO(data), []
    lines.seek(start)
    try:
        document = read_json(data[:start] + _LAST)
        while (line := lines.readline()).endswith(b",\n"):
            records.append(Record.read(line[:-2]))
        records.append(Record.read(line[:-1]))
    except InputError:
        return None
    return {**document, "entries": records} if lines.read() == _LAST[1:] else None


def records_of(document: dict[str, Any], *, also: Collection[str] = ()) -> list[Record]:
    """The entries of a proof file, which may also have these members."""
    entries, version = document.get("entries"), document.get("version")
    if type(version) is not int or version != 1:
        raise InputError("the proof is not of version 1, which this release reads")
    if document.keys() - {"kind", "version", "entries", *also}:
        raise RefusedError("malformed", "the proof has members that nobody signed")
    if not isinstance(entries, list) or not entries:
        raise RefusedError("malformed", "the proof has no entries")
    try:
        return [record_from(entry) for entry in entries]
    except InputError:
        raise RefusedError("malformed", "one of the proof's entries is not an entry") from None


def record_from(value: object) -> Record:
    """An entry that stands inside other JSON, where its layout may have been changed."""
    return value if isinstance(value, Record) else Record.read(recanonical(value))


def verify_termination(records: Sequence[Record]) -> Termination:
    """Check every signature, then the proof itself."""
    entries: list[Entry] = []
    for record in records:
        try:
            entries.append(record.entry())
            opening = entries[0].statement.body
            if not isinstance(opening, Opened) or entries[0].statement.auction is not None:
                raise RefusedError("not-opened", "a proof begins with the opening statement")
            require(entries[0].index == 1, "not-opened", "the opening statement is entry 1")
            record.check_host(opening.host)
        except (RefusedError, InputError) as error:
            reason = f"the termination proof fails: entry {record.index}: {error}"
            raise RefusedError("bad-termination-proof", reason) from None
    return check_termination(entries)
