"""The host's time, checked against a stopwatch that nobody can set.

The rules let no entry be earlier than the one before, so a time that is stamped too far ahead
can never be taken back.
"""

import sys
import time
from datetime import timedelta

from rules.values.errors import UnavailableError

JUMP_MILLISECONDS = 600_000
AHEAD_MILLISECONDS = 60_000


def now() -> int:
    """This machine's time, in the ledger's unit."""
    return time.time_ns() // 1_000_000


def stopwatch() -> int:
    """Milliseconds from some moment, counting those for which the machine slept."""
    name = "CLOCK_MONOTONIC" if sys.platform == "darwin" else "CLOCK_BOOTTIME"
    if sys.platform != "win32" and hasattr(time, name):
        return time.clock_gettime_ns(getattr(time, name)) // 1_000_000
    return time.monotonic_ns() // 1_000_000


class JumpGuard:
    """Notices the machine's clock leaping ahead. Only a person can tell which time is right."""

    def __init__(self) -> None:
        self._offset = now() - stopwatch()

    def check(self) -> None:
        """Refuse until the clock is put back. Small corrections are followed."""
        offset = now() - stopwatch()
        jump = offset - self._offset
        if jump > JUMP_MILLISECONDS:
            raise UnavailableError(
                f"the host's clock has jumped ahead by {timedelta(seconds=round(jump / 1000))}, "
                "so it signs nothing; its operator must put the clock right, or restart the host "
                "if it is right"
            )
        if jump >= -JUMP_MILLISECONDS:  # undoing a leap back is not a leap ahead
            self._offset = offset


class Pace:
    """One auction's time. After an entry from the future it runs on, so that stages still end."""

    def __init__(self) -> None:
        self._offset: int | None = None

    def time(self, clock: int, latest: int) -> int:
        """The time for a new entry, given the host's clock and the latest entry's time."""
        watch = stopwatch()
        if latest > clock + AHEAD_MILLISECONDS and (
            self._offset is None or latest > watch + self._offset
        ):
            self._offset = latest - watch
        return max(clock, latest, 0 if self._offset is None else watch + self._offset)
