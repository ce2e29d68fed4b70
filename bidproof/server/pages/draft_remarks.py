"""The workbook reader's faults and warnings, as the page for a new tender shows them."""

import re
from typing import Any

_PLACED = re.compile(
    r"sheet '(?P<sheet>[^']*)'(?:, row (?P<row>[0-9]+))?"
    r"(?:, column (?P<column>.*?) \(cell (?P<cell>[A-Z]+[0-9]+)\))?: (?P<text>.*)",
    re.DOTALL,
)
"""How `Place` begins a remark."""
_LISTED = re.compile(r"(items|suppliers|rules)(?:\[[0-9]+\])?: (.*)", re.DOTALL)
"""How a warning on the terms begins."""
_QUOTED = re.compile(r"""((?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"))""")
_OWN_WORDS = {
    "a score needs the terms' quality_weight": "a score counts only if quality has a weight",
    "with a quality_weight, a score is needed": "needs a score, since quality has a weight",
    ", and a blank is never taken for 0": "",
    "set a ceiling_price or reserve_price": "in Items, under More columns, set a ceiling price",
    " in the file": " in the draft",
    "Input should be": "must be",
    "String should have": "may have",
    "a valid integer, got a number with a fractional part": "a whole number",
    "at_least above at_most": "a least that is above its most",
    "has a share above 1; 40% is 0.4": "has a share above 100%",
    "a rule needs 'at least' or 'at most'": "needs a number",
}
_HIDDEN = {
    "items.baseline_price": "last year's prices",
    "items.reserve_price": "reserve prices",
    "suppliers": "who is invited, and how you weigh each",
    "rules.name": "your own names for the rules",
    "rules.suppliers": "which suppliers a rule is about",
    "rules.at_least": "limits on spend that would give your budget away",
    "rules.at_most": "limits on spend that would give your budget away",
}


def remark_of(line: str) -> dict[str, Any]:
    """Its `text`, and as much as it names of its `sheet`, `row`, `column` and `cell`."""
    if found := _PLACED.fullmatch(line):
        remark: dict[str, Any] = {name: part for name, part in found.groupdict().items() if part}
        row = {"row": int(found["row"])} if found["row"] else {}
        return remark | row | {"text": _plain(found["text"])}
    if found := _LISTED.fullmatch(line):
        return {"sheet": found[1].capitalize(), "text": _plain(found[2])}
    return {"text": _plain(line)}


def hidden_in_words(fields: tuple[str, ...]) -> list[str]:
    """The fields that a preview lists as hidden."""
    words = (_HIDDEN.get(one) or one.rpartition(".")[2].replace("_", " ") for one in fields)
    return list(dict.fromkeys(words))


def _plain(text: str) -> str:
    """What stands in quotation marks is the buyer's own, and is left as it is."""
    for ours, plain in _OWN_WORDS.items():
        text = text.replace(ours, plain)
    parts = _QUOTED.split(text)
    return "".join(part if n % 2 else part.replace("_", " ") for n, part in enumerate(parts))
