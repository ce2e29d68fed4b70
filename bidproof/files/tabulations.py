"""A bid tabulation in CSV, whose separator and encoding are not known beforehand."""

import re

from bidproof.markets.scenario import BaseScenario
from bidproof.sheets.delimited import decodings, is_unicode, read_delimited
from bidproof.sheets.kinds import tabulation_in, tabulation_score
from bidproof.values.readings import Reading
from rules.values.errors import InputError

_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0€£°²³½¼¾×–—‘’“”]{3}")


def read_delimited_tabulation(data: bytes, title: str) -> tuple[BaseScenario, Reading]:
    """One in an old code page is taken for Western European, if its words look that."""
    text = next(decodings(data), "")
    doubt: tuple[str, ...] = ()
    if not is_unicode(data):
        if odd := _NOT_WESTERN.search(text):
            row = text.count("\n", 0, odd.start()) + 1
            raise InputError(f"row {row}: its encoding is not known: save the file as CSV UTF-8")
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        doubt = (
            "does not say which encoding it is in, and is read as Western European: if "
            f"{word and word[0]!r} is wrong, save it as CSV UTF-8",
        )
    scenario, reading = tabulation_in([read_delimited(text, tabulation_score)], title)
    return scenario, reading.but(warnings=(*doubt, *reading.warnings))
