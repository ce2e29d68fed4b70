"""Costly requests, one at a time for each caller. A rate alone would let one fill every thread."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from rules.values.errors import require

Work = Literal["page", "trial", "scenario", "download"]
_WAITING: dict[Work, int] = {"page": 7, "trial": 0, "scenario": 2, "download": 2}
"""How many more of a caller's may wait. A page asks for several parts at once."""


class Turns:
    """A caller is remembered only while it has a request in hand."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: dict[tuple[str, Work], threading.Lock] = {}
        self._in_hand = Counter[tuple[str, Work]]()

    @contextmanager
    def of(self, who: str, work: Work) -> Iterator[None]:
        """Wait for the caller's earlier requests of this kind, or refuse one too many."""
        name = who, work
        with self._lock:
            has_room = self._in_hand[name] <= _WAITING[work]
            require(has_room, "rate-limited", f"your last {work} is still being worked out")
            self._in_hand[name] += 1
            running = self._running.setdefault(name, threading.Lock())
        try:
            with running:
                yield
        finally:
            with self._lock:
                self._in_hand[name] -= 1
                if not self._in_hand[name]:
                    del self._in_hand[name], self._running[name]
