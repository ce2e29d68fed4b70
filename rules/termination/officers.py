"""The clerk and the auditors as a termination proof shows them."""

from rules.auction import statements as said
from rules.auction.admission import require_sound_key
from rules.auction.auditors import AuditorLinks
from rules.auction.statements import Entry
from rules.termination.rounds import need

_CLERK_SAYS = ("close", "award", "cut", "restore", "end")


class Officers:
    """Sees every entry of the proof."""

    def __init__(self, first: Entry, opening: said.Opened) -> None:
        self._terms, self._buyer = opening.terms, first.statement.signer
        self._clerk = opening.host if self._terms.clerk == "host" else self._terms.clerk
        self._named = {auditor.key for auditor in self._terms.auditors}
        self.auditors = set(self._named)
        self._links = AuditorLinks()
        self._hashes = {first.index: first.hash}
        self._attested: list[tuple[str, said.Attested]] = []
        for key in filter(None, (self._clerk, *self.auditors)):
            require_sound_key(key)

    def see(self, entry: Entry) -> bool:
        """Take in the next entry, and say whether it brings in an auditor.

        An attested head is checked if the proof holds that entry.
        """
        body, signer = entry.statement.body, entry.statement.signer
        self._hashes[entry.index] = entry.hash
        if isinstance(body, said.AuditorAdmitted) and body.nominated_by is None:
            require_sound_key(body.key)
        if auditor := self._links.admitted_by(entry):
            require_sound_key(auditor[1])
            self.auditors.add(auditor[1])
        elif isinstance(body, said.Attested):
            need(signer in self.auditors, f"entry {entry.index} is not an auditor's")
            same = body.size < entry.index and self._hashes.get(body.size, body.head) == body.head
            need(same, f"entry {entry.index} attests to another history")
            self._attested.append((signer, body))
        return auditor is not None

    def by_clerk(self, entry: Entry) -> bool:
        """Whether a statement for the buyer to make is the clerk's. Fails if it is neither's."""
        body, signer = entry.statement.body, entry.statement.signer
        if signer == self._buyer:
            return False
        need(signer == self._clerk, f"entry {entry.index} is not the buyer's")
        chosen = isinstance(body, said.Closed | said.Awarded) and body.reason is not None
        chosen |= isinstance(body, said.Ended) and body.reason == "infeasible"
        chosen |= isinstance(body, said.Awarded) and body.optimality is None
        need(body.kind in _CLERK_SAYS and not chosen, f"entry {entry.index} is beyond the clerk")
        return True

    def searched(self, award: Entry) -> bool:
        """Whether an auditor that may do so attested that it found nothing better than an award."""
        keys = self._named or self.auditors
        return any(k in keys and a.searched and a.size >= award.index for k, a in self._attested)

    def check_end(self, due: Entry, time: int) -> None:
        """Each auditor that the terms demand attested that the end was due, or ran out of time."""
        attested = {key for key, body in self._attested if body.size >= due.index}
        for auditor in self._terms.auditors:
            waited = auditor.key in attested or time >= due.time + 1000 * auditor.wait_seconds
            need(waited or not auditor.required, f"it did not wait for {auditor.name} to attest")
