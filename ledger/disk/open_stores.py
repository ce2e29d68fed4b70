"""The SQLite files that this process has open, which nothing but SQLite may touch.

Closing any descriptor of a file drops all of the process's POSIX locks on it. Another process
then takes itself for the last user and deletes the log, and what this one goes on to acknowledge
is seen by nobody. So these files are recognised by `stat` alone, under any name or link.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from rules.values.errors import InputError

LOGS = ("-wal", "-shm", "-journal")
NONCES = ".nonces"
_lock = threading.RLock()
_databases: list[Path] = []
_unclosed: list[BinaryIO] = []


def hold(database: Path) -> Callable[[], None]:
    """Call before SQLite opens a file, and call the result once it has closed it."""
    database = Path(os.path.realpath(database))
    with _lock:
        if database not in _databases and is_held(database):
            # SQLite would keep a second log under the second name.
            raise InputError(f"{database}: belongs to a store that is open under another name")
        _databases.append(database)
    pending = [database]

    def release() -> None:
        with _lock:
            if pending:
                _databases.remove(pending.pop())
            for file in [file for file in _unclosed if not is_held(file.fileno())]:
                _unclosed.remove(file)
                file.close()

    return release


def is_held(file: Path | int) -> bool:
    """Whether a path or a descriptor leads to an open database or to its log."""
    try:
        found = os.stat(file)  # noqa: PTH116
    except OSError:
        return False
    with _lock:
        for name in {f"{database}{end}" for database in _databases for end in ("", *LOGS)}:
            with suppress(OSError):
                if found.st_ino and os.path.samestat(found, Path(name).stat()):
                    return True
    return False


def close(file: BinaryIO) -> None:
    """Close a file, or if it has become a store's since it was opened, when the store closes."""
    with _lock:
        if not file.closed and is_held(file.fileno()):
            _unclosed.append(file)
        else:
            file.close()
