"""Running text that hints at another scale or currency, too loosely to be acted on."""

from itertools import pairwise

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark
from bidproof.sheets.qualifiers import Words, qualifier_of, whole_number

_LONGEST_NAME = 3


def hints_at_scale(words: Words) -> bool:
    """As do `Volumes in thousands`, `$000` and `less 5%`."""
    has_subject = not v.SUBJECTS.keys().isdisjoint(words)
    return ("%" in words and not v.ADJUSTMENTS.isdisjoint(words)) or any(
        (word in v.SCALES and (has_subject or before in v.SCALE_LEADS))
        or (before in ("x", "×") and whole_number(word) == 1000)
        for before, word in pairwise(("", *words))
    )


def hints_at_lot(words: Words) -> bool:
    """As do `Price basis: 100` and `per C`, in which no lot is understood."""
    is_of_prices = "money" in map(v.SUBJECTS.get, words)
    if qualifier_of(words).lot:
        return False
    for at, (word, following) in enumerate(pairwise((*words, ""))):
        if word in v.PER and following in ("c", "m") and (is_of_prices or not at):
            return True
        size = v.LOTS.get(word) or whole_number(word) in (100, 1000)
        if is_of_prices and size and following not in v.PERIODS and following != "%":
            return True
    return False


def hints_at_other_offer(words: Words) -> bool:
    """As do `withdrawn`, `no bid` and `box of 50`."""
    if not v.WITHDRAWALS.isdisjoint(words) or (len(words) == 2 and "".join(words) in v.NO_BID):
        return True
    return any(
        unit in v.UNITS and word == "of" and size.isdigit()
        for unit, word, size in zip(words, words[1:], words[2:], strict=False)
    )


def currency_named(words: Words) -> str:
    """The name that ends `Quoted in Canadian dollars`, or is all of `Canadian dollars`."""
    letters = [word for word in words if word.isalnum()]
    letters = ["in", *letters] if len(letters) == 2 and "in" not in letters else letters
    for count in range(1, _LONGEST_NAME + 1):
        name = "".join(letters[-count:])
        if letters[-count - 1 : -count] == ["in"] and len(name) > 3 and name not in v.UNITS:
            return name if name.isalpha() and is_mark(name) else ""
    return ""
