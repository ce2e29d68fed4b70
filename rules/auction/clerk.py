"""The clerk's powers: the steps that leave the buyer no choice, and nothing else."""

from rules.auction import statements as said
from rules.auction.awarding import award_of
from rules.auction.stages import awaits_search, closes_early, require_stage
from rules.auction.state import OPEN_STAGES, State
from rules.values.errors import require

ClerkBody = (
    said.Closed | said.Awarded | said.GammaCut | said.GammaRestored | said.Ended | said.Lapsed
)
_BEYOND = "beyond-clerk"


def close_is_due(state: State, time: int) -> bool:
    """Whether the deadline has passed, or everyone has acted.

    With no list of suppliers, only the buyer knows that everyone has been admitted.
    """
    if state.stage not in OPEN_STAGES or state.awaits_terms:
        return False
    unlisted = state.stage == "opening" and not state.terms.invited
    waits = closes_early(state, time) or state.waiting_for() or awaits_search(state, time)
    return state.is_late(time) or not (unlisted or waits)


def check_powers(state: State, entry: said.Entry) -> None:
    """Refuse what only the buyer may decide. The rest is then judged as the buyer's own."""
    match body := entry.statement.body:
        case said.Closed():
            require(body.reason is None, _BEYOND, "only the buyer may close a stage for a reason")
            require_stage(state, "closing", *OPEN_STAGES)
            due = "the clerk may close a stage only at its deadline, or once everyone has acted"
            require(close_is_due(state, entry.time), "still-open", due)
        case said.Awarded():
            require_stage(state, "an award", "award-due")
            proved = award_of(state, body.plan, body.optimality).is_proved(state.terms.mechanism)
            only = "the clerk may publish only an award that is proved within the terms' gap"
            require(proved and body.reason is None, _BEYOND, only)
        case said.Ended():
            only = "only the buyer may end an auction for want of a plan"
            require(body.reason != "infeasible", _BEYOND, only)
