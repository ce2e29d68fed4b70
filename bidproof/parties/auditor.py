"""What an auditor signs and sends. It signs for one history only, and only for honest times."""

from datetime import timedelta

from bidproof.parties.auction import Participant, Receipt
from bidproof.parties.challenges import better_plan
from bidproof.solving.awards import Solving
from bidproof.transport.host_time import host_time
from ledger.stores.clock import now
from rules.auction import statements as said
from rules.auction.state import State
from rules.markets.plans import BasePlan
from rules.values.errors import InputError, RefusedError

CLOCKS_APART = 120_000
"""Milliseconds. A request may be a minute off, and a host may wait half a minute for its store."""


class Auditor(Participant):
    """One auditor of one auction. It has checked every entry that it holds, and its certificate."""

    _role = "auditor"
    _also = ("nominee",)
    _looked: tuple[int, int] | None = None
    """A size that the ledger had not passed at a time by this machine's clock, and that time."""
    _searched = 0
    """The entry of the last award for which a search found nothing better."""

    @property
    def name(self) -> str:
        """The name under which it was admitted."""
        return self._party.name

    def attest(self) -> Receipt:
        """Sign for the whole ledger as it stands, and for any `find_challenge` that found nothing.

        The head is written to the key's records first. Copies that share those records never sign
        for two histories, whatever a host shows each: they stop with a proof against it.
        """
        self._watch()  # this may take long, and the time that is signed should be fresh
        state, follower = self._watch(), self._follower
        if abs(apart := host_time(self._transport).now - now()) > CLOCKS_APART:
            how = f"{_lasting(apart)} {'ahead of' if apart > 0 else 'behind'}"
            raise RefusedError("wrong-time", f"the host's clock is {how} this machine's")
        assert self._looked is not None
        (size, time), head = self._looked, follower.history[-1][0]
        searched = 0 < self._searched == state.award_entry
        follower.records_folder.keep_attested(head)
        # Of two copies that have both written, at least one now reads the other's head.
        follower.recall()
        self._refresh()
        body = said.Attested(
            size=size, head=head.hash, time=time, searched=searched, wider_gaps=state.wider_gaps
        )
        return self._say(body)

    def find_challenge(self, solving: Solving | None = None) -> BasePlan | None:
        """A plan that beats the standing award by enough to challenge it, if one is found."""
        state = self._refresh()
        plan = better_plan(state, solving or Solving(), self._certificate)
        self._searched = 0 if plan else state.award_entry
        return plan

    def challenge(self, plan: BasePlan) -> Receipt:
        """In a confidential auction, oblige the buyer to publish an award as good as this plan."""
        return self._say(said.Challenged(plan=plan))

    def _watch(self) -> State:
        """Read what is new. Each entry's time must lie between the last look without it and now."""
        records = self._follower.records_folder
        if records.folder is None:
            raise InputError(
                "an auditor must keep what it attests on disk: load its key from a file, or give "
                "`connect` a folder for `records`"
            )
        if refusal := records.refusal():
            raise RefusedError("wrong-time", refusal)
        asked, state = now(), self._refresh()
        history = self._follower.history
        size, time = self._looked or self._last_attested()
        fault = None
        if state.time > now() + CLOCKS_APART:
            fault = f"entry {len(history)} is stamped {_lasting(state.time - now())} ahead"
        elif size < len(history) and (early := time - history[size][0].time) > CLOCKS_APART:
            fault = f"entry {size + 1} is stamped at least {_lasting(early)} too early"
        if fault:
            records.keep_refusal(f"by this machine's clock, {fault}, so nothing more is attested")
            raise RefusedError("wrong-time", records.refusal() or fault)
        self._looked = len(history), asked
        return state

    def _last_attested(self) -> tuple[int, int]:
        for _, entry in reversed(self._follower.history):
            body = entry.statement.body
            if isinstance(body, said.Attested) and entry.statement.signer == self._signer.public:
                return body.size, body.time
        return 0, 0


def is_time_to_attest(state: State, *, lapsed: bool) -> bool:
    """Not while an award or a cut is due: the stage that follows it would want another."""
    return not state.awaits_terms and (lapsed or state.stage not in ("award-due", "cut-due"))


def to_attest(state: State, key: str) -> int:
    """The entry that an auditor's attestation should reach, which is where the stage began.

    A supplier sees its nominee's attestation only if that also covers the nominee's admission.
    """
    own = (one.admitted_at for (_, nominee), one in state.nominations.items() if nominee == key)
    return max([state.began, *own])


def _lasting(milliseconds: int) -> timedelta:
    return timedelta(seconds=abs(milliseconds) // 1000)
