"""Looking for a plan that beats the standing award. Nothing here signs or sends."""

from collections.abc import Callable

from bidproof.solving.awards import Solving, best_award
from rules.auction.bidding import CHALLENGE_STAGES, challenge_bar
from rules.auction.claims import Claim, check_claim
from rules.auction.stages import require_stage
from rules.auction.state import State
from rules.markets.plans import BasePlan
from rules.values.errors import RefusedError

Certificates = Callable[[str], bytes | None]
"""Fetches a certificate by its hash."""


def better_plan(state: State, solving: Solving, certificates: Certificates) -> BasePlan | None:
    """A plan that beats the standing award by enough to challenge it, if one is found."""
    require_stage(state, "a challenge", *CHALLENGE_STAGES)
    assert state.award is not None
    if _proved_unbeatable(state, certificates):
        return None
    found = best_award(state.market, solving, (state.award.plan,))
    beats = found.value is not None and found.value > challenge_bar(state)
    return found.plan if beats else None


def _proved_unbeatable(state: State, certificates: Certificates) -> bool:
    """Whether the award's certificate, checked here, leaves no room for a challenge."""
    assert state.award is not None
    proof, bound = state.award.optimality, state.award.bound
    if proof is None or bound is None or bound > challenge_bar(state):
        return False
    if state.terms.mechanism.demands_proof:
        return True  # the entry would not have been taken with a false certificate
    certificate = certificates(proof.certificate)
    try:
        check_claim(Claim(state.market, proof.certificate, bound, False), certificate or b"")
    except RefusedError:
        return False
    return True
