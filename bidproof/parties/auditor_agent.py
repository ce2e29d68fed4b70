"""The agent that plays an auditor's part."""

import math
from dataclasses import replace

from bidproof.checking.status import Status
from bidproof.parties.agents import Agent, Log
from bidproof.parties.auditor import Auditor, is_time_to_attest, to_attest
from bidproof.solving.awards import Solving
from rules.auction.bidding import CHALLENGE_STAGES
from rules.auction.state import Attestation, State
from rules.markets.plans import BasePlan

SEARCH_SECONDS = 600
_SHORTEST_SEARCH = 10


def run_auditor_agent(
    auditor: Auditor, solving: Solving | None = None, log: Log | None = None
) -> Status:
    """Check every entry and certificate, and attest whenever a stage begins, up to the end.

    In a confidential auction it searches for a better plan than any award with a wider gap, for
    ten minutes unless `solving` has a time limit. It challenges with one, or attests that it found
    none. It stops with an error at a false entry, a second history, or a time far from its own.
    """
    return _AuditorAgent(auditor, solving or Solving(), log).run()


class _AuditorAgent(Agent):
    def __init__(self, auditor: Auditor, solving: Solving, log: Log | None) -> None:
        super().__init__(auditor, log)
        self._auditor, self._solving = auditor, solving
        self._key = auditor._signer.public
        self._found: dict[int, BasePlan | None] = {}
        """By an award's entry, what the search for a better plan gave."""

    def is_over(self, status: Status) -> bool:
        over = status.lapsed or status.stage == "ended"
        return over and not self._owes(self.state)

    def act(self, status: Status) -> str | None:
        state = self._auditor._watch()
        if not is_time_to_attest(state, lapsed=status.lapsed):
            return None
        if self._doubts(state) and not status.lapsed:
            if state.award_entry not in self._found:
                self._found = {state.award_entry: self._auditor.find_challenge(self._effort(state))}
                return f"Searched for a better plan than the award in entry {state.award_entry}."
            if (plan := self._found[state.award_entry]) is None:
                return f"Attested that none was found, as entry {self._auditor.attest().entry}."
            return f"Challenged the award, as entry {self._auditor.challenge(plan).entry}."
        if self._owes(state):
            return f"Attested in round {state.round}, as entry {self._auditor.attest().entry}."
        return None

    @property
    def _attested(self) -> Attestation:
        return self.state.attested.get(self._key, Attestation())

    def _owes(self, state: State) -> bool:
        return self._attested.in_full < to_attest(state, self._key)

    def _doubts(self, state: State) -> bool:
        """Whether an award stands that no proof vouches for, and no supplier can challenge."""
        if not (state.terms.confidential and state.has_wider_gap):
            return False
        answered = self._key in state.challengers or self._attested.searched >= state.award_entry
        return state.stage in CHALLENGE_STAGES and not answered

    def _effort(self, state: State) -> Solving:
        """A challenge must come before the round's deadline."""
        left = ((state.deadline or math.inf) - self._auditor._host_time().now) / 1000
        limit = min(self._solving.time_limit or SEARCH_SECONDS, max(0.6 * left, _SHORTEST_SEARCH))
        return replace(self._solving, time_limit=limit)
