"""The way in to auctions: connect to their host, then act as one party."""

import os
import re
import secrets
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self

from bidproof.markets.scenario import BaseScenario
from bidproof.parties.auction import Auction
from bidproof.parties.auditor import Auditor
from bidproof.parties.buyer import Buyer
from bidproof.parties.links import Link
from bidproof.parties.supplier import Supplier
from bidproof.transport.interface import Transport
from ledger.auditing.audit import audited
from ledger.auditing.export import certificate_beside, read_lines
from ledger.chain.chain import opening_id, opening_state
from ledger.chain.entries import Signed
from ledger.chain.keys import Key, file_of, join_with
from ledger.disk.files import File
from ledger.following.follower import Follower, Source
from ledger.following.records_folder import RecordsFolder
from rules.auction.opening import shown_terms
from rules.auction.statements import Opened, Statement, TermsGiven
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError, RefusedError

RECORDS = "bidproof-records"


class Host:
    """A store of auctions. `auction` arguments take an id, its start, or None for the only one."""

    def __init__(self, transport: Transport, records: Path | None) -> None:
        self._transport, self._records = transport, records
        self._folders: dict[tuple[str, str], RecordsFolder] = {}

    def open(self, terms: BaseTerms, key: Key) -> Buyer:
        """Open an auction as its buyer. Of a scenario, only the terms are sent.

        A confidential one takes two entries: the invitation, then the whole terms. If only the
        first arrives, the auction takes no bid and is in nobody's list, so simply open it again.
        """
        terms = terms.terms() if isinstance(terms, BaseScenario) else terms
        salt, nonce = secrets.token_hex(32), secrets.token_hex(32)
        body, given = opening_bodies(terms, self._transport.host_key(), salt, nonce)
        statement = Statement(auction=None, round=0, anchor=None, signer=key.public, body=body)
        signed = Signed.of(statement, key)
        receipt = self._transport.submit(signed, None, key)
        follower = self._follower(signed.id, key)
        opening = follower.accept_receipt(receipt, signed)
        if given:
            signed = Signed.of(
                statement.but(auction=signed.id, anchor=opening.hash, body=given), key
            )
            follower.accept_receipt(self._transport.submit(signed, None, key), signed)
        return Buyer(self._transport, follower, key)

    def join(self, link: str, key: Key) -> Supplier | Auditor:
        """Take up a supplier's or an auditor's link with your own key. No other can then use it."""
        _, auction, one_time = Link.read(link)
        body = join_with(one_time, auction, key.public)
        statement = Statement(auction=auction, round=0, anchor=None, signer=key.public, body=body)
        signed = Signed.of(statement, key)
        receipt = self._transport.submit(signed, None, one_time)
        follower = self._follower(auction, key)
        party = follower.refresh().parties.get(key.public)
        follower.accept_receipt(receipt, signed)
        if party and party.role == "auditor":
            return self.auditor(key, auction)
        return Supplier(self._transport, follower, key)

    def buyer(self, key: Key, auction: str | None = None) -> Buyer:
        """Act as an auction's buyer or, with the key that its terms name, as its clerk."""
        return Buyer(self._transport, self._follower(auction, key), key)

    def supplier(self, key: Key, auction: str | None = None) -> Supplier:
        """Act as one of an auction's suppliers."""
        return Supplier(self._transport, self._follower(auction, key), key)

    def auditor(self, key: Key, auction: str | None = None) -> Auditor:
        """Act as one of an auction's auditors."""
        follower = self._follower(auction, key)
        follower.checks_every_certificate = True
        return Auditor(self._transport, follower, key)

    def auction(self, key: Key | None = None, auction: str | None = None) -> Auction:
        """Read an auction. A server wants a participant's key, unless the auction is public."""
        return Auction(self._transport, self._follower(auction, key), key)

    def auctions(self, key: Key | None = None) -> dict[str, str]:
        """The title of each auction by its id, oldest first, unless its first entry is damaged."""
        states = map(opening_state, self._transport.auctions(key))
        return {state.auction: state.terms.title for state in states if state}

    def import_ledger(self, ledger: File, key: Key | None = None) -> str:
        """Audit an exported ledger and store it, with its certificates. Returns its id."""
        records, certificates = audited(
            read_lines(Path(ledger)), partial(certificate_beside, Path(ledger))
        )
        self._transport.adopt(records, certificates, key)
        return records[0].auction

    def close(self) -> None:
        """Release the store."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()

    def _follower(self, start: str | None, key: Key | None) -> Follower:
        path = file_of(key) if key else None
        root = self._records or (path.parent / RECORDS if path else None)
        owner = key.public if key else "public"
        auction = self._find(start, key)
        records_folder = self._folders.setdefault(
            (auction, owner), RecordsFolder(root, auction, owner)
        )
        source = Source(
            partial(self._transport.read, auction, key),
            partial(self._transport.certificate, auction, key),
            self._transport.host_key(),
            key.public if key else None,
        )
        return Follower(auction, source, records_folder)

    def _find(self, start: str | None, key: Key | None) -> str:
        start = (start or "").strip().lower()
        if re.fullmatch("[0-9a-f]{64}", start):
            return start
        ids = [opening_id(line) for line in self._transport.auctions(key)]
        found = {id for id in ids if id and id.startswith(start)}
        # A damaged auction may be the one that is meant, so another is not taken for the only one.
        damaged = None in ids
        if len(found) == 1 and (start or not damaged):
            return next(iter(found))
        if not found and damaged:
            raise InputError("no such auction can be read, and one's first entry is damaged")
        if not found:
            which = f" whose id starts with {start}" if start else ""
            raise RefusedError(
                "unknown-auction",
                f"this host shows you no auction{which}: none is there, or this key is not "
                "admitted to it, or has been replaced",
            )
        titles = self.auctions(key).items()
        listed = "".join(f"\n  {id[:16]}  {title}" for id, title in titles if id in found)
        raise InputError(f"name one of these auctions by its id:{listed}")


def opening_bodies(
    terms: BaseTerms, host: str, salt: str, nonce: str
) -> tuple[Opened, TermsGiven | None]:
    """What opens an auction, and what must follow at once if it is confidential."""
    opened = Opened(terms=shown_terms(terms, salt), host=host, nonce=nonce)
    return opened, TermsGiven(terms=terms, salt=salt) if terms.confidential else None


def connect(
    location: File,
    *,
    create: bool = True,
    records: File | None = None,
    patience: float = 10,
) -> Host:
    """The host at a server's URL, or at the path of a store.

    A store is made if it is new, unless `create` is false. A server that does not answer is
    tried again for `patience` seconds. Receipts, heads, salts and proofs are kept in the folder
    `records`: by default `bidproof-records` beside the key's file, or in memory if it has none.
    """
    transport: Transport
    if os.fspath(location).lower().startswith(("http://", "https://")):
        from bidproof.transport.http import HttpTransport

        transport = HttpTransport(os.fspath(location), patience)
    else:
        from bidproof.transport.local import LocalTransport

        transport = LocalTransport(os.fspath(location), create=create)
    return Host(transport, Path(records) if records else None)
