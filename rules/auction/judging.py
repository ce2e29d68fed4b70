"""Judging a round, and so what becomes of γ.

In witnessed rounds each update has gained γ already, so γ is cut after a round with none (31).
Pooled rounds are judged by their award: if it gains less than γ, γ is cut.
"""

from decimal import Decimal
from fractions import Fraction

from rules.auction.state import Cut, State
from rules.auction.statements import GammaCut, GammaRestored
from rules.values.errors import require
from rules.values.numbers import EXACT, written


def round_closed(state: State) -> State:
    """The state once a round's prices have joined the market."""
    mechanism, after = state.terms.mechanism, round_over(state).but(award_tested=True)
    if state.gamma < mechanism.beta or after.gamma_due is not None:
        return after  # γ has no more to say, or the round was run on a false judgement
    if not mechanism.pooled:
        return after if state.updates else after.but(gamma_due=_cut(state))
    if state.updates or state.challengers:
        return after.but(to_reach=state.required_value)
    return after.but(quiet=True)


def round_over(state: State) -> State:
    """However a round ends, its prices stand, and its challenges judge the round before again."""
    after = state.but(market=state.market.repriced(state.updates), last_cut=None)
    cut = state.last_cut
    if cut and state.challengers and max(map(state.market.value, state.plans_to_match)) >= cut.goal:
        return after.but(gamma_due=cut.gamma)
    return after


def awarded(state: State, value: Fraction) -> State:
    """A pooled round is judged by each award that follows it, until γ has been cut."""
    if state.to_reach is None:
        return state
    return state.but(gamma_due=_cut(state) if value < state.to_reach else None)


def change_due(state: State) -> GammaCut | GammaRestored:
    """The statement that is due while γ is."""
    assert state.gamma_due is not None
    kind = GammaCut if state.gamma_due < state.gamma else GammaRestored
    return kind(gamma=state.gamma_due)


def changed(state: State, body: GammaCut | GammaRestored) -> State:
    """γ becomes what is due. If that takes a pooled auction below β, a final round is owed."""
    due, mechanism = change_due(state), state.terms.mechanism
    require(body == due, "wrong-gamma", f"γ must become {written(due.gamma)}")
    after = state.but(gamma=body.gamma, gamma_due=None, to_reach=None)
    if isinstance(body, GammaRestored):
        return after.but(cuts=state.cuts - 1)
    return after.but(
        cuts=state.cuts + 1,
        last_cut=None if state.to_reach is None else Cut(state.gamma, state.to_reach),
        round_owed=state.round_owed or (mechanism.pooled and body.gamma < mechanism.beta),
    )


def _cut(state: State) -> Decimal:
    return EXACT.multiply(state.terms.mechanism.alpha, state.gamma)
