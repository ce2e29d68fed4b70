"""Auditors: admitting them, suppliers' nominations, and attestations."""

from rules.auction.admission import require_sound_key, with_key
from rules.auction.state import Attestation, Nomination, Party, State
from rules.auction.statements import Attested, AuditorAdmitted, Entry, Nominated
from rules.auction.trail import Trail
from rules.values.errors import RefusedError, require

MAX_NOMINATIONS = 3


def admit_auditor(state: State, entry: Entry, body: AuditorAdmitted) -> State:
    """An auditor may join at any time, even after the end. Suppliers may share a nominee."""
    state = state.but(trail=state.trail or Trail(entry.index))
    if body.nominated_by is None:
        return with_key(state, body.key, Party("auditor", body.name))
    which = body.nominated_by, body.key
    nomination = state.nominations.get(which)
    if nomination is None or nomination.name != body.name:
        reason = f"{body.nominated_by!r} has not nominated {body.name!r} with this key"
        raise RefusedError("not-nominated", reason)
    require(not nomination.admitted, "already-admitted", f"{body.name!r} is already admitted")
    known = state.parties.get(body.key)
    if known is None or known.role not in ("auditor", "nominee"):
        state = with_key(state, body.key, Party("nominee", body.name))
    admitted = nomination._replace(admitted_at=entry.index)
    return state.but(nominations={**state.nominations, which: admitted})


def nominate(state: State, entry: Entry, name: str, body: Nominated) -> State:
    """Whether the key is in use is not looked at: the answer would say who takes part."""
    require_sound_key(body.key)
    own = [key for supplier, key in state.nominations if supplier == name]
    require(body.key not in own, "already-acted", f"{name!r} has already nominated this key")
    most = f"a supplier may nominate at most {MAX_NOMINATIONS} auditors"
    require(len(own) < MAX_NOMINATIONS, "too-many", most)
    nomination = Nomination(entry.index, body.name)
    return state.but(nominations={**state.nominations, (name, body.key): nomination})


def attest(state: State, entry: Entry, body: Attested) -> State:
    """An attestation is for this history, and says something that its auditor has not yet said."""
    key = entry.statement.signer
    early = state.parties[key].role == "nominee" and state.ending is None
    require(not early, "wrong-stage", "a nominee reads and attests only after the end")
    require(
        state.trail and state.trail.hash_at(body.size) == body.head,
        "other-history",
        f"the attestation is for another history: its head is not entry {body.size} of this one",
    )
    require(
        body.wider_gaps == tuple(award for award in state.wider_gaps if award <= body.size),
        "wrong-gaps",
        "an attestation lists exactly the awards up to its head that have a wider gap",
    )
    last = state.attested.get(key, Attestation())
    further = min(body.size, state.last_said) > last.size
    searched = body.searched and body.size >= max(last.size, state.award_entry)
    newly_searched = searched and state.award_entry > last.searched
    require(further or newly_searched, "already-acted", "this auditor has attested to all that")
    latest = Attestation(body.size, body.size if body.searched else last.searched)
    return state.but(attested={**state.attested, key: latest})
