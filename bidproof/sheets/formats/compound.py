"""The container that an .xls file comes in, and so does any workbook with a password.

It is a small file system of chained sectors. xlrd's own reader follows a looped chain for ever.
"""

from collections.abc import Sequence
from struct import unpack, unpack_from

from rules.values.errors import InputError

START = b"\xd0\xcf\x11\xe0"
LOCKED = "has a password: open it, and save it without one"
_LAST_SECTOR = 0xFFFFFFFA
_ENTRY = 128


def workbook_stream(data: bytes) -> bytes:
    """The records of the workbook within."""
    shift, small_shift = unpack_from("<HH", data, 30)
    _, directory_at, _, small_below, small_table_at, _, more_at = unpack_from("<7I", data, 44)
    if shift not in (9, 12) or small_shift != 6:
        raise ValueError("the sectors have no known size")
    size = 1 << shift
    sectors = data[size:]
    table = _table(sectors, size, list(_numbers(data[76:512])), more_at)
    directory = _chain(sectors, size, table, directory_at)
    entries = _top_entries(directory)
    if "encryptedpackage" in entries:
        raise InputError(LOCKED)
    if (entry := entries.get("workbook", entries.get("book"))) is None:
        raise InputError("is an Office file, but no workbook: copy its table into a spreadsheet")
    start, length = unpack_from("<II", directory, entry + 116)
    if length < small_below:
        small_table = _numbers(_chain(sectors, size, table, small_table_at))
        small_sectors = _chain(sectors, size, table, unpack_from("<I", directory, 116)[0])
        return _chain(small_sectors, 64, small_table, start)[:length]
    return _chain(sectors, size, table, start)[:length]


def _numbers(data: bytes) -> Sequence[int]:
    return unpack(f"<{len(data) // 4}I", data)


def _table(sectors: bytes, size: int, places: list[int], more_at: int) -> Sequence[int]:
    """Which sector follows each. Where that table is kept is itself a chain, in a large file."""
    enough = len(sectors) // size // (size // 4) + 1
    while len(places) < enough and more_at <= _LAST_SECTOR:
        *more, more_at = _numbers(sectors[more_at * size : (more_at + 1) * size])
        places += more
    return _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in places[:enough]))


def _chain(sectors: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while at <= _LAST_SECTOR:
        if at in pieces:
            raise ValueError("a chain of sectors loops")
        pieces[at], at = sectors[at * size : (at + 1) * size], table[at]
    return b"".join(pieces.values())


def _top_entries(directory: bytes) -> dict[str, int]:
    """Where each entry of the top folder is, by its name. Embedded workbooks are further down."""
    entries, seen, waiting = {}, set(), [unpack_from("<I", directory, 76)[0]]
    while waiting:
        if (number := waiting.pop()) <= _LAST_SECTOR and number not in seen:
            seen.add(number)
            at = number * _ENTRY
            name = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            entries[name.lower()] = at
            waiting += unpack_from("<II", directory, at + 68)
    return entries
