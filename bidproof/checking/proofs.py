"""Checking a proof file of any kind. Nothing here needs a solver."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

from bidproof.checking.audits import examine, why_ended
from bidproof.checking.status import step_in_words
from bidproof.markets.kinds import words_of
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.values.documents import document_of
from bidproof.values.figures import exact, rough
from bidproof.values.measured import measured
from bidproof.values.results import Result, per_kind
from ledger.auditing.audit import require_valid
from ledger.auditing.export import PROOF_FILE
from ledger.auditing.misbehaviour import check_misbehaviour
from ledger.auditing.proofs import (
    MAX_PROOF_BYTES,
    long_proof,
    record_from,
    records_of,
    verify_termination,
)
from ledger.chain.entries import Record
from ledger.chain.keys import fingerprint
from ledger.disk.archives import is_bundle, read_member
from ledger.disk.files import ENTRY_START, File, read_bytes, within
from rules.auction.statements import Opened
from rules.markets.terms import BaseTerms
from rules.optimality.certificate import check_certificate
from rules.termination.checker import Termination, Vouched
from rules.values.encoding import recanonical
from rules.values.errors import InputError, require
from rules.values.numbers import EXACT, Money, round_up, written


class Verified(Result):
    """What a proof that holds establishes, and what it leaves open, in plain words."""

    valid: Literal[True] = True
    kind: Literal["termination", "certificate", "misbehaviour"]
    auction: str | None = None
    establishes: tuple[str, ...]
    leaves_open: tuple[str, ...] = ()
    ending: str | None = None
    rounds: int | None = None
    round_bound: int | None = None
    cuts: int | None = None
    profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    bound: Money | None = per_kind()
    least_cost: Money | None = per_kind()
    """This, or `bound`, is what a certificate proves; null if it proves that no plan exists."""
    rules_version: int | None = None


_BOUND_FIELDS = {"profit": "bound", "cost": "least_cost"}
_VOUCHED: dict[Vouched | None, str] = {
    "proof": "It names a certificate that no plan beats it by more than the terms allow.",
    "round": "It stood open to challenge for a whole round.",
    "window": "It stood open to challenge for the time that the terms give.",
    "waivers": "Every supplier waived its right to challenge it.",
    "search": "Its gap is wider than the terms demand, and an auditor found nothing better.",
    None: "It is not proved to be the best, and suppliers were given no time to challenge it.",
}


def verify(
    proof: File, *, ledger: File | None = None, scenario: BaseScenario | None = None
) -> Verified:
    """Check a proof, or raise RefusedError. A certificate needs the scenario that it is about.

    An export's folder or zip stands for its termination proof and, by default, for the ledger.
    """
    path = Path(proof)
    if not is_bundle(path):
        data = read_bytes(path, MAX_PROOF_BYTES)
    elif (found := read_member(path, PROOF_FILE, MAX_PROOF_BYTES)) is not None:
        data, ledger = found, path if ledger is None else ledger
    else:
        raise InputError(
            f"{path}: holds no {PROOF_FILE} beside a ledger. An auction that is open or was "
            "cancelled has none, nor has a supplier's share of a confidential one; "
            "`bidproof audit` checks its export"
        )
    if data.startswith(ENTRY_START):
        raise InputError(f"{path}: is a ledger or a receipt, which `bidproof audit` checks")
    document = long_proof(data) or document_of(data, path)
    if ledger is not None and document.get("kind") in ("certificate", "misbehaviour"):
        raise InputError(f"{path}: only a termination proof is checked against a ledger")
    if document.get("kind") == "certificate":
        if scenario is None:
            raise InputError(
                f"{path}: a certificate is checked against its scenario; "
                "those of a ledger are checked by its audit"
            )
        with within(path):
            return _certified(scenario, recanonical(document))
    if document.get("kind") not in ("termination", "misbehaviour"):
        raise InputError(f"{path}: is not a proof")
    if scenario is not None:
        raise InputError(f"{path}: only a certificate is checked against a scenario")
    if document["kind"] == "misbehaviour":
        with within(path):
            auction, host, what = check_misbehaviour(document)
        said = f"{what[0].upper()}{what[1:]}.", f"That host's key is {fingerprint(host)}."
        opening = record_from(document["entries"][0]).entry().statement.body
        assert isinstance(opening, Opened)
        return Verified(
            kind="misbehaviour",
            auction=auction,
            establishes=said,
            rules_version=opening.rules_version,
            **_figures(opening.terms),
        )
    with within(path):
        records = records_of(document)
    termination = verify_termination(records)
    if ledger is not None:
        _check_against(Path(ledger), records)
    return terminated(termination, with_ledger=ledger is not None)


def _figures(
    terms: BaseTerms, value: Decimal | None = None, bound: Decimal | None = None
) -> dict[str, Any]:
    return measured(terms.measure, {"{}": value, _BOUND_FIELDS[terms.measure.noun]: bound})


def _certified(scenario: BaseScenario, data: bytes) -> Verified:
    bound = check_certificate(market_of(scenario), data)
    claim = "No plan can meet the demand and the limits with these bids."
    if bound is not None:
        words, most = words_of(scenario), scenario.measure.figure(round_up(bound, 2))
        claim = f"No plan {words.attains} {words.better} than {most:,f} with these bids."
    return Verified(kind="certificate", establishes=(claim,), **_figures(scenario, bound=bound))


def _check_against(ledger: Path, records: Sequence[Record]) -> None:
    unseen = {record.hash for record in records}
    require_valid(examine(ledger, observers=[lambda _, r, __, ___: unseen.discard(r.hash)]))
    require(not unseen, "other-history", "the proof has entries that are not in this ledger")


def terminated(proof: Termination, *, with_ledger: bool) -> Verified:
    """A checked termination proof in plain words."""
    why = why_ended(proof.reason, proof.rounds, proof.terms)
    said = [f"The auction ended after {proof.rounds} rounds because {why}.", *_course(proof)]
    left = [
        f"That the keys are whose you think: the buyer's is {fingerprint(proof.buyer)}, "
        f"the host's {fingerprint(proof.host)}."
    ]
    whole = "no entry was left out, and every update and earlier award obeyed the rules"
    if proof.reason == "infeasible":
        whole += ", and the certificate that no plan exists holds"
    elif proof.vouched == "proof":
        whole += ", and any certificate that the rules demand holds"
    if with_ledger:
        said.append(f"The ledger audits and holds these entries: {whole}.")
    else:
        left.append(f"That {whole}. That needs the ledger.")
    return Verified(
        kind="termination",
        auction=proof.auction,
        establishes=tuple(said),
        leaves_open=tuple(left),
        ending=proof.reason,
        rounds=proof.rounds,
        round_bound=proof.round_bound,
        cuts=proof.cuts,
        rules_version=proof.rules_version,
        **_figures(proof.terms, proof.value),
    )


def _course(proof: Termination) -> Iterator[str]:
    """What became of γ, why the rounds are bounded, and how the last one went."""
    terms, mechanism, words = proof.terms, proof.terms.mechanism, words_of(proof.terms)
    step = step_in_words(terms)
    taken_back = f" Other cuts that a challenge took back: {proof.restores}."
    yield (
        f"At the start {step} was {_percent(mechanism.gamma)}. It was cut {_times(proof.cuts)}, "
        "each "
        f"time to exactly {written(mechanism.alpha)} of itself, and ended at "
        f"{rough(100 * proof.gamma, 4)}%; the terms stop it below {_percent(mechanism.beta)}."
    ) + taken_back * bool(proof.restores)
    if proof.value is None:
        return
    gained = f"{words.improved} the {words.value} by at least its {words.step}"
    rule = f"Every round with an update {gained}"
    if mechanism.pooled:
        rule = f"Every round but the last either {gained}, or was followed by a cut of {step}"
        rule += " or by taking one back" * bool(proof.restores)
    rule += ", unless a disqualification or an amendment came in it or after it" * bool(
        proof.restarts
    )
    limit = terms.measure.figure(round_up(proof.ceiling, 2))
    yield f"{rule}; and no award is {words.past_the_limit} of {limit:,f}."
    yield f"So no such auction can take more than {proof.round_bound:,} rounds."
    yield (
        f"The final award is feasible, and {words.attains} "
        f"{terms.measure.figure(proof.value):,.2f} at the final prices. {_VOUCHED[proof.vouched]}"
    )
    if proof.rounds and not proof.cut_short:
        final = mechanism.pooled and proof.reason == "converged"
        which = "the final round, which was announced," if final else "the last round"
        silent = f", except {', '.join(proof.silent)}, whose time ran out" if proof.silent else ""
        yield f"In {which} every supplier {'had its turn' if proof.moved else 'passed'}{silent}."


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


def _percent(share: Decimal) -> str:
    return f"{exact(share.scaleb(2, EXACT))}%"
