"""The worker processes in which the clerk solves for awards."""

import threading

from bidproof.parties.awarding import proved_award
from bidproof.solving.awards import Solving
from rules.auction.state import State
from rules.auction.statements import Awarded
from solvers.interface import Memory
from solvers.kinds import PRELOAD
from solvers.workers import Worker, WorkerError

_NICENESS = 10
_OVERRUN_SECONDS = 120
_MEMORY = Memory()
"""In a worker, what its last search left for that auction's next round."""


class Searches:
    """At most so many run at once. An auction gets the worker that it had before, if it can."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._places: dict[str, bool] = {}
        """The auctions that have a place, and whether each is searching again."""
        self._workers: dict[str, Worker] = {}

    def reserve(self, auction: str, *, again: bool) -> bool:
        """Take a place if one is free. Long searches leave one for auctions that may be easy."""
        with self._lock:
            crowded = again and sum(self._places.values()) >= max(self._most - 1, 1)
            if crowded or len(self._places) >= self._most:
                return False
            self._places[auction] = again
            return True

    def release(self, auction: str) -> None:
        """Give a place up."""
        with self._lock:
            self._places.pop(auction, None)

    def solve(self, state: State, solving: Solving) -> tuple[Awarded, bytes]:
        """A proved award and its certificate, for an auction that has a place."""
        seconds = solving.time_limit and 2 * solving.time_limit + _OVERRUN_SECONDS
        return self._worker(state.auction).call(_solve, state, solving, seconds=seconds)

    def abandon(self, auction: str) -> None:
        """End an auction's worker, with any search and any memory in it."""
        with self._lock:
            worker = self._workers.pop(auction, None)
        if worker:
            worker.end()

    def close(self) -> None:
        """End every worker, and start no more."""
        with self._lock:
            self._most, auctions = 0, list(self._workers)
        for auction in auctions:
            self.abandon(auction)

    def _worker(self, auction: str) -> Worker:
        with self._lock:
            if not self._most:
                raise WorkerError("the server is stopping")
            worker = self._workers.pop(auction, None)
            idle = [other for other in self._workers if other not in self._places]
            if worker is None and idle and len(self._workers) >= self._most:
                worker = self._workers.pop(idle[0])
            if worker is None or not worker.alive:
                worker = Worker(PRELOAD, _NICENESS)
            self._workers[auction] = worker
            return worker


def _solve(state: State, solving: Solving) -> tuple[Awarded, bytes]:
    return proved_award(state, solving, _MEMORY)
