"""Keeping Python's collector of cycles away from work that makes millions of objects, and none."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def no_collection() -> Iterator[None]:
    """Afterwards, many new objects are counted as old, or they would all be searched thrice."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
            gc.enable()
