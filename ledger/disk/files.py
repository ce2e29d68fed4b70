"""Reading files within a limit, and writing them whole or not at all."""

import codecs
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from ledger.disk import open_stores
from rules.values.errors import InputError

if sys.platform != "win32":
    import fcntl

T = TypeVar("T")
WINDOWS = os.name == "nt"
File = str | os.PathLike[str]
SQLITE_START = b"SQLite format 3\0"
ZIP_START = b"PK\x03\x04"
ENTRY_START = b'{"header":'
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def about(path: File) -> Iterator[None]:
    """Name the file in any error of the operating system."""
    try:
        yield
    except FileExistsError:
        raise InputError(f"{path}: already exists, and is left as it is") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def within(path: Path | str) -> Iterator[None]:
    """Name the file on every line of any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{path}: {x}" for x in str(error).split("\n"))) from None


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """The one way to read a user's file. It never opens a store that this process is using."""
    with about(path):
        if open_stores.is_held(path):
            raise InputError(f"{path}: is a store, or part of one, and cannot be read as a file")
        file = _patiently(lambda: path.open("rb"))
        try:
            yield file
        finally:
            open_stores.close(file)


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's bytes, unless there are more than `limit`."""
    with opened(path) as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        data = b"" if too_large else file.read(limit + 1)
    if too_large or len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit:,} bytes")
    return data


def unicode_encoding(data: bytes) -> str:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 show, or else UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def decoded(data: bytes, path: Path | str) -> str:
    """The text of a file in any Unicode encoding."""
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        raise InputError(f"{path}: line {line} is not {name} text; save it as UTF-8") from None


def write_file(
    path: Path, data: bytes | Iterable[bytes], *, private: bool = False, overwrite: bool = True
) -> None:
    """Write durably through a temporary file, so that a crash leaves the old content or the new."""
    with about(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        check_not_beside_store(path)
        if not path.parent.exists():
            path.parent.mkdir(0o700 if private else 0o777, parents=True, exist_ok=True)
        temporary = path.parent / f".{secrets.token_hex(8)}.tmp"
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        try:
            with os.fdopen(os.open(temporary, flags, 0o600 if private else 0o666), "wb") as file:
                file.writelines([data] if isinstance(data, bytes) else data)
                file.flush()
                _sync(file.fileno())
            if overwrite:
                _check_replaceable(path, temporary)
                _patiently(lambda: temporary.replace(path))
            else:
                _place_new(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def append_to(path: Path, data: bytes) -> None:
    """Add durably to a file that several processes may be adding to."""
    with about(path):
        if start_of(path).startswith(SQLITE_START):
            raise InputError(f"{path}: is a store, and is left as it is")
        with path.open("ab", buffering=0) as file:
            file.write(data)
            _sync(file.fileno())


def _sync(descriptor: int) -> None:
    """On macOS, `fsync` leaves the data in the drive's cache."""
    if sys.platform != "win32" and (full := getattr(fcntl, "F_FULLFSYNC", None)):
        with suppress(OSError):  # not every file system offers it
            fcntl.fcntl(descriptor, full)
            return
    os.fsync(descriptor)


def _patiently(act: Callable[[], T]) -> T:
    """Windows refuses to replace a file that is being read, or read one that is being replaced."""
    for pause in (0.01, 0.02, 0.05, 0.1, 0.3) if WINDOWS else ():
        with suppress(PermissionError):
            return act()
        time.sleep(pause)
    return act()


def _place_new(temporary: Path, path: Path) -> None:
    """Give a file a name that must be free, even where there are no hard links."""
    try:
        os.link(temporary, path)
    except FileExistsError:
        raise
    except OSError:
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
        try:
            _patiently(lambda: temporary.replace(path))
        except OSError:
            if temporary.exists():
                path.unlink()
            raise


def _check_replaceable(path: Path, new: Path) -> None:
    """A slip in `--out` must not destroy what cannot be made again."""
    start = start_of(path)
    if start.startswith(SQLITE_START) or b"PRIVATE KEY-----" in start:
        raise InputError(f"{path}: is a private key or a store, and is never overwritten")
    if start.startswith(ZIP_START):
        raise InputError(f"{path}: is a workbook, which may hold your work; delete it first")
    if start.startswith(ENTRY_START) and not start_of(new).startswith(ENTRY_START):
        raise InputError(f"{path}: is a ledger or a receipt, and is left as it is")


def start_of(path: Path) -> bytes:
    """Enough of a file to tell its kind, or nothing if there is no such file."""
    if open_stores.is_held(path):
        return SQLITE_START
    if not path.is_file():
        return b""
    with opened(path) as file:
        return file.read(64)


def check_not_beside_store(path: Path) -> None:
    """Refuse the names of a store's own files, whether or not they exist at this moment."""
    real = Path(os.path.realpath(path))
    for end in (*open_stores.LOGS, open_stores.NONCES):
        store = real.parent / real.name[: -len(end)]
        if real.name.lower().endswith(end) and start_of(store).startswith(SQLITE_START):
            raise InputError(f"{path}: is part of the store {store.name}, and is left as it is")
