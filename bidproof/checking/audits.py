"""Auditing and replaying a ledger file. Nothing here needs a solver."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from bidproof.checking.assurances import supplier_verdict
from bidproof.checking.status import ENDINGS, ending_of, worded
from bidproof.checking.verdicts import Audit as Audit
from bidproof.checking.verdicts import verdict as verdict
from bidproof.markets.kinds import words_of
from bidproof.values.figures import rough, threshold
from bidproof.values.measured import measured
from bidproof.values.results import Result, per_kind
from ledger.auditing import audit as auditing
from ledger.auditing.accusation import proof_of
from ledger.auditing.audit import Findings, Observer, require_valid
from ledger.auditing.evidence import SupplierExport
from ledger.auditing.export import certificate_beside, notices_beside, read_lines, read_receipts
from ledger.auditing.replay import Replay, Round
from ledger.auditing.supplier_audit import audit_share
from ledger.chain.entries import Record
from ledger.disk.files import File, within, write_file
from rules.auction.shares import stated
from rules.markets.kinds import AnyPlan
from rules.markets.terms import BaseTerms, Judging
from rules.values.collector import no_collection
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import Factor, Money


class RoundSummary(Result):
    """One round; round 0 is the opening. Award and prices are as the round left them."""

    round: int
    gamma: Factor | None
    required_profit: Money | None = per_kind()
    required_cost: Money | None = per_kind()
    """What each update had to reach, or in pooled rounds the round's award."""
    acts: dict[str, str]
    challengers: tuple[str, ...]
    disqualified: tuple[str, ...]
    closed: bool
    notes: tuple[str, ...]
    """What was out of the ordinary, in words."""
    gamma_cut_to: Factor | None
    profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    winners: tuple[str, ...]
    award: AnyPlan | None
    prices: dict[str, dict[str, tuple[dict[str, Money], ...]]]


class History(Model):
    """A valid ledger's rounds."""

    auction: str
    title: str
    currency: str
    ending: str | None
    rounds: tuple[RoundSummary, ...]
    rules_version: int = 1
    judging: Judging = "witnessed"


def audit(
    ledger: File,
    *,
    auction: str | None = None,
    receipts: Iterable[File] = (),
    supplier_exports: Iterable[File] = (),
    proof: File | None = None,
) -> Audit:
    """Audit a whole ledger, or one supplier's export from a confidential auction.

    `auction` pins its id; `receipts` are files, or folders of them. Each of `supplier_exports` must
    be a part of it, and their notices true. A proof against the host is written to `proof`.
    """
    return audit_and_terms(Path(ledger), auction, receipts, supplier_exports, proof)[0]


def audit_and_terms(
    ledger: Path,
    auction: str | None,
    receipts: Iterable[File],
    supplier_exports: Iterable[File],
    proof: File | None,
    observers: Sequence[Observer] = (),
) -> tuple[Audit, BaseTerms | None]:
    """What `audit` gives, and the terms or the invitation that it was under."""
    pin, held, exports = _pin(auction), _receipts(receipts, ledger), _paths(supplier_exports)
    certificates = partial(certificate_beside, ledger)
    if own := notices_beside(ledger):
        if exports:
            raise InputError(
                f"{ledger}: is a supplier's export; others are checked against a whole ledger"
            )
        with within(ledger):
            share = audit_share(read_lines(ledger), own, auction=pin, receipts=held)
        found, fault, state = supplier_verdict(share), share.fault, share.chain.state
    else:
        whole = auditing.audit(
            read_lines(ledger),
            certificates,
            auction=pin,
            receipts=held,
            exports=list(map(_supplier_export, exports)),
            observers=observers,
        )
        found, fault, state = verdict(whole), whole.fault, whole.chain.state
    if proof and fault and (data := proof_of(fault, read_lines(ledger), certificates)):
        write_file(Path(proof), data, private=True, overwrite=False)
        found = found.but(proof=os.fspath(proof))
    return found, state.terms if state else None


@no_collection()
def audit_in_memory(lines: Sequence[bytes], certificates: Mapping[str, bytes | None]) -> Audit:
    """The audit of a whole ledger that is in no file."""
    return verdict(auditing.audit(lines, certificates.get))


def replay(ledger: File, *, last_round: int | None = None) -> History:
    """A ledger's history, whole or up to a round. Raises RefusedError if it does not audit."""
    return history_and_terms(Path(ledger), last_round)[0]


def history_and_terms(ledger: Path, last_round: int | None) -> tuple[History, BaseTerms]:
    """What `replay` gives, and the terms that it was under."""
    if last_round is not None and last_round < 0:
        raise InputError("rounds count from 0, the opening")
    observer = Replay(last_round)
    state = require_valid(examine(ledger, observers=[observer]))
    history = History(
        auction=state.auction,
        title=state.terms.title,
        currency=state.terms.currency,
        ending=ending_of(state) if observer.rounds[-1].number == state.round else None,
        rounds=tuple(map(summary_of, observer.rounds)),
        rules_version=state.version.number,
        judging=state.terms.mechanism.judging,
    )
    return history, state.terms


def examine(
    ledger: Path,
    *,
    auction: str | None = None,
    receipts: Iterable[File] = (),
    observers: Sequence[Observer] = (),
) -> Findings:
    """Run the audit on a whole ledger and the certificates beside it."""
    if notices_beside(ledger):
        raise InputError(
            f"{ledger}: is one supplier's export, and this needs the whole ledger. "
            "`bidproof audit` checks it"
        )
    return auditing.audit(
        read_lines(ledger),
        partial(certificate_beside, ledger),
        auction=_pin(auction),
        receipts=_receipts(receipts, ledger),
        observers=observers,
    )


def _pin(auction: str | None) -> str | None:
    if auction is not None and not re.fullmatch("[0-9a-fA-F]{64}", auction):
        raise InputError("an auction is pinned by its whole id, of 64 hexadecimal digits")
    return auction and auction.lower()


def _paths(given: Iterable[File]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))


def _supplier_export(path: Path) -> SupplierExport:
    if not (notices := notices_beside(path)):
        raise InputError(f"{path}: is not a supplier's export, with its notices")
    records = []
    for number, line in enumerate(read_lines(path), 1):
        with within(f"{path}: line {number}"):
            records.append(Record.read(line))
    return SupplierExport(records, notices)


def _receipts(given: Iterable[File], ledger: Path) -> list[Record]:
    return [receipt for path in _paths(given) for receipt in _receipts_in(path, ledger)]


def _receipts_in(path: Path, ledger: Path) -> list[Record]:
    """A file's receipts; or those of a folder, at any depth, that are for the ledger's auction."""
    if not path.is_dir():
        return read_receipts(path)
    first = next(read_lines(ledger), b"")
    files = sorted(path.glob("**/receipts/*.json")) or sorted(path.glob("*.json"))
    found = (receipt for file in files for receipt in read_receipts(file))
    if own := [receipt for receipt in found if receipt.auction.encode() in first]:
        return own
    raise InputError(f"{path}: holds no receipt for this ledger's auction")


def why_ended(ending: str, rounds: int, terms: BaseTerms) -> str:
    """An ending in words. In pooled rounds, it is not the last cut that ends the auction."""
    if ending == "converged" and not rounds:
        return "the terms left no room for a round"
    final = ending == "converged" and terms.mechanism.pooled
    return worded(ENDINGS[ending], terms) + ", and the final round is over" * final


def summary_of(one: Round) -> RoundSummary:
    """A replayed round as users see it."""
    value = stated(one.award.value) if one.award else None
    figures = {"{}": value, "required_{}": threshold(one.required_value)}
    return RoundSummary(
        round=one.number,
        gamma=one.gamma,
        acts=one.acts,
        challengers=tuple(one.challengers),
        disqualified=tuple(one.disqualified),
        closed=one.closed,
        notes=tuple(notes_on(one)),
        gamma_cut_to=one.gamma_cut_to,
        winners=tuple(one.award.plan.winners) if one.award else (),
        award=one.award.plan if one.award else None,
        prices=dict(one.market.prices),
        **measured(one.market.terms.measure, figures),
    )


def notes_on(one: Round) -> list[str]:
    """What happened in a round, beside updates and passes."""
    terms = one.market.terms
    notes = ["final round"] * (one.final and terms.mechanism.pooled) + ["reopened"] * one.reopenings
    notes += [f"{name} challenged" for name in one.challengers]
    notes += [f"{name} disqualified" for name in one.disqualified]
    notes += [f"{name} silent" for name in one.who("silent")]
    notes += [f"eased {what}" for what in one.amendments]
    notes += ["award proved less closely than the terms demand"] * one.wider_gap
    for how, gamma in (("cut", one.gamma_cut_to), ("restored", one.gamma_restored_to)):
        if gamma:
            notes.append(f"{words_of(terms).step} {how} to {rough(100 * gamma, 4)}%")
    notes += [f"{name} waived its challenge" for name in one.waivers]
    return notes if one.closed else [*notes, "not closed"]
