"""Checking a proof file of any kind. Nothing here needs a solver."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from bidproof.checking.audits import examine
from bidproof.checking.status import ENDINGS
from bidproof.markets.kinds import words_of
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.values.documents import document_of
from bidproof.values.figures import rough
from ledger.auditing.audit import require_valid
from ledger.auditing.export import PROOF_FILE
from ledger.auditing.misbehaviour import check_misbehaviour
from ledger.auditing.proofs import MAX_PROOF_BYTES, long_proof, records_of, verify_termination
from ledger.chain.entries import Record
from ledger.chain.keys import fingerprint
from ledger.disk.archives import is_bundle, read_member
from ledger.disk.files import ENTRY_START, File, read_bytes, within
from rules.optimality.certificate import check_certificate
from rules.termination.checker import Termination
from rules.values.encoding import recanonical
from rules.values.errors import InputError, require
from rules.values.models import Model
from rules.values.numbers import Money, round_up, written


class Verified(Model):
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
    profit: Money | None = None
    bound: Money | None = None
    """A certificate's bound; null if it proves that no plan exists."""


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
            "cancelled has none; `bidproof audit` checks its export"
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
        return Verified(kind="misbehaviour", auction=auction, establishes=said)
    with within(path):
        records = records_of(document)
    termination = verify_termination(records)
    if ledger is not None:
        _check_against(Path(ledger), records)
    return terminated(termination, with_ledger=ledger is not None)


def _certified(scenario: BaseScenario, data: bytes) -> Verified:
    bound = check_certificate(market_of(scenario), data)
    claim = "No plan can meet the demand and the limits with these bids."
    if bound is not None:
        words, most = words_of(scenario), round_up(bound, 2)
        claim = f"No plan {words.attains} {words.better} than {most:,f} with these bids."
    return Verified(kind="certificate", bound=bound, establishes=(claim,))


def _check_against(ledger: Path, records: Sequence[Record]) -> None:
    unseen = {record.hash for record in records}
    require_valid(examine(ledger, observers=[lambda _, r, __, ___: unseen.discard(r.hash)]))
    require(not unseen, "other-history", "the proof has entries that are not in this ledger")


def terminated(proof: Termination, *, with_ledger: bool) -> Verified:
    """A checked termination proof in plain words."""
    mechanism, words = proof.terms.mechanism, words_of(proof.terms)
    said = [
        f"The auction ended after {proof.rounds} rounds because {ENDINGS[proof.reason]}.",
        f"γ began at {written(mechanism.gamma)} and was cut {proof.cuts} times, each time by "
        f"exactly α = {written(mechanism.alpha)}, to {rough(proof.gamma, 4)}; "
        f"β is {written(mechanism.beta)}.",
    ]
    if proof.value is not None:
        said += [
            f"Every round with an update {words.improved} the {words.value} by at least its "
            f"{words.step}, and no award is {words.past_the_limit} of "
            f"{round_up(proof.ceiling, 2):,f}.",
            f"So no such auction can take more than {proof.round_bound:,} rounds.",
            f"The final award is feasible, and {words.attains} {proof.value:,.2f} "
            "at the final prices.",
        ]
    if proof.reason == "converged" and proof.rounds:
        silent = f", except {', '.join(proof.silent)}, whose time ran out" if proof.silent else ""
        said.append(f"In the last round every supplier passed{silent}.")
    left = [
        f"That the keys are whose you think: the buyer's is {fingerprint(proof.buyer)}, "
        f"the host's {fingerprint(proof.host)}."
    ]
    whole = "no entry was left out, and every update and earlier award obeyed the rules"
    if proof.reason == "infeasible":
        whole += ", and the certificate that no plan exists holds"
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
        profit=proof.value,
    )
