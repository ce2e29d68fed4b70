"""The styles of an .ods file. Its number formats are put into Excel's notation."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from bidproof.sheets.formats.xml_parts import attributes, local

ELEMENTS = {"style", "number-style", "currency-style", "percentage-style"}
_MOST_DIGITS = 30
_MOST_PARENTS = 20
_USUAL_CONDITIONS = ("value()>=0", "value()>0", "value()<0", "value()=0")


class Style(NamedTuple):
    """What matters here of the style of a cell, a piece of text or a sheet."""

    shown_as: str
    struck: bool
    hidden: bool


class Styles:
    """Styles by their names, with what they inherit."""

    def __init__(self) -> None:
        self._styles: dict[str, dict[str, str]] = {}
        self._formats: dict[str, tuple[str, list[dict[str, str]]]] = {}
        self._known: dict[str, Style] = {}

    def add(self, kind: str, element: Element) -> None:
        """Take in one of the `ELEMENTS`."""
        own = attributes(element)
        if kind == "style":
            for properties in element:
                own = attributes(properties) | own
            self._styles[own.get("name", "")] = own
        else:
            section = "".join(_piece(piece, kind == "percentage-style") for piece in element)
            others = [attributes(piece) for piece in element if local(piece.tag) == "map"]
            self._formats[own.get("name", "")] = section, others[:3]

    def __getitem__(self, name: str) -> Style:
        if name not in self._known:
            found: dict[str, str] = {}
            parent = name
            for _ in range(_MOST_PARENTS):
                own = self._styles.get(parent, {})
                found = own | found
                if not (parent := own.get("parent-style-name", "")):
                    break
            line = found.get("text-line-through-style", found.get("text-line-through-type"))
            self._known[name] = Style(
                self._format(found.get("data-style-name", "")),
                line not in (None, "none"),
                found.get("display") == "false",
            )
        return self._known[name]

    def _format(self, name: str) -> str:
        """A format is its own last section, and names those that come before."""
        last, others = self._formats.get(name, ("", []))
        sections = []
        for other in others:
            condition = other.get("condition", "")
            when = "" if condition in _USUAL_CONDITIONS else f"[{condition[len('value()') :]}]"
            sections.append(when + self._formats.get(other.get("apply-style-name", ""), ("",))[0])
        return ";".join([*sections, last]) or "General"


def _piece(element: Element, is_percentage: bool) -> str:
    kind, text = local(element.tag), element.text or ""
    if kind == "text":
        return "%".join(map(_quoted, text.split("%"))) if is_percentage else _quoted(text)
    if kind == "currency-symbol":
        return f"[${text}]" if text else ""
    if kind == "number":
        return _digits(element)
    return {"scientific-number": "0.00E+00", "fraction": "# ?/?", "text-content": "@"}.get(kind, "")


def _digits(element: Element) -> str:
    own = attributes(element)
    least, places = (
        min(int(own.get(name, 0)), _MOST_DIGITS)
        for name in ("min-integer-digits", "decimal-places")
    )
    if "decimal-places" not in own and least <= 1 and not len(element):
        return "General"
    sure = min(int(own.get("min-decimal-places", places)), places)
    whole = ["0"] * least or ["#"]
    if own.get("grouping") == "true":
        whole = ["#"] * (4 - len(whole)) + whole
        whole[-4] += ","
    whole.append("")
    for inner in element:  # text among the digits, as in the code 00-000
        before = min(max(int(attributes(inner).get("position", 0)), 0), len(whole) - 1)
        whole[-1 - before] = _quoted(inner.text or "") + whole[-1 - before]
    thousands = "," * (len(str(int(float(own.get("display-factor", 1))))) // 3)
    fraction = f".{'0' * sure}{'#' * (places - sure)}" if places > 0 else ""
    return "".join(whole) + fraction + thousands


def _quoted(text: str) -> str:
    return '\\"'.join(f'"{piece}"' if piece else "" for piece in text.split('"'))
