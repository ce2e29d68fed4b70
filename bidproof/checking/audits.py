"""Auditing and replaying a ledger file. Nothing here needs a solver."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from bidproof.checking.status import ENDINGS, ending_of, step_in_words
from bidproof.markets.kinds import words_of
from bidproof.values.figures import rough, threshold
from bidproof.values.measured import measured
from bidproof.values.results import Result, per_kind
from ledger.auditing import audit as auditing
from ledger.auditing.audit import Findings, Observer, Proof, require_valid
from ledger.auditing.export import certificate_beside, read_lines, read_receipts
from ledger.auditing.replay import Replay, Round
from ledger.chain.entries import Record
from ledger.chain.keys import fingerprint
from ledger.disk.files import File
from rules.auction.shares import stated
from rules.auction.state import Stage
from rules.auction.statements import Disqualified, KeyReplaced
from rules.markets.kinds import AnyPlan
from rules.markets.terms import BaseTerms, Judging
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import Factor, Money, round_up


class Fault(Model):
    """The first bad entry, which is also its line in the file."""

    entry: int
    code: str
    reason: str


class KeyHolder(Model):
    """`role` is `host`, `buyer`, `supplier`, `auditor`, or `retired` for a replaced key."""

    role: str
    name: str
    key: str
    fingerprint: str


class AwardProof(Result):
    """An award, and whether its optimality is `proved`, `unproved` or its certificate `missing`."""

    entry: int
    round: int
    profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    proof: Proof
    gap: Money | None
    gap_amount: Money | None = None
    """The gap in money, rounded up to the cent."""


class Intervention(Model):
    """A `replace-key` or `disqualify` statement of the buyer."""

    entry: int
    kind: str
    supplier: str
    reason: str


class Remark(Model):
    """Something that a reader should know of an entry: a stable code, and plain words."""

    entry: int
    code: str
    message: str


class SpendRule(Model):
    """A rule on spend at the standing award's own prices, where it has least to spare."""

    rule: str
    limit: str
    measured: str
    kept: bool


class Audit(Model):
    """The verdict. If there is a fault, the rest describes the entries before it."""

    valid: bool
    fault: Fault | None
    auction: str | None
    title: str | None
    entries: int
    head: str
    finished: bool
    ending: str | None
    stage: Stage | None
    rounds: int
    keys: tuple[KeyHolder, ...]
    awards: tuple[AwardProof, ...]
    interventions: tuple[Intervention, ...]
    warnings: tuple[Remark, ...] = ()
    """What the rules allowed, but may have kept the best bid from winning."""
    choices: tuple[Remark, ...] = ()
    """All that the buyer did by choice, and who was left without a bid. An honest one may."""
    spend_rules: tuple[SpendRule, ...] = ()
    rules_version: int | None = None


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


def audit(ledger: File, *, auction: str | None = None, receipts: Iterable[File] = ()) -> Audit:
    """Audit a ledger file. `auction` pins its id; `receipts` are files, or folders of them."""
    return verdict(examine(Path(ledger), auction=auction, receipts=receipts))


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
    """Run the audit on a file and the certificates beside it."""
    if auction is not None and not re.fullmatch("[0-9a-fA-F]{64}", auction):
        raise InputError("an auction is pinned by its whole id, of 64 hexadecimal digits")
    paths = [receipts] if isinstance(receipts, str | os.PathLike) else receipts
    held = [receipt for path in map(Path, paths) for receipt in _receipts_in(path, ledger)]
    return auditing.audit(
        read_lines(ledger),
        partial(certificate_beside, ledger),
        auction=auction and auction.lower(),
        receipts=held,
        observers=observers,
    )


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


def verdict(findings: Findings) -> Audit:
    """An audit's findings as users see them."""
    state, fault = findings.chain.state, findings.fault
    holders = [(p.role, p.name, key) for key, p in state.parties.items()] if state else []
    return Audit(
        valid=fault is None,
        fault=Fault(entry=fault.entry, code=fault.code, reason=fault.reason) if fault else None,
        auction=state.auction if state else None,
        title=state.terms.title if state else None,
        entries=findings.chain.size,
        head=findings.chain.head,
        finished=bool(state and state.ending),
        ending=ending_of(state) if state else None,
        stage=state.stage if state else None,
        rounds=state.round if state else 0,
        keys=tuple(
            KeyHolder(role=role, name=name, key=key, fingerprint=fingerprint(key))
            for role, name, key in ([("host", "host", state.host), *holders] if state else [])
        ),
        awards=tuple(
            AwardProof(
                entry=award.entry,
                round=award.round,
                proof=award.proof,
                gap=None if award.gap is None else round_up(award.gap, 9),
                gap_amount=None if award.gap_amount is None else round_up(award.gap_amount, 2),
                **measured(state.terms.measure, {"{}": award.value}),
            )
            for award in findings.awards
            if state
        ),
        interventions=tuple(
            Intervention(entry=e.index, kind=body.kind, supplier=body.supplier, reason=body.reason)
            for e in findings.interventions
            if isinstance(body := e.statement.body, KeyReplaced | Disqualified)
        ),
        warnings=tuple(Remark(**one._asdict()) for one in findings.remarks.warnings),
        choices=tuple(Remark(**one._asdict()) for one in findings.remarks.choices),
        spend_rules=tuple(SpendRule(**one._asdict()) for one in findings.spend_rules),
        rules_version=state.version.number if state else None,
    )


def worded(text: str, terms: BaseTerms) -> str:
    """Our own words for a stage or an ending, with the paper's letters as this market says them."""
    step = step_in_words(terms)
    return text if step == "γ" else text.replace("γ", step).replace("β", "its limit")


def why_ended(ending: str, rounds: int, terms: BaseTerms) -> str:
    """An ending in words. In pooled rounds, it is not the last cut that ends the auction."""
    final = ending == "converged" and rounds > 0 and terms.mechanism.pooled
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
