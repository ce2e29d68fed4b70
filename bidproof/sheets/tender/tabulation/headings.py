"""One cell of a header, taken apart: as in `Acme unit price (EUR per 100)`."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_iso_code, is_mark
from bidproof.sheets.grid import Cell, Number, keyword
from bidproof.sheets.number_formats import shown_code
from bidproof.sheets.qualifiers import Words, qualifier_of, words_of
from bidproof.sheets.tender.tabulation import words as w

_TOKEN = re.compile(r"[(\[][^)\]]*[)\]]|[/$€£¥]|[^\s_/(\[$€£¥]+")
_EDGES = " -–—:,;/|_"
_DECLARED = re.compile(r"(?i)(?:bidder|vendor|supplier|contractor)(?:\W*\d+\s*[:–-]|\s*:)\s*(.+)")
_YEAR = re.compile(r"(19|20)\d\d")
Party = Literal["bidder", "estimate", "derived", "attribute", "placeholder", "doubtful"]


class Heading(NamedTuple):
    """`role` is for a column beside the prices, and `kind` for one of money."""

    role: str = ""
    kind: str = ""
    name: str = ""
    qualifier: Words = ()


def text_of(cell: Cell | None) -> str:
    """A cell as it is shown, on one line."""
    if isinstance(cell, Number):
        return shown_code(cell)
    if not isinstance(cell, str):
        return ""
    if not cell.isprintable():
        cell = "".join(letter if letter.isprintable() else " " for letter in cell)
    return " ".join(cell.split())


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    """What a header's cell says."""
    if len(text) > 200:
        return Heading()
    if text == "#":
        return Heading("line")
    words, key = words_of(text), keyword(text)
    priced = not {"$", "€", "£"}.isdisjoint(words) or words[:2] == ("price", "/")
    if key in w.ROLES and not priced:
        return Heading(w.ROLES[key])
    start, end, kind, qualifier = _taken_apart(text)
    name = text[start:end].strip(_EDGES)
    if not kind and not w.QUANTITIES.isdisjoint(words) and w.COMPANIES.isdisjoint(words):
        rest = (x for x in words if x not in w.QUANTITIES and x not in w.QUANTITY_WORDS)
        return Heading("quantity", qualifier=tuple(x for x in rest if not _YEAR.fullmatch(x)))
    if not kind and (role := w.ROLES.get(keyword(re.sub(r"[(\[/].*", "", text)))) and not priced:
        return Heading(role)
    if not kind and qualifier and keyword(name) in ("", "unit"):
        is_price = name or not v.PER.isdisjoint(qualifier)
        return Heading(kind="price" if is_price else "", qualifier=qualifier)
    if kind and (bracketed := re.fullmatch(r"[(\[](.*)[)\]]", name)):
        name = bracketed[1].strip()
    if kind == "either" and not v.PER.isdisjoint(qualifier):
        kind = "price"
    return Heading("", kind, name, qualifier)


def kind_first(heading: Heading) -> Heading:
    """`Total Ash` as an extension. Only other cells that begin alike can show that it is one."""
    first, _, rest = heading.name.partition(" ")
    if heading.kind or not (rest and _kind(first)):
        return heading
    return heading._replace(kind=_kind(first), name=rest)


def _taken_apart(text: str) -> tuple[int, int, str, Words]:
    """Where the name is, once the kind of column and the qualifiers are taken off its ends."""
    spans, kind = [found.span() for found in _TOKEN.finditer(text)], ""
    qualifier: Words = ()
    while spans:
        tails = [(n, text[spans[n][0] : spans[-1][1]]) for n in range(len(spans))][-8:]
        kinds = ((n, x) for n, x in tails if not kind and _kind(x))
        if found := next(kinds, None):
            kind = _kind(found[1])
        elif found := next(((n, x) for n, x in tails if _qualifies(x)), None):
            qualifier = words_of(found[1]) + qualifier
        else:
            break
        del spans[found[0] :]
    for count in range(min(3, len(spans) - 1), 0, -1) if not kind else ():
        head, rest = text[: spans[count - 1][1]], text[spans[count - 1][1] :].lstrip()
        set_off = head[-1] in _EDGES or rest[0] in _EDGES + "(["
        if _kind(head) and (count > 1 or set_off):  # Total Office Supply is a name
            return spans[count][0], spans[-1][1], _kind(head), qualifier
    return (spans[0][0], spans[-1][1], kind, qualifier) if spans else (0, 0, kind, qualifier)


def _kind(text: str) -> str:
    return "" if re.search(r"[$€£¥%/]", text) else w.KINDS.get(keyword(text), "")


def _qualifies(text: str) -> bool:
    """Whether the end of a header is about its figures, and not part of a name."""
    words = words_of(text)
    if not words or any(_kind(word) and word != "each" for word in words):
        return False
    said = qualifier_of(words)
    scaled = any(word in v.LOTS or word in ("000", "thousands", "cents") for word in words)
    taxed = not v.TAXES.isdisjoint(words)
    marks = marks_in(text)
    if text[0] in "([" and text[-1] in ")]":
        return bool(said.lot or said.units or said.periods or scaled or taxed or marks)
    if words[0] in v.WITHOUT or words[0] in ("incl", "including", "with", "inkl", "in"):
        return taxed or scaled or (words[0] == "in" and bool(marks))
    if words[0] in v.PER or words[0] in marks:
        understood = set(said.others) <= set(marks)
        return understood and bool(said.lot or said.units or said.periods or marks)
    return False


def marks_in(text: str) -> list[str]:
    """The currencies in running text: signs, and codes in capitals that are no common words."""
    found = []
    for word in words_of(text):
        if word.isalpha():
            code = word.upper()
            if len(code) == 3 and code in text and word not in v.WORDLIKE_CODES:
                found += [word] * is_iso_code(code)
        elif word[-1] in "$€£¥" or (not word.isascii() and len(word) == 1 and is_mark(word)):
            found.append(word)
    return found


def declared(name: str) -> str | None:
    """The name in `Bidder: Acme`."""
    return found[1] if (found := _DECLARED.fullmatch(name)) else None


@lru_cache(maxsize=4096)
def party_of(name: str) -> Party:
    """Whose figures stand under a name. Budget Office Supply bids, and a budget does not."""
    words = set(words_of(re.sub(r"(?i)(?<=\w) \(incumbent\)", "", name)))
    if declared(name):
        return "bidder"
    years = set(filter(_YEAR.fullmatch, words))
    plain = {word for word in words if not word.isdigit() or len(word) > 4}
    generic = plain <= w.PLACEHOLDERS | (v.FILLERS - {"a"}) and not years
    if generic and not words <= w.DERIVED:
        derived = words & w.DERIVED and words & {"bid", "quote"}
        return "derived" if derived else "placeholder"
    telling = plain - w.FILLERS
    compared = not words.isdisjoint({"%", "vs", "difference", "variance", "saving", "savings"})
    if compared or (telling & w.DERIVED and telling <= w.DERIVED | w.ESTIMATES):
        return "derived"
    if telling and telling <= w.ATTRIBUTES | v.UNITS.keys() and telling & w.ATTRIBUTES:
        return "attribute"
    if words & w.COMPANIES and not words & {"estimate", "last", "previous", "prior"}:
        return "bidder"
    last_year = words & {"year", "yr"} and words & w.PERHAPS_ESTIMATES
    if words & w.ESTIMATES or last_year:
        return "estimate"
    if telling <= w.PERHAPS_ESTIMATES and (telling or years):
        return "estimate"
    return "doubtful" if telling & w.PERHAPS_ESTIMATES else "bidder"
