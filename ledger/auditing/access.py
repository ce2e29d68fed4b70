"""Remarks on who could take part: admissions, keys, deadlines, and who was left without a bid."""

from collections.abc import Iterable

from ledger.auditing.remarks import SHORT, Remarks, because, lasting, listed, stage_of, when
from rules.auction import statements as said
from rules.auction.stages import closes_early
from rules.auction.state import Party, State
from rules.auction.statements import Entry
from rules.values.names import as_read

_ACTS = {
    "bid": "bid",
    "commit": "bid",
    "withdraw": "withdrew",
    "update": "lowered its prices",
    "pass": "passed",
    "waive": "waived its challenge",
}


class Access:
    """Sees every valid entry, and keeps a little for each supplier and key."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._names: dict[str, str] = {}
        self._since: dict[str, int] = {}
        """When each supplier got its present key."""
        self._began = self._opened = 0
        self._replaced: dict[str, Entry] = {}
        """Each supplier's last replacement."""
        self._told: set[tuple[str, str]] = set()
        self._shut_out: tuple[Entry, str] | None = None
        """A warning that waits for an award, since the opening had no deadline to cut short."""
        self._stale = False
        self.late: dict[str, Entry] = {}
        """The admissions of unlisted suppliers that came after a bid."""

    def see(self, before: State | None, entry: Entry, after: State) -> None:
        """Take in one valid entry."""
        body = entry.statement.body
        if before is None:
            self._opened = entry.time
            self._note_names(entry, after.terms.invited)
        elif isinstance(body, said.SupplierBody):
            if self._replaced:
                self._new_key_says(before, entry)
        else:
            self._buyer_says(before, entry, after)
        if after.began == entry.index:
            self._began = entry.time

    def _buyer_says(self, before: State, entry: Entry, after: State) -> None:
        match body := entry.statement.body:
            case said.TermsGiven():
                self._note_names(entry, body.terms.invited)
            case said.SupplierAdmitted():
                self._admit(before, entry, body)
            case said.AuditorAdmitted() if body.nominated_by:
                message = f"The buyer admitted {body.name}, the nominee of {body.nominated_by}"
                self._remarks.choice(
                    entry, "nominee-admitted", f"{message}, to read after the end."
                )
            case said.AuditorAdmitted() if not before.ending:
                self._admit_auditor(before, entry, body)
            case said.KeyReplaced():
                self._replace_key(entry, body)
            case said.Extended():
                self._remarks.choice(
                    entry,
                    "extended",
                    f"The buyer moved the deadline of {stage_of(before)} by "
                    f"{lasting(body.deadline - (before.deadline or 0))}, to {when(body.deadline)}. "
                    f"{_yet_to_act(_missing(before))}",
                )
            case said.Reopened():
                self._reopen(before, entry, body)
            case said.Closed():
                self._close(before, entry, body, after)
            case said.Awarded() if self._shut_out:
                self._remarks.warn(self._shut_out[0], "shut-out", self._shut_out[1])
                self._shut_out = None
        waited = entry.time - self._opened
        overdue = waited >= 1000 * before.terms.schedule.validity
        if overdue and not (before.version.bids_lapse or before.ending or self._stale):
            self._stale = True
            self._remarks.warn(
                entry,
                "stale-bids",
                f"The buyer was still holding suppliers to their prices {lasting(waited)} after "
                "the auction opened. Under version 1 of the rules, bids never lapse.",
            )

    def _note_names(self, entry: Entry, names: Iterable[str]) -> None:
        for name in names:
            if (twin := self._names.setdefault(as_read(name), name)) != name:
                message = f"{name!a} and {twin!a} look alike, but count as two suppliers"
                self._remarks.warn(entry, "twin-name", f"{message}, each with its own costs.")

    def _admit(self, before: State, entry: Entry, body: said.SupplierAdmitted) -> None:
        supplier, invited = body.supplier, before.terms.invited
        self._since[name := supplier.id] = entry.time
        if name in invited:
            return
        self._note_names(entry, [name])
        bidders = before.bidders.values()
        late = any(bidder.revision for bidder in bidders)
        if not (late or invited):
            return
        others = [*invited.values(), *(bidder.supplier for bidder in bidders)]
        favoured = supplier != supplier.no_better_than(others)
        message = f"The buyer admitted {name}, whom the terms do not list"
        message += ", after bids had come in" * late
        message += ", with a tag or with lower costs than another supplier has" * favoured + "."
        self._remarks.choice(entry, "admitted-late" if late else "admitted-unlisted", message)
        if late:
            self.late[name] = entry
            if favoured:
                self._remarks.warn(entry, "late-favour", message)

    def _admit_auditor(self, before: State, entry: Entry, body: said.AuditorAdmitted) -> None:
        message = f"The buyer admitted {body.name} as an auditor, who"
        if body.one_time:
            message = (
                f"The buyer made a link for {body.name} to join as an auditor. Whoever uses it"
            )
        message += " can read each bid while it is still hidden from rivals."
        if Party("auditor-link", body.name) in before.parties.values():
            message += " This withdrew an earlier link, which nobody had used."
        self._remarks.choice(entry, "auditor-admitted", message)

    def _replace_key(self, entry: Entry, body: said.KeyReplaced) -> None:
        name = body.supplier
        message = f"The buyer replaced the key of {name.removesuffix('.')}. {because(body.reason)}"
        self._remarks.choice(entry, "key-replaced", message)
        last = self._replaced.get(name)
        if last and body.retires is None and last.statement.anchor == entry.statement.anchor:
            self._remarks.warn(
                entry,
                "keys-unordered",
                f"Entries {last.index} and {entry.index} both replace the key of {name}, and do "
                "not name the key that they retire. The host could choose which one stands.",
            )
        self._replaced[name], self._since[name] = entry, entry.time

    def _new_key_says(self, before: State, entry: Entry) -> None:
        """Only the buyer vouches for a new key, so say once each kind of thing that it did."""
        key, kind = entry.statement.signer, entry.statement.body.kind
        name = before.parties[key].name
        replacement = self._replaced.get(name)
        if replacement is None or kind not in _ACTS or (key, kind) in self._told:
            return
        self._told.add((key, kind))
        message = (
            f"{name} {_ACTS[kind]} with the key that the buyer gave it at entry {replacement.index}"
        )
        self._remarks.choice(entry, "new-key-used", f"{message}.")
        undoes = before.stage == "opening" and 0 < before.bidders[name].bid_at < replacement.index
        if undoes or kind == "waive":
            message += ", which undid what its earlier key had signed" * undoes
            self._remarks.warn(entry, "new-key-gave-way", f"{message}. Ask {name} if it did.")

    def _reopen(self, before: State, entry: Entry, body: said.Reopened) -> None:
        missing, message = _missing(before), f"The buyer reopened {stage_of(before)}"
        self._remarks.choice(
            entry,
            "reopened",
            f"{message} after its deadline. {_yet_to_act(missing)} {because(body.reason)}",
        )
        if not missing and before.stage == "round":
            self._remarks.warn(
                entry,
                "second-turn",
                f"{message} though every supplier had acted, and it could read what each had done.",
            )

    def _close(self, before: State, entry: Entry, body: said.Closed, after: State) -> None:
        if body.reason or closes_early(before, entry.time):
            self._close_early(before, entry, body)
        silent, deadline = before.waiting_for(), before.deadline or 0
        rushed = [name for name in silent if deadline - max(self._began, self._since[name]) < SHORT]
        if rushed:
            self._remarks.warn(
                entry,
                "short-stage",
                f"{listed(rushed)} had less than a minute to act in {stage_of(before)}, "
                "and ran out of time.",
            )
        if before.stage == "revealing" and silent:
            self._remarks.warn(
                entry,
                "sealed-bids-void",
                f"The sealed bids of {listed(silent)} were not revealed in time, and are void. "
                "The ledger cannot show whether the host could be reached.",
            )
        if before.stage != "round" and after.stage != "revealing":
            for name in {**before.terms.invited, **before.bidders}:
                if why := _why_no_bid(before, name):
                    self._remarks.choice(entry, "no-bid", f"{name} has no bid: it {why}.")

    def _close_early(self, before: State, entry: Entry, body: said.Closed) -> None:
        absent = _missing(before) if closes_early(before, entry.time) else []
        message = f"The buyer closed {stage_of(before)}"
        if before.deadline is not None and not before.is_late(entry.time):
            message += f" {lasting(before.deadline - entry.time)} before its deadline"
        if absent:
            message += f" without admitting {listed(absent)}, whom the terms invite"
        message += f". {because(body.reason)}"
        self._remarks.choice(entry, "closed-early", message)
        if absent and (body.reason is None or body.reason.automatic):
            if before.deadline is None:
                self._shut_out = entry, message
            else:
                self._remarks.warn(entry, "shut-out", message)


def _yet_to_act(names: list[str]) -> str:
    return f"Yet to act: {listed(names).removesuffix('.')}."


def _missing(state: State) -> list[str]:
    """Those yet to act in the open stage, with any who are invited and could still be admitted."""
    invited = state.terms.invited if state.stage == "opening" else ()
    return [*state.waiting_for(), *(name for name in invited if name not in state.bidders)]


def _why_no_bid(state: State, name: str) -> str | None:
    bidder = state.bidders.get(name)
    if bidder is None:
        return "was invited, but never admitted"
    if bidder.disqualified:
        return "was disqualified"
    if bidder.offer:
        return None
    if state.parties[bidder.key].role == "link" and not bidder.revision:
        return "was invited by a link that nobody used"
    if bidder.commitment:
        return "did not reveal its sealed bid in time"
    return "withdrew, or declined" if bidder.revision else "was admitted, but did not bid in time"
