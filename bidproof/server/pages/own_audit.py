"""The host's audit of its own ledger, which an auditor's page shows as the host's word."""

from typing import Any

from fastapi import APIRouter, Request

from bidproof.checking.audit_tables import awards_table, spend_table
from bidproof.checking.audits import audit_in_memory
from bidproof.checking.verdicts import Audit
from bidproof.server.api import Id, service_of
from bidproof.server.pages.parts import AUDITOR
from bidproof.server.pages.requests import sight_of
from bidproof.server.pages.tables import page_table
from bidproof.server.service import Service
from rules.auction.claims import certificate_named
from rules.markets.terms import BaseTerms

router = APIRouter(prefix="/v1")


@router.get("/auctions/{auction}/audit")
def own_audit(request: Request, auction: Id) -> dict[str, Any]:
    """The host's own audit, for an auditor's page and not for programs: they audit an export.

    It is kept until there is a new entry. While another reader's is running, `entries` is 0.
    """
    sight, service = sight_of(request, auction, AUDITOR), service_of(request)
    watched = service.watchlist.get(auction)
    if not watched.auditing.acquire(blocking=False):
        return {"entries": 0}
    try:
        if watched.audit.get("entries", 0) < sight.entries:
            entries, audit = _audit(service, auction, sight.entries)
            watched.audit = {"entries": entries, **_shown(audit, sight.state.terms)}
        return watched.audit
    finally:
        watched.auditing.release()


def _audit(service: Service, auction: str, size: int) -> tuple[int, Audit]:
    _, history = service.watchlist.history(service.store, auction, size)
    names = {name for _, entry in history if (name := certificate_named(entry.statement))}
    certificates = {name: service.store.certificate(auction, name) for name in names}
    lines = [record.line for record, _ in history]
    return len(lines), service.audits.call(audit_in_memory, lines, certificates)


def _shown(audit: Audit, terms: BaseTerms) -> dict[str, Any]:
    if audit.fault:
        verdict = f"The host says that entry {audit.fault.entry} is invalid: {audit.fault.reason}."
    else:
        verdict = f"The host says that all {audit.entries:,} entries keep the rules."
    return {
        "valid": audit.valid,
        "verdict": verdict,
        "awards": page_table(awards_table(audit, terms)),
        "spend_rules": page_table(spend_table(audit)),
        **audit.model_dump(include={"warnings", "choices"}),
    }
