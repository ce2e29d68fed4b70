"""The host's time. Deadlines are judged by it, so no party's own clock has a say."""

from typing import NamedTuple, Protocol, runtime_checkable

from ledger.stores.clock import now


class HostTime(NamedTuple):
    """All in milliseconds. It guides an agent's timing, and is never taken as proof."""

    now: int
    serving_since: int = 0
    """When the host last started, or came back from a failure."""
    outage: int = 0
    """The length of the last outage that this process saw for itself."""


@runtime_checkable
class KeepsTime(Protocol):
    """A transport whose host has a clock of its own."""

    def host_time(self) -> HostTime:
        """Ask the host."""


def host_time(transport: object) -> HostTime:
    """The time at a transport's host. That of a local store is this machine's."""
    return transport.host_time() if isinstance(transport, KeepsTime) else HostTime(now())
