"""A workbook's parts, each measured before the library builds its elements."""

import zipfile
from contextlib import suppress
from typing import IO, Any
from xml.parsers import expat

from bidproof.sheets.grid import MAX_CELLS, MAX_LINES
from rules.values.errors import InputError

MAX_ROW_ELEMENTS = 100_000
MAX_OTHER_ELEMENTS = 500_000
_READINGS = 4


class MeasuredParts(zipfile.ZipFile):
    """The library holds one row or shared text at a time, and all other elements at once."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self._measured: set[str] = set()
        # Any number of sheets may name the same part.
        self._unread = 2**20 + _READINGS * sum(part.file_size for part in self.infolist())
        self._left = {"row": 2 * MAX_LINES, "si": MAX_CELLS}
        self._others = MAX_OTHER_ELEMENTS

    def open(self, name: str | zipfile.ZipInfo, *more: Any, **named: Any) -> IO[bytes]:
        """A part, unless reading it would pass a limit."""
        part = self.getinfo(name) if isinstance(name, str) else name
        self._unread -= part.file_size
        if self._unread < 0:
            raise InputError("has many sheets that share one part: save it again as .xlsx")
        if part.filename not in self._measured:
            self._measured.add(part.filename)
            # What is not XML is the library's to refuse, and it gets no further than this did.
            with super().open(part) as stream, suppress(expat.ExpatError):
                self._measure(stream)
        return super().open(part, *more, **named)

    def _measure(self, stream: IO[bytes]) -> None:
        depth = in_row = 0
        is_text = False

        def start(tag: str, _: object) -> None:
            nonlocal depth, in_row, is_text
            if depth:
                depth, in_row = depth + 1, in_row + 1
            elif (kind := tag.rpartition(":")[2]) in ("row", "si"):
                depth, in_row, is_text = 1, 0, kind == "si"
                self._left[kind] -= 1
            else:
                self._others -= 1
            if in_row > MAX_ROW_ELEMENTS:
                what = "text" if is_text else "row"
                raise InputError(f"has a {what} of more than {MAX_ROW_ELEMENTS:,} XML elements")

        def end(_: str) -> None:
            nonlocal depth
            depth -= depth > 0

        def entity(*_: object) -> None:
            raise InputError("is damaged, or is not an .xlsx workbook")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.EntityDeclHandler = entity
        while piece := stream.read(2**20):
            parser.Parse(piece)
            if min(self._left.values()) < 0:
                raise InputError(
                    f"has more than {2 * MAX_LINES:,} rows, blank ones included, "
                    f"or {MAX_CELLS:,} texts"
                )
            if self._others < 0:
                raise InputError(
                    f"has more than {MAX_OTHER_ELEMENTS:,} XML elements outside its rows"
                )
