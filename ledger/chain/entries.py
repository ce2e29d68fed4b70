"""Signed statements and the host-signed records that hold them, as bytes and as values.

Both are canonical JSON of a fixed shape, so their parts can be cut out and their signatures
checked before anything is parsed. The host signs a header that names the statement by its hash:
a record whose statement is withheld still holds its place in the chain.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ledger.chain.keys import Key, is_signed, sign
from rules.auction.statements import Entry, Statement
from rules.values.encoding import canonical, decode, digest
from rules.values.errors import InputError, RefusedError, require
from rules.values.models import LAST_TIME

MAX_STATEMENT_BYTES = 32 * 2**20
MAX_RECORD_BYTES = MAX_STATEMENT_BYTES + 1024
NO_ENTRY = "0" * 64

_HASH, _SIGNATURE, _NUMBER = rb'"([0-9a-f]{64})"', rb'"([0-9a-f]{128})"', rb"(0|[1-9][0-9]{0,14})"
_SIGNED = re.compile(
    rb'\{"signature":%b,"statement":(\{)"anchor":(?:null|%b),"auction":(?:null|%b),'
    % (_SIGNATURE, _HASH, _HASH)
)
_SIGNER = re.compile(rb',"signer":%b\}\}' % _HASH)
_SIGNER_BYTES = len(b',"signer":""}}') + 64
_RECORD = re.compile(
    rb'\{"header":(\{"auction":%b,"digest":%b,"index":%b,"previous":%b,"time":%b\}),'
    rb'"signature":%b,"signed":' % (_HASH, _HASH, _NUMBER, _HASH, _NUMBER, _SIGNATURE)
)


class Signed(NamedTuple):
    """A statement's bytes and their signature, not yet checked."""

    data: bytes
    payload: bytes
    signature: str
    signer: str
    names_auction: str | None

    @classmethod
    def of(cls, statement: Statement, key: Key) -> "Signed":
        """Sign a statement."""
        payload = canonical(statement)
        signature = sign(key, "statement", payload).encode()
        return cls.read(b'{"signature":"%b","statement":%b}' % (signature, payload))

    @classmethod
    def read(cls, data: bytes) -> "Signed":
        """Cut a signed statement into its parts."""
        if len(data) > MAX_STATEMENT_BYTES:
            raise InputError(f"a statement may have at most {MAX_STATEMENT_BYTES:,} bytes")
        start, end = _SIGNED.match(data), _SIGNER.fullmatch(data[-_SIGNER_BYTES:])
        if not start or not end:
            raise InputError("this is not a signed statement in canonical form")
        auction = start[4].decode() if start[4] else None
        return cls(data, data[start.start(2) : -1], start[1].decode(), end[1].decode(), auction)

    @property
    def id(self) -> str:
        """The statement's hash. That of an opening statement is its auction's id."""
        return digest("statement", self.payload)

    @property
    def auction(self) -> str:
        """The auction that it belongs to, or opens."""
        return self.names_auction or self.id

    def check_signature(self) -> None:
        """Refuse a statement that its signer did not sign."""
        require(
            is_signed(self.signer, "statement", self.payload, self.signature),
            "bad-signature",
            "the statement's signature is not its signer's",
        )

    def statement(self) -> Statement:
        """What was said."""
        return decode(Statement, self.payload)


@dataclass(slots=True)
class Record:
    """One line of a ledger, which is also its receipt."""

    line: bytes
    header: bytes
    auction: str
    digest: str
    index: int
    previous: str
    time: int
    signature: str
    hash: str
    signed: bytes | None
    """The signed statement, unless the host has withheld it."""

    @classmethod
    def of(cls, signed: Signed, index: int, previous: str, time: int, host: Key) -> "Record":
        """Give a statement its place in the chain, under the host's signature."""
        header = canonical(
            {
                "auction": signed.auction,
                "digest": digest("signed-statement", signed.data),
                "index": index,
                "previous": previous,
                "time": time,
            }
        )
        return cls.read(_line(header, sign(host, "entry", header), signed.data))

    @classmethod
    def read(cls, line: bytes) -> "Record":
        """Cut a line into its parts. Nothing is verified yet."""
        if len(line) > MAX_RECORD_BYTES:
            raise InputError(f"an entry may have at most {MAX_RECORD_BYTES:,} bytes")
        parts = _RECORD.match(line)
        if not parts or not line.endswith(b"}") or int(parts[6]) > LAST_TIME:
            raise InputError("this is not a ledger entry in canonical form")
        header, auction, named, index, previous, time, signature = parts.groups()
        signed = line[parts.end() : -1]
        return cls(
            line,
            header,
            auction.decode(),
            named.decode(),
            int(index),
            previous.decode(),
            int(time),
            signature.decode(),
            digest("entry", header),
            None if signed == b"null" else signed,
        )

    def withheld(self) -> bytes:
        """The line without its statement. The statement's signature hides what its hash is of."""
        return _line(self.header, self.signature, b"null")

    def is_signed_by(self, host: str) -> bool:
        """Whether this host signed the header."""
        return is_signed(host, "entry", self.header, self.signature)

    def check_host(self, host: str) -> None:
        """Refuse a record that this host did not sign."""
        require(self.is_signed_by(host), "bad-signature", "the host's signature does not match")

    def holds(self) -> Signed:
        """The signed statement, if it is the one that the header names."""
        if self.signed is None:
            raise RefusedError("withheld", "its statement has been withheld")
        require(
            digest("signed-statement", self.signed) == self.digest,
            "changed",
            "its statement is not the one that the host signed for",
        )
        return Signed.read(self.signed)

    def entry(self) -> Entry:
        """The entry for the rules, once the statement's hash, signature and form are checked."""
        signed = self.holds()
        signed.check_signature()
        require(signed.auction == self.auction, "wrong-auction", "it is from another auction")
        return self.with_statement(signed.statement())

    def with_statement(self, statement: Statement) -> Entry:
        """The entry for the rules, given a statement that has been checked already."""
        return Entry(self.auction, self.index, self.time, self.hash, statement)


def _line(header: bytes, signature: str, signed: bytes) -> bytes:
    return b'{"header":%b,"signature":"%b","signed":%b}' % (header, signature.encode(), signed)
