"""The award that stands in an auction, and what its buyer must be told beside it."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from bidproof.checking.audits import examine
from bidproof.markets.kinds import presentation_of
from ledger.auditing.audit import require_valid
from ledger.auditing.replay import Replay, Round
from rules.auction.state import Award, State
from rules.auction.statements import Ended
from rules.values.errors import RefusedError


def read_award(ledger: Path) -> tuple[State, Award, list[Round]]:
    """A valid ledger's last state, standing award and rounds."""
    replay = Replay()
    state = require_valid(examine(ledger, observers=[replay]))
    return state, standing_award(state), replay.rounds


def standing_award(state: State) -> Award:
    """Refuses a ledger in which none stands."""
    if state.award is None or state.stage == "award-due":
        why = "a new award is due" if state.stage == "award-due" else "no award stands"
        raise RefusedError("no-award", f"in this ledger {why}")
    return state.award


def opening_value(rounds: Sequence[Round]) -> Fraction | None:
    """The value of the first award."""
    return next((one.award.value for one in rounds if one.award), None)


def warnings_of(state: State) -> list[str]:
    """The warnings on an auction's standing award, or why it ended with no plan."""
    presentation = presentation_of(state.terms)
    if isinstance(state.ending, Ended) and state.ending.reason == "infeasible":
        return presentation.why_no_plan(state.market, proved=True)
    standing = state.award if state.stage != "award-due" else None
    return presentation.warnings(standing.plan) if standing else []
