"""Zip files, opened within limits, and the files of an export whether it is a zip or a folder."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from ledger.disk.files import ZIP_START, about, opened, start_of
from rules.values.errors import InputError

LEDGER_FILE = "ledger.jsonl"
MAX_DIRECTORY_BYTES = 8 * 2**20
MAX_RATIO = 250
"""Above what the server's own compression can reach on any bytes."""
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """A zip whose directory is small, and whose parts unpack a piece at a time."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - 2**17))
    tail = file.read()
    # The library reads the whole directory at once. Its size is in the end record, or in zip64's.
    for mark, offset, width in ((b"PK\5\6", 12, 4), (b"PK\6\6", 40, 8)):
        at = tail.rfind(mark)
        size = int.from_bytes(tail[at + offset : at + offset + width], "little")
        is_record = at >= 0 and (width == 4 or tail.find(b"PK\6\7", at) > 0)
        if is_record and size > MAX_DIRECTORY_BYTES and size != 2**32 - 1:
            raise InputError(f"lists its files in more than {MAX_DIRECTORY_BYTES:,} bytes")
        if is_record and size == 2**32 - 1 and (width == 8 or b"PK\6\6" not in tail):
            raise zipfile.BadZipFile
    archive = zipfile.ZipFile(file)
    for part in archive.infolist():
        if part.flag_bits & 1 or part.compress_type > zipfile.ZIP_DEFLATED:
            raise InputError("has a password or an unusual compression: unpack it first")
    return archive


def is_bundle(path: Path) -> bool:
    """Whether a path is a folder or a zip, and so may be a whole export."""
    with about(path):
        return path.is_dir() or start_of(path).startswith(ZIP_START)


@contextmanager
def member(export: Path, name: str) -> Iterator[IO[bytes] | None]:
    """A file of an export's folder or zip, if it is there. Nothing is unpacked to disk."""
    if export.is_dir():
        if (export / name).exists():
            with opened(export / name) as file:
                yield file
        else:
            yield None
        return
    with opened(export) as file:
        try:
            archive, part = _find(export, file, name)
            if part is None:
                yield None
            else:
                with archive.open(part) as stream:
                    yield stream
        except _DAMAGE:
            raise InputError(f"{export}: is a damaged zip; download it again") from None


def read_member(export: Path, name: str, limit: int) -> bytes | None:
    """The bytes of such a file, unless there are more than `limit`."""
    with member(export, name) as file:
        if file is None:
            return None
        pieces, size = [], 0
        while piece := file.read(2**20):
            pieces.append(piece)
            if (size := size + len(piece)) > limit:
                raise InputError(f"{export}: {name} is larger than the limit of {limit:,} bytes")
    return b"".join(pieces)


def _find(
    export: Path, file: IO[bytes], name: str
) -> tuple[zipfile.ZipFile, zipfile.ZipInfo | None]:
    """An export that was unpacked and zipped again has its files within a folder."""
    try:
        archive = open_zip(file)
    except InputError as error:
        raise InputError(f"{export}: {error}") from None
    listed = archive.infolist()
    parts = {PurePosixPath(part.filename.replace("\\", "/")): part for part in listed}
    ledgers = [path for path in parts if path.name == LEDGER_FILE]
    if len(ledgers) > 1 or len(parts) < len(listed):
        raise InputError(f"{export}: holds several ledgers, or a file twice: unpack it first")
    part = parts.get(ledgers[0].parent / name) if ledgers else None
    if part and part.file_size > 2**21 + MAX_RATIO * os.fstat(file.fileno()).st_size:
        raise InputError(f"{export}: {name} unpacks to more than {MAX_RATIO} times the zip's size")
    return archive, part
