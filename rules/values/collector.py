"""Keeping Python's collector of cycles away from work that makes many objects, and no cycles.

Nothing else tunes the collector. Once such work is over, it runs as usual again.
"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def no_collection() -> Iterator[None]:
    """Afterwards, many new objects are counted as old, or they would all be searched thrice."""
    if enabled := gc.isenabled():  # only the thread that will enable it again may disable it
        gc.disable()
    try:
        yield
    finally:
        if enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def no_collection_at_start_or_exit() -> None:
    """For a command's imports. They have no one end, so only the first collection is put off."""
    usual = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_MANY)
    gc.callbacks.append(resume)
    atexit.register(gc.freeze)
