"""The agent that runs an auction: with the buyer's key, or with that of the terms' clerk."""

from bidproof.checking.status import Status
from bidproof.parties.agents import LONGEST_SEARCH, Agent, Log
from bidproof.parties.awarding import NO_PLAN_EXISTS, NO_PLAN_FOUND, NOT_PROVED
from bidproof.parties.buyer import Buyer
from bidproof.parties.duties import Sign, Solve, after_failed_search, next_duty
from bidproof.solving.awards import Solving
from rules.values.errors import RefusedError


def run_buyer_agent(buyer: Buyer, solving: Solving | None = None, log: Log | None = None) -> Status:
    """Close stages, publish awards and cut γ until the auction ends.

    The opening is closed at its deadline, or once every supplier that the terms list has acted.
    After an outage of the host, a deadline that is near is extended, and a stage whose deadline has
    passed is reopened. Version 1 cannot reopen one, so there it is left for as long again, for the
    buyer to close or to cancel the auction. A tender with no plan waits for the buyer to amend or
    end it, and an award is never published with a wider gap than the terms demand.

    With the clerk's key it moves no deadline and reopens nothing: it waits, as in version 1.
    """
    return _RunningAgent(buyer, solving or Solving(), log).run()


class _RunningAgent(Agent):
    def __init__(self, party: Buyer, solving: Solving, log: Log | None) -> None:
        super().__init__(party, log)
        self._party, self._solving = party, solving
        self._searches: dict[str, Solving | None] = {}
        """By a stage's anchor, how to search after a failure. None leaves it to the buyer."""

    def act(self, status: Status) -> str | None:
        party, state = self._party, self.state
        duty = next_duty(state, party._host_time(), as_buyer=not party._is_clerk)
        if isinstance(duty, Solve):
            return self._award(state.anchor, state.round)
        if isinstance(duty, Sign):
            party._send(party._statement(state, duty.body))
            return duty.told
        if duty.for_buyer:
            self.warn(duty.for_buyer)
        return None

    def _award(self, anchor: str, round: int) -> str | None:
        if (solving := self._searches.get(anchor, self._solving)) is None:
            return None
        try:
            self._party.award(solving)
        except RefusedError as refusal:
            if refusal.code not in (NO_PLAN_EXISTS, NO_PLAN_FOUND, NOT_PROVED):
                raise
            again, why = after_failed_search(refusal, solving, LONGEST_SEARCH)
            self._searches = {anchor: again}
            self.warn(why if again else f"The agent waits for you. {why}")
            return None
        return f"Published the award of round {round}."
