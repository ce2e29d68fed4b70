"""Reading .xlsx, strict or not, in one pass.

Libraries for this check much that holds no cell, and so call sound workbooks damaged.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from bidproof.sheets.formats.cells import (
    BUILT_IN_FORMATS,
    DATE,
    LAST_COLUMN,
    NO_VALUE,
    Workbook,
    error_cell,
    number_cell,
)
from bidproof.sheets.formats.xml_parts import Parts, attributes, local, within
from bidproof.sheets.grid import Cell, Merge, Row, Sheet, tidy

_YES = ("1", "true")
_ESCAPES = {"_x000D_": "", "_x000A_": "\n", "_x0009_": "\t", "_x005F_": "_"}
_ESCAPE = re.compile("|".join(_ESCAPES))
_DIGITS = "0123456789"


class _Style(NamedTuple):
    shown_as: str = "General"
    struck: bool = False


class _Link(NamedTuple):
    kind: str
    part: str


def read(parts: Parts, book: Workbook) -> None:
    """Add a workbook's sheets to `book`."""
    main = next(_linked(_links(parts, ""), "officeDocument"), "xl/workbook.xml")
    links, reader, listed = _links(parts, main), _Reader(parts, book), []
    for name, element in parts.walk(main):
        if name == "sheet":
            listed.append(attributes(element))
        elif name == "calcPr":
            reader.stale = element.get("fullCalcOnLoad") in _YES
    for part in _linked(links, "styles"):
        reader.read_styles(part)
    for part in _linked(links, "sharedStrings"):
        reader.read_texts(part)
    if not listed:
        raise ValueError("there is no sheet")
    for one in listed:
        if (link := links[one["id"]]).kind == "worksheet":
            reader.read_sheet(one["name"], link.part, one.get("state", "visible") != "visible")


def _links(parts: Parts, part: str) -> dict[str, _Link]:
    """The parts that one refers to and that are there, by the names that it gives them."""
    folder, name = posixpath.split(part)
    links, listing = {}, f"{folder}/_rels/{name}.rels"
    for tag, link in parts.walk(listing) if listing in parts else ():
        if tag == "Relationship":
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            if found := next((t for t in (target, unquote(target)) if t in parts), None):
                links[link.get("Id", "")] = _Link(link.get("Type", "").rpartition("/")[2], found)
    return links


def _linked(links: dict[str, _Link], kind: str) -> Iterator[str]:
    return (link.part for link in links.values() if link.kind == kind)


class _Reader:
    def __init__(self, parts: Parts, book: Workbook) -> None:
        self.stale = False
        """Whether formulas' stored values are placeholders, to be worked out on opening."""
        self._parts, self._book = parts, book
        self._styles: dict[str | None, _Style] = {None: _Style(), "0": _Style()}
        self._texts: list[str] = []
        self._struck_texts: set[int] = set()
        self._conditional: list[bool] = []
        """Whether each conditional style strikes out, or has a number format."""

    def read_styles(self, part: str) -> None:
        formats, fonts, used, group = dict(BUILT_IN_FORMATS), [], [], ""
        for name, element in self._parts.walk(part, {"font", "xf", "dxf"}):
            if name == "numFmt":
                formats[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
            elif name == "font":
                fonts.append(_strikes(element))
            elif name == "dxf":
                shows = next(within(element, "numFmt"), None) is not None
                self._conditional.append(shows or _strikes(element))
            elif name != "xf":
                group = name
            elif group == "cellXfs":
                used.append((int(element.get("numFmtId", 0)), int(element.get("fontId", 0))))
            self._book.spend(1)
        for n, (number, font) in enumerate(used):
            struck = font < len(fonts) and fonts[font]
            self._styles[str(n)] = _Style(formats.get(number, "General"), struck)
        self._styles[None] = self._styles["0"]

    def read_texts(self, part: str) -> None:
        for name, element in self._parts.walk(part, {"si"}):
            if name == "si":
                text, struck = _rich_text(element)
                if struck:
                    self._struck_texts.add(len(self._texts))
                self._texts.append(text)

    def read_sheet(self, title: str, part: str, hidden: bool) -> None:
        sheet, number, conditional = Sheet(title), 0, False
        for name, element in self._parts.walk(part, {"row"}):
            if name == "row":
                number = int(float(element.get("r", number + 1)))
                if row := self._row(sheet, number, element):
                    self._book.put(sheet, number, row)
                    if hidden:
                        break
                    if element.get("hidden") in _YES or element.get("ht") == "0":
                        sheet.hidden.add(number)
            elif name == "col" and (element.get("hidden") in _YES or element.get("width") == "0"):
                first, last = (int(element.attrib[end]) for end in ("min", "max"))
                columns = range(max(first, 1), min(last, LAST_COLUMN) + 1)
                self._book.spend(len(columns))
                sheet.hidden_columns.update(columns)
            elif name == "mergeCell":
                ends = element.attrib["ref"].split(":")
                sheet.merged.append(Merge(*_position(ends[0]), *_position(ends[-1])))
            elif name == "cfRule" and (style := element.get("dxfId")):
                conditional |= any(self._conditional[int(style) : int(style) + 1])
        if conditional:
            self._book.warnings.append(
                f"sheet {title[:120]!r} has conditional formatting that can strike cells out or "
                "change how numbers are shown, and that is not read"
            )
        links = {} if hidden else _links(self._parts, part)
        for drawing in _linked(links, "drawing"):
            for name, element in self._parts.walk(drawing, {"txBody"}):
                if name == "txBody":
                    lines = ("".join(line.itertext()) for line in within(element, "p"))
                    self._book.text_box(sheet, " ".join(lines))
        for comments in _linked(links, "comments"):
            for name, element in self._parts.walk(comments, {"comment"}):
                if name == "comment" and (text := "".join(_rich_text(x)[0] for x in element)):
                    self._book.spend(1)
                    sheet.comments[_position(element.attrib["ref"])] = text
        self._book.add(sheet, hidden=hidden)

    def _row(self, sheet: Sheet, number: int, element: Element) -> Row:
        """The time that a large workbook takes is spent here."""
        self._book.spend(len(element))
        cell_tag, value_tag, formula_tag, inline_tag = _tags(element.tag)
        row: Row = {}
        column, styles = 0, self._styles
        value: Cell | None
        for cell in element:
            place = cell.get("r")
            column = _column(place.rstrip(_DIGITS)) if place else column + 1
            if not len(cell) or cell.tag != cell_tag:
                continue
            kind, stored = cell.get("t", "n"), cell.findtext(value_tag)
            shown_as, struck = styles[cell.get("s")]
            if cell.find(formula_tag) is not None and self._is_unworked(kind, stored):
                value = NO_VALUE
            elif kind == "inlineStr" and (inline := cell.find(inline_tag)) is not None:
                value, partly = _rich_text(inline)
                struck |= partly
            elif not stored:
                continue
            elif kind == "n":
                value = _number(stored, shown_as)
            elif kind == "s":
                value = self._texts[index := abs(int(stored))]
                struck |= index in self._struck_texts
            else:
                value = _other_value(kind, stored)
            if value:
                row[column] = value
                if struck:
                    sheet.struck_cells.add((number, column))
        if row and number < 1:
            raise ValueError("a row comes before the first")
        return row

    def _is_unworked(self, kind: str, stored: str | None) -> bool:
        if not stored:
            return kind not in ("str", "inlineStr")
        return self.stale and kind == "n" and float(stored) == 0


_number = lru_cache(maxsize=4096)(number_cell)


def _other_value(kind: str, stored: str) -> Cell:
    if kind == "b":
        return "yes" if stored in _YES else "no"
    return DATE if kind == "d" else error_cell(stored) if kind == "e" else _unescaped(stored)


def _rich_text(element: Element) -> tuple[str, bool]:
    """A text without its phonetic guides, and whether any of it is struck out."""
    if len(element) == 1 and local(element[0].tag) == "t":
        return _unescaped(element[0].text or ""), False
    text, struck = [], False
    for run in element:
        if local(run.tag) in ("t", "r"):
            text.append("".join(piece.text or "" for piece in within(run, "t")))
            struck |= bool(text[-1].strip()) and _strikes(run)
    return _unescaped("".join(text)), struck


def _unescaped(text: str) -> str:
    return tidy(_ESCAPE.sub(lambda found: _ESCAPES[found[0]], text) if "_x" in text else text)


def _strikes(font: Element) -> bool:
    return any(strike.get("val", "1") in _YES for strike in within(font, "strike"))


@lru_cache(maxsize=8)
def _tags(row_tag: str) -> tuple[str, ...]:
    return tuple(row_tag.removesuffix("row") + name for name in ("c", "v", "f", "is"))


@lru_cache(maxsize=LAST_COLUMN)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("this is no column")
    return sum((int(letter, 36) - 9) * 26**n for n, letter in enumerate(reversed(letters)))


def _position(cell: str) -> tuple[int, int]:
    letters = cell.rstrip(_DIGITS)
    return int(cell[len(letters) :]), _column(letters.strip("$"))
