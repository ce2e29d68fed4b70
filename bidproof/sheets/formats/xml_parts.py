"""The XML files within a zipped workbook, read a piece at a time and within limits.

Namespaces are not looked at, so strict and transitional OOXML are one and the same here.
"""

import io
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat

from bidproof.sheets.grid import MAX_LINES
from ledger.disk.archives import open_zip
from rules.values.errors import InputError

MAX_UNPACKED_BYTES = 150 * 2**20
MAX_RATIO = 100
MAX_PARTS = 2000
MAX_ROW_BYTES = 4 * 2**20
MAX_ROW_ELEMENTS = 100_000
MAX_OTHER_ELEMENTS = 500_000
MAX_ROWS_AND_TEXTS = 4 * MAX_LINES
MAX_DEPTH = 64
_PIECE = 2**16


@lru_cache(maxsize=1024)
def local(tag: str) -> str:
    """A name without its namespace."""
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """An element's attributes, by their names without namespaces."""
    return {local(name): value for name, value in element.items()}


def within(element: Element, name: str) -> Iterator[Element]:
    """The elements of some name, at any depth."""
    return (inner for inner in element.iter() if local(inner.tag) == name)


class Parts:
    """A zip's files. Programs differ in the letter case and the slashes of their names."""

    def __init__(self, data: bytes) -> None:
        self._archive = open_zip(io.BytesIO(data))
        listed = self._archive.infolist()
        if len(listed) > MAX_PARTS:
            raise InputError(f"has more than {MAX_PARTS:,} parts")
        unpacked = sum(part.file_size for part in listed)  # zipfile reads no more than these
        if unpacked > min(MAX_UNPACKED_BYTES, 2**21 + MAX_RATIO * len(data)):
            raise InputError(
                f"unpacks to {unpacked:,} bytes: the limit is {MAX_UNPACKED_BYTES:,}, "
                f"and {MAX_RATIO} times the file's size"
            )
        self._parts = {_key(part.filename): part for part in listed}
        if len(self._parts) < len(listed):
            raise ValueError("two parts have one name")
        self._read: set[str] = set()
        self._others, self._wholes = MAX_OTHER_ELEMENTS, MAX_ROWS_AND_TEXTS

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def mentions(self, name: str, word: bytes) -> bool:
        """Whether a word is in the first mebibyte of a part."""
        with self._archive.open(self._parts[_key(name)]) as stream:
            return word in stream.read(2**20)

    def walk(self, name: str, whole: Collection[str] = ()) -> Iterator[tuple[str, Element]]:
        """A part's elements in order, with their names.

        Those named in `whole` come with all that they hold, and the others with their attributes.
        """
        if _key(name) in self._read:
            raise InputError("has many sheets that share one part: save it again as .xlsx")
        self._read.add(_key(name))
        builder, prolog = TreeBuilder(), _Prolog()
        top = builder.start("", {})  # by which to reach the tree while it grows
        parser, entered, waiting = XMLParser(target=builder), [top] * MAX_DEPTH, 0
        with self._archive.open(self._parts[_key(name)]) as stream:
            while piece := stream.read(_PIECE):
                prolog.check(piece)
                parser.feed(piece)
                waiting += len(piece)
                for found in self._taken(top, whole, entered, 0, closed=False):
                    waiting = 0
                    yield found
                if waiting > MAX_ROW_BYTES:
                    raise InputError(f"has a row or a text of more than {MAX_ROW_BYTES:,} bytes")
        parser.close()
        yield from self._taken(top, whole, entered, 0, closed=True)

    def _taken(
        self, parent: Element, whole: Collection[str], entered: list[Element], at: int, closed: bool
    ) -> Iterator[tuple[str, Element]]:
        """Takes what has been parsed out of the tree. A last child may still be growing."""
        if at == MAX_DEPTH:
            raise InputError(f"nests its XML more than {MAX_DEPTH} deep")
        children = parent[:]
        del parent[: None if closed else -1]
        for child in children:
            name, complete = local(child.tag), closed or child is not children[-1]
            if name not in whole:
                if child is not entered[at]:
                    entered[at] = child
                    self._count_other()
                    yield name, child
                if len(child):
                    yield from self._taken(child, whole, entered, at + 1, complete)
            elif complete:
                self._wholes -= 1
                if self._wholes < 0:
                    raise InputError(
                        f"has more than {MAX_ROWS_AND_TEXTS:,} rows, texts and styles, "
                        "blank ones included"
                    )
                yield name, child
            elif len(list(child.iter())) > MAX_ROW_ELEMENTS:
                raise InputError(
                    f"has a text or a row of more than {MAX_ROW_ELEMENTS:,} XML elements"
                )

    def _count_other(self) -> None:
        self._others -= 1
        if self._others < 0:
            raise InputError(f"has more than {MAX_OTHER_ELEMENTS:,} XML elements outside its rows")


class _Prolog:
    """Refuses a document type, whose entities could expand without end. It can only come first."""

    def __init__(self) -> None:
        self._parser, self._over = expat.ParserCreate(), False
        self._parser.StartDoctypeDeclHandler = self._refuse
        self._parser.StartElementHandler = self._stop

    def check(self, piece: bytes) -> None:
        if not self._over:
            with suppress(StopIteration):
                self._parser.Parse(piece)

    def _refuse(self, *_: object) -> None:
        raise ValueError("a part has a document type")

    def _stop(self, *_: object) -> None:
        self._over = True
        raise StopIteration


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
