"""What the buyer does."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from bidproof.checking.standing_award import warnings_of
from bidproof.parties import awarding
from bidproof.parties.admissions import Admissions
from bidproof.parties.auction import Receipt
from bidproof.parties.clarifications import clarification, suppliers_named_in
from bidproof.parties.duties import formality
from bidproof.solving.awards import Solving
from bidproof.values.documents import validated
from rules.auction import statements as said
from rules.auction.stages import closes_early, moment, require_stage
from rules.auction.state import State
from rules.markets.plans import BasePlan
from rules.values.errors import InputError, RefusedError, require
from solvers.interface import Memory, Solution

_EARLY = said.Reason(text="Everyone who was admitted had acted", automatic=True)


class Buyer(Admissions):
    """The buyer of one auction. After `close_round` and `award`, it cuts γ or ends, as is due.

    With the key of the clerk that the terms name, the rules refuse all but the clerk's part.
    """

    _role = "buyer"
    _also = ("clerk",)

    def clarify(self, text: str, *, answers: int | None = None) -> Receipt:
        """Tell every supplier the same thing. `answers` is the entry of a question in `status`.

        Only the supplier that asked can tell which question is answered.
        """
        return self._insist(clarification(self._refresh(), text, answers))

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
        closely = reason is None and (self._is_clerk or awarding.needs_proof(state))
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

    @property
    def _is_clerk(self) -> bool:
        return self._party.role == "clerk"

    def _suppliers_named_in(self, text: str) -> list[str]:
        return suppliers_named_in(self._refresh(), text)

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
        return awarding.least_easings(self._refresh(), solving or Solving(), ease)[0]

    def _amend(self, easings: Sequence[awarding.Easing], reason: str) -> list[Receipt]:
        receipts = []
        for easing in easings:
            statement = self._statement(self._refresh(), easing.statement(reason))
            receipts.append(self._send(statement, easing.certificate))
        return receipts

    def _complete_formalities(self) -> None:
        while body := formality(state := self._refresh()):
            try:
                self._send(self._statement(state, body))
            except RefusedError as refusal:
                if refusal.code == "still-open":  # to challenge; a later call will end it
                    return
                if refusal.code not in ("stale", "wrong-outline", "ended"):  # another was first
                    raise
        if state.stage == "ended":
            self._memory.kept = None


def warnings_for(buyer: Buyer) -> list[str]:
    """The warnings on the standing award, or why the auction ended with none."""
    return warnings_of(buyer._refresh())
