"""Agents that play a party's whole part. All that they know is in the ledger and the party's own
files, so one that is stopped can simply be started again. They go by the host's time."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace

from bidproof.checking.status import Status, lost_salt_in_words
from bidproof.markets.quotes import BaseQuote
from bidproof.parties.auction import Auction
from bidproof.parties.supplier import Supplier
from bidproof.solving.awards import Solving
from rules.auction.state import State
from rules.values.errors import RefusedError, UnavailableError

Log = Callable[[str], None]
# Refusals that only mean that the auction moved on, or has not yet.
_TOO_LATE = ("stale", "deadline-passed", "already-acted", "wrong-stage", "ended", "lapsed")
_TRY_AGAIN = ("still-open", "wrong-outline")
_SHORTEST_SEARCH = 0.05
LONGEST_SEARCH = 1e6


def run_supplier_agent(
    supplier: Supplier, quote: BaseQuote, solving: Solving | None = None, log: Log | None = None
) -> Status:
    """Bid, reveal, challenge a poor award, and update when it pays, until the auction ends.

    A last award in which it finds no fault gets its waiver. It stops if the bids lapse.
    An opening bid that the supplier has already made or withdrawn is left as it is, unless it is
    sealed and its salt is lost. A search that runs out of time is never taken for a pass.
    """
    quote.costing()  # a missing cost should show now, and not in the first round
    return _SupplierAgent(supplier, quote, solving or Solving(), log).run()


class Agent:
    """The loop of every agent. It waits for a host that is down."""

    def __init__(self, auction: Auction, log: Log | None) -> None:
        self._auction, self._log = auction, log
        self._warned: set[tuple[str, str]] = set()

    def act(self, status: Status) -> str | None:
        """Do what is due, and say what that was."""
        raise NotImplementedError

    def is_over(self, status: Status) -> bool:
        """Whether this party has nothing more to do."""
        return status.stage == "ended"

    def run(self) -> Status:
        """Act whenever there is something to do, and look less often the longer there is not."""
        idle_since, waiting = time.monotonic(), None
        while True:
            try:
                status = self._auction.status()
                if self.is_over(status):
                    return status
                if done := self.act(status):
                    idle_since = time.monotonic()
                    if self._log:
                        self._log(done)
                waiting = None
            except UnavailableError as error:
                if waiting != str(error):
                    self._tell(f"Waiting for the host: {(waiting := str(error))}")
            except RefusedError as refusal:
                if refusal.code in _TOO_LATE:
                    self.warn(f"A move came too late, and was refused: {refusal}.")
                elif refusal.code not in _TRY_AGAIN:
                    raise
            time.sleep(min(0.02 + (time.monotonic() - idle_since) / 10, 1.0))

    @property
    def state(self) -> State:
        """As it was when last read."""
        state = self._auction._follower.chain.state
        assert state is not None
        return state

    def warn(self, message: str) -> None:
        """Say something once in a stage."""
        if (told := (self.state.anchor, message)) not in self._warned:
            self._warned.add(told)
            self._tell(message)

    def _tell(self, trouble: str) -> None:
        """Trouble is told even to a program that gave no log."""
        (self._log or logging.getLogger("bidproof").warning)(trouble)


class _SupplierAgent(Agent):
    def __init__(
        self, supplier: Supplier, quote: BaseQuote, solving: Solving, log: Log | None
    ) -> None:
        super().__init__(supplier, log)
        self._supplier, self._quote, self._solving = supplier, quote, solving
        self._examined: set[object] = set()
        self._has_bid = False
        self._search_seconds: dict[int, float] = {}
        """By round, the time limit that follows a search which ran out of time."""

    def is_over(self, status: Status) -> bool:
        return status.lapsed or super().is_over(status)

    def act(self, status: Status) -> str | None:
        supplier = self._supplier
        own = next(one for one in status.suppliers if one.id == supplier.name)
        if own.standing in ("out", "disqualified"):
            why = "has no standing bid" if own.standing == "out" else "is disqualified"
            self.warn(f"{supplier.name} {why}, so the agent can only follow the auction.")
            return None
        if status.salt_lost:
            return self._replace_lost_bid(status)
        anchor = self.state.anchor
        if challenged := self._challenge(status):
            return challenged
        if supplier.name not in status.waiting_for or self.state.anchor != anchor:
            return None
        if status.stage != "end-due" and self._seconds_left() <= 0:
            stage = f"round {status.round}" if status.stage == "round" else f"the {status.stage}"
            self.warn(f"The deadline of {stage} has passed without a move from {supplier.name}.")
            return None
        if status.stage == "end-due":
            return f"Waived a challenge, as entry {supplier.pass_round(status.round).entry}."
        if status.stage == "opening" and self.state.bidders[supplier.name].revision:
            return f"Stood by what was said before, as entry {supplier._stand_by_bid().entry}."
        if status.stage == "opening":
            return self._bid()
        if status.stage == "revealing":
            return f"Revealed, as entry {supplier.reveal().entry}."
        return self._move(status.round)

    def _bid(self) -> str:
        entry, self._has_bid = self._supplier.bid(self._quote).entry, True
        return f"Bid, as entry {entry}."

    def _replace_lost_bid(self, status: Status) -> str | None:
        """Once only: a bid that is sealed elsewhere after the agent's own is meant to stand."""
        self.warn(lost_salt_in_words(status))
        can = status.stage == "opening" and not self._has_bid and self._seconds_left() > 0
        return self._bid() if can else None

    def _challenge(self, status: Status) -> str | None:
        state = self.state
        published = (state.award_time, state.award and state.award.value)
        if not status.award or status.stage == "award-due" or published in self._examined:
            return None
        better = self._supplier.find_challenge(self._within(0.3, self._solving.time_limit))
        if better:
            self._supplier.challenge(better)
        self._examined.add(published)
        return f"Challenged the award in round {status.round}." if better else None

    def _move(self, round: int) -> str | None:
        supplier = self._supplier
        solving = self._within(0.6, self._search_seconds.get(round, self._solving.time_limit))
        try:
            proposal = supplier._best_update(self._quote, solving)
        except RefusedError as refusal:
            if refusal.code != "search-timed-out":
                raise
            self._search_seconds[round] = 2 * (solving.time_limit or LONGEST_SEARCH)
            self.warn(
                f"The search for an update in round {round} ran out of time. The agent does not "
                "pass, and searches on until the deadline."
            )
            return None
        if proposal:
            return f"Updated in round {proposal.round}, as entry {supplier.update(proposal).entry}."
        return f"Passed in round {round}, as entry {supplier.pass_round(round).entry}."

    def _within(self, share: float, seconds: float | None) -> Solving:
        """The settings for a search of at most so long, and at most a share of the time left."""
        limit = min(seconds or math.inf, max(share * self._seconds_left(), _SHORTEST_SEARCH))
        return replace(self._solving, time_limit=limit if limit <= LONGEST_SEARCH else None)

    def _seconds_left(self) -> float:
        state = self.state
        waits = state.stage == "end-due" and state.needs_window
        deadline = state.earliest_end() if waits else state.deadline
        return math.inf if deadline is None else (deadline - self._supplier._host_time().now) / 1000
