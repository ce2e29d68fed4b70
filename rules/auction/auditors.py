"""Auditors: admitting them, suppliers' nominations, and attestations."""

from rules.auction.admission import is_countersigned, require_sound_key, with_key
from rules.auction.state import Attestation, Nomination, Party, State
from rules.auction.statements import Attested, AuditorAdmitted, Entry, Joined, Nominated
from rules.auction.trail import Trail
from rules.values.errors import RefusedError, require

MAX_NOMINATIONS = 3


def admit_auditor(state: State, entry: Entry, body: AuditorAdmitted) -> State:
    """An auditor may be admitted at any time, even after the end. Suppliers may share a nominee.

    A fresh admission withdraws an unused link of the same name, which may have been lost. An
    auditor that has joined is never removed, or the buyer could silence one that it fears.
    """
    state = state.but(trail=state.trail or Trail(entry.index))
    if body.nominated_by is None:
        link, retired = Party("auditor-link", body.name), Party("retired", body.name)
        parties = {key: retired if one == link else one for key, one in state.parties.items()}
        party = link if body.one_time else Party("auditor", body.name)
        return with_key(state.but(parties=parties), body.key, party)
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


class AuditorLinks:
    """Follows auditors from their links to their own keys, for a reader that has no whole state."""

    def __init__(self) -> None:
        self.unused: dict[str, str] = {}
        """Each one-time key, by its auditor's name."""
        self._names: dict[str, str] = {}

    def admitted_by(self, entry: Entry) -> tuple[str, str] | None:
        """Take in the next entry. Gives a name and a key, if it makes that key an auditor's.

        A nominee is not counted.
        """
        body, signer = entry.statement.body, entry.statement.signer
        if isinstance(body, AuditorAdmitted) and body.nominated_by is None:
            self.unused.pop(body.name, None)
            if not body.one_time:
                return body.name, body.key
            self.unused[body.name], self._names[body.key] = body.key, body.name
        elif isinstance(body, Joined) and (name := self._names.get(body.link)):
            require(
                self.unused.pop(name, None) == body.link
                and is_countersigned(entry.auction, signer, body),
                "unknown-signer",
                f"entry {entry.index} joins as an auditor without a link",
            )
            return name, signer
        return None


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
        body.chain_only or body.wider_gaps == tuple(n for n in state.wider_gaps if n <= body.size),
        "wrong-gaps",
        "an attestation lists exactly the awards up to its head that have a wider gap",
    )
    last = state.attested.get(key, Attestation())
    further = min(body.size, state.last_said) > (last.size if body.chain_only else last.in_full)
    searched = body.searched and body.size >= max(last.in_full, state.award_entry)
    newly_searched = searched and state.award_entry > last.searched
    require(further or newly_searched, "already-acted", "this auditor has attested to all that")
    return state.but(attested={**state.attested, key: last.after(body)})
