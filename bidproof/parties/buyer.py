"""What the buyer does."""

from dataclasses import replace
from datetime import datetime, timedelta

from bidproof.checking.standing_award import warnings_of
from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.parties.auction import Participant, Receipt
from bidproof.solving.awards import DEFAULT_SOLVER, Solving, best_award
from bidproof.values.documents import validated
from rules.auction import statements as said
from rules.auction.admission import as_admitted
from rules.auction.awarding import award_of, statement_of
from rules.auction.judging import change_due
from rules.auction.stages import closes_early, moment, require_stage
from rules.auction.state import State
from rules.markets.plans import BasePlan
from rules.values.encoding import digest
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown
from solvers.interface import Solution


class Buyer(Participant):
    """The buyer of one auction. After `close_round` and `award`, it cuts γ or ends, as is due."""

    _role = "buyer"

    def admit(self, supplier: str, key: str, **costs: object) -> Receipt:
        """Admit a supplier with its public key.

        For one that is not on the terms' list, if they have one, give at least one of
        `order_cost`, `admin_cost`, `truck_rate` and `ltl_rate`. The rest are 0.
        """
        listed = self.terms.invited.get(supplier)
        if self.terms.invited and not (listed or costs):
            raise InputError(
                f"{unknown('supplier', supplier, self.terms.invited)}: to admit one that the terms "
                "do not list, give one of its costs, if only an admin cost of 0"
            )
        given = {**(listed.model_dump() if listed else {"id": supplier}), **costs}
        state, model = self._refresh(), kind_of(self.terms).supplier
        profile = validated(model, given)
        if profile == model(id=profile.id):  # it has no costs of its own, so it gets the defaults
            profile = as_admitted(state, profile)
        body = validated(said.SupplierAdmitted, {"supplier": profile, "key": key})
        return self._send(self._statement(state, body))

    def admit_auditor(self, name: str, key: str) -> Receipt:
        """Let the holder of a public key read everything, open rounds too."""
        return self._say(validated(said.AuditorAdmitted, {"name": name, "key": key}))

    def replace_key(self, supplier: str, key: str, reason: str) -> Receipt:
        """Retire a supplier's lost or leaked key, and bind it to a new public key."""
        state, given = self._refresh(), {"supplier": supplier, "key": key, "reason": reason}
        if state.version.keys_in_order and supplier in state.bidders:
            given["retires"] = state.bidders[supplier].key
        return self._send(self._statement(state, validated(said.KeyReplaced, given)))

    def disqualify(self, supplier: str, reason: str) -> Receipt:
        """Remove a supplier. If its bids stood, a new award is then due."""
        return self._say(validated(said.Disqualified, {"supplier": supplier, "reason": reason}))

    def extend(self, deadline: datetime) -> Receipt:
        """Move the running deadline to a later time, which must have an offset."""
        if deadline.utcoffset() is None:
            raise InputError("give the deadline with its offset, such as 2027-03-01T17:00+01:00")
        milliseconds = (deadline - moment(0)) // timedelta(milliseconds=1)
        return self._say(validated(said.Extended, {"deadline": milliseconds}))

    def close_round(self) -> Receipt:
        """Close the opening or the round. If only a cut of γ or the end is due, do that."""
        state = self._refresh()
        why = None
        if state.version.opening_waits and closes_early(state, self._host_time().now):
            why = said.Reason(text="Everyone who was admitted had acted", automatic=True)
        receipt = self._send(self._statement(state, _formality(state) or said.Closed(reason=why)))
        self._complete_formalities()
        return receipt

    def award(self, solving: Solving | None = None, *, plan: BasePlan | None = None) -> Receipt:
        """Solve for the award that is due, or take the plan given, and publish it.

        If it is proved that no plan exists, the auction ends with that proof instead.
        """
        state = self._refresh()
        require_stage(state, "an award", "award-due")
        solving, demanded = solving or Solving(), state.terms.mechanism.demanded_gap
        if demanded is None and state.version.last_award_tested and state.reason_to_end():
            demanded = state.terms.mechanism.tolerance  # or the end would wait for challenges
        if demanded is not None:
            solving = replace(solving, gap=min(solving.gap, float(demanded)), certify=True)
        solution = best_award(state.market, solving, state.plans_to_match, given=plan)
        if solution.warning and solution.certificate is None:
            # The solver failed. Only the certified search can tell whether any plan exists.
            solution = best_award(
                state.market, replace(solving, solver=DEFAULT_SOLVER), state.plans_to_match
            )
        receipt = self._send(
            self._statement(state, _verdict(state, solution)), solution.certificate
        )
        self._complete_formalities()
        return receipt

    def cancel(self, reason: str) -> Receipt:
        """Call the auction off. Nothing is awarded."""
        return self._say(validated(said.Cancelled, {"reason": reason}))

    def _complete_formalities(self) -> None:
        while body := _formality(state := self._refresh()):
            try:
                self._send(self._statement(state, body))
            except RefusedError as refusal:
                if refusal.code == "still-open":  # to challenge; a later call will end it
                    return
                if refusal.code not in ("stale", "wrong-outline"):  # else an entry came between
                    raise


def warnings_for(buyer: Buyer) -> list[str]:
    """The warnings on the standing award, or why the auction ended with none."""
    return warnings_of(buyer._refresh())


def _formality(state: State) -> said.GammaCut | said.GammaRestored | said.Ended | None:
    """The statement that is due, if it leaves the buyer no choice."""
    if state.stage == "cut-due":
        return change_due(state)
    if state.stage == "end-due" and (reason := state.reason_to_end()):
        return said.Ended(reason=reason, outline=state.outline.hash)
    return None


def _verdict(state: State, solution: Solution) -> said.Awarded | said.Ended:
    name = digest("certificate", solution.certificate) if solution.certificate else None
    if solution.infeasible:
        return said.Ended(reason="infeasible", outline=state.outline.hash, certificate=name)
    if solution.plan is None or solution.value is None:
        why = solution.warning or "no plan was found"
        short = presentation_of(state.terms).why_no_plan(state.market, proved=False)
        raise RefusedError(
            "no-plan", ". ".join([why, *(short or ["That does not prove that none exists"])])
        )
    optimality = None
    if name and solution.bound is not None:
        optimality = said.Optimality(
            certificate=name, bound=state.terms.measure.figure(solution.bound)
        )
    return statement_of(state, award_of(state, solution.plan, optimality))
