"""Results that are kept for as long as what they were made from stays the same."""

import operator
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


class _Slot:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.basis: tuple[object, ...] | None = None
        self.value: Any = None


class Memo:
    """Keeps one result under each name. Threads that want the same one wait for the first."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, _Slot] = {}

    def of(self, name: Hashable, basis: Sequence[object], make: Callable[[], T]) -> T:
        """The result that is kept, if it was made from these very objects, or else a new one."""
        slot = self._slots.setdefault(name, _Slot())
        with slot.lock:
            old = slot.basis
            if old is None or len(old) != len(basis) or not all(map(operator.is_, old, basis)):
                slot.value, slot.basis = make(), tuple(basis)
            value: T = slot.value
            return value
