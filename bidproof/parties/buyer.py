"""What the buyer does."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from bidproof.checking.standing_award import warnings_of
from bidproof.markets.kinds import kind_of
from bidproof.parties import awarding
from bidproof.parties.auction import Participant, Receipt
from bidproof.parties.duties import formality
from bidproof.solving.awards import Solving
from bidproof.values.documents import validated
from rules.auction import statements as said
from rules.auction.admission import as_admitted
from rules.auction.stages import closes_early, moment, require_stage
from rules.auction.state import State
from rules.markets.plans import BasePlan
from rules.values.encoding import digest
from rules.values.errors import InputError, RefusedError, require
from rules.values.models import unknown
from solvers.interface import Memory, Solution

_EARLY = said.Reason(text="Everyone who was admitted had acted", automatic=True)


class Buyer(Participant):
    """The buyer of one auction. After `close_round` and `award`, it cuts γ or ends, as is due."""

    _role = "buyer"

    def admit(self, supplier: str, key: str, **costs: object) -> Receipt:
        """Admit a supplier with its public key.

        For one that is not on the terms' list, if they have one, give at least one of
        `order_cost`, `admin_cost`, `truck_rate` and `ltl_rate`; or in a tender of `fixed_cost`,
        `factor`, `extra` and `tags`. Once anyone has bid, such a supplier gets no tag, and each of
        its costs is raised to the highest that any other has.
        """
        listed = self.terms.invited.get(supplier)
        if self.terms.invited and not (listed or costs):
            raise InputError(
                f"{unknown('supplier', supplier, self.terms.invited)}: to admit one that the terms "
                "do not list, give one of its costs, even if that is 0"
            )
        given = {**(listed.model_dump() if listed else {"id": supplier}), **costs}
        state, asked = self._refresh(), validated(kind_of(self.terms).supplier, given)
        profile = as_admitted(state, asked)
        body = validated(said.SupplierAdmitted, {"supplier": profile, "key": key})
        receipt = self._send(self._statement(state, body))
        if profile != asked:
            logging.getLogger("bidproof").warning(
                "Bids are in, so %r has no tag, and no lower cost than any other supplier.",
                supplier,
            )
        return receipt

    def admit_auditor(self, name: str, key: str) -> Receipt:
        """Let the holder of a public key read everything, open rounds too."""
        return self._insist(validated(said.AuditorAdmitted, {"name": name, "key": key}))

    def replace_key(self, supplier: str, key: str, reason: str) -> Receipt:
        """Retire a supplier's lost or leaked key, and bind it to a new public key."""
        state, given = self._refresh(), {"supplier": supplier, "key": key, "reason": reason}
        if state.version.keys_in_order and supplier in state.bidders:
            given["retires"] = state.bidders[supplier].key
        return self._send(self._statement(state, validated(said.KeyReplaced, given)))

    def disqualify(self, supplier: str, reason: str) -> Receipt:
        """Remove a supplier. If its bids stood, a new award is then due."""
        return self._insist(validated(said.Disqualified, {"supplier": supplier, "reason": reason}))

    def extend(self, deadline: datetime) -> Receipt:
        """Move the running deadline to a later time, which must have an offset."""
        if deadline.utcoffset() is None:
            raise InputError("give the deadline with its offset, such as 2027-03-01T17:00+01:00")
        milliseconds = (deadline - moment(0)) // timedelta(milliseconds=1)
        return self._say(validated(said.Extended, {"deadline": milliseconds}))

    def reopen(self, reason: str) -> Receipt:
        """Give everyone a fresh turn in a stage whose deadline has passed. What was said stands."""
        return self._say(said.Reopened(reason=validated(said.Reason, {"text": reason})))

    def close_round(self, reason: str | None = None) -> Receipt:
        """Close the opening or the round. If only a cut of γ, the end or a lapse is due, do that.

        An opening that is closed before all who are invited have been admitted needs a reason.
        If none is given, one is supplied and marked as automatic.
        """
        state = self._refresh()
        if self._has_lapsed(state):
            return self.lapse()
        why = None if reason is None else validated(said.Reason, {"text": reason})
        may_be_early = state.version.opening_waits and closes_early(state, state.time)
        if not why and may_be_early and closes_early(state, self._host_time().now):
            why = _EARLY
        receipt = self._send(self._statement(state, formality(state) or said.Closed(reason=why)))
        self._complete_formalities()
        return receipt

    def award(
        self,
        solving: Solving | None = None,
        *,
        plan: BasePlan | None = None,
        reason: str | None = None,
    ) -> Receipt:
        """Solve for the award that is due, or take the plan given, and publish it.

        It is proved as closely as the terms demand, and so is one that may be the last. With a
        `reason`, an award in pooled rounds is published with whatever gap `solving` proves.
        If no plan exists, a production auction ends with the proof of that. In a tender nothing
        is signed: the refusal names the conflicts, and `amend` or `end` must follow.
        """
        state = self._refresh()
        if reason is not None:
            validated(said.Reason, {"text": reason})
            pooled = state.terms.mechanism.pooled
            require(pooled, "wrong-reason", "only pooled rounds take a wider gap")
        closely = reason is None and awarding.needs_proof(state)
        solution = self._solve(state, solving, plan, closely=closely)
        return self._publish(state, solution, reason)

    def amend(
        self, reason: str, solving: Solving | None = None, *, ease: str | None = None
    ) -> list[Receipt]:
        """Ease a tender that has no plan by the least that gives it one. An award is then due.

        `ease` names a rule or an item that should give way first. By default rules do.
        """
        validated(said.Reason, {"text": reason})
        return self._amend(self._easings(solving, ease), reason)

    def end(self, solving: Solving | None = None) -> Receipt:
        """End an auction for which no plan exists, with the proof of that, or whose end is due."""
        state = self._refresh()
        require_stage(state, "ending", "award-due", "end-due")
        if state.stage == "end-due":
            return self.close_round()
        solution = self._solve(state, solving, closely=True)
        body = awarding.ending_without_plan(state, solution)
        return self._send(self._statement(state, body), solution.certificate)

    def lapse(self) -> Receipt:
        """Record that the bids ran out before the end. Nothing is awarded."""
        return self._say(said.Lapsed())

    def cancel(self, reason: str) -> Receipt:
        """Call the auction off. Nothing is awarded."""
        return self._insist(validated(said.Cancelled, {"reason": reason}))

    def _insist(self, body: said.Body) -> Receipt:
        """For what is meant in any stage: it is signed again if an agent or a clerk moves on."""
        while True:
            state = self._refresh()
            try:
                return self._send(self._statement(state, body))
            except RefusedError as refusal:
                if refusal.code != "stale" or self._refresh().anchor == state.anchor:
                    raise

    @cached_property
    def _memory(self) -> Memory:
        return Memory()

    def _solve(
        self, state: State, solving: Solving | None, plan: BasePlan | None = None, *, closely: bool
    ) -> Solution:
        solving = solving or Solving()
        return awarding.due_award(state, solving, plan, closely=closely, memory=self._memory)

    def _publish(self, state: State, solution: Solution, reason: str | None) -> Receipt:
        body = awarding.verdict(state, solution, reason)
        receipt = self._send(self._statement(state, body), solution.certificate)
        self._complete_formalities()
        return receipt

    def _easings(self, solving: Solving | None, ease: str | None) -> list[awarding.Easing]:
        return awarding.least_easings(self._refresh(), solving or Solving(), ease)

    def _amend(self, easings: Sequence[awarding.Easing], reason: str) -> list[Receipt]:
        receipts = []
        for _, amendment, certificate in easings:
            name = digest("certificate", certificate)
            given = {"amendment": amendment, "certificate": name, "reason": reason}
            statement = self._statement(self._refresh(), validated(said.Amended, given))
            receipts.append(self._send(statement, certificate))
        return receipts

    def _complete_formalities(self) -> None:
        while body := formality(state := self._refresh()):
            try:
                self._send(self._statement(state, body))
            except RefusedError as refusal:
                if refusal.code == "still-open":  # to challenge; a later call will end it
                    return
                if refusal.code not in ("stale", "wrong-outline"):  # else an entry came between
                    raise
        if state.stage == "ended":
            self._memory.kept = None


def warnings_for(buyer: Buyer) -> list[str]:
    """The warnings on the standing award, or why the auction ended with none."""
    return warnings_of(buyer._refresh())
