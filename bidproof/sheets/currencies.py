"""Which currencies a sign, a code or a name can stand for, by Babel's data.

Babel is imported only when a mark is met that is not simply the auction's own code.
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from bidproof.sheets.grid import folded
from bidproof.sheets.vocabulary import INFORMAL_MARKS

_NOT_ISO_MONEY = {"CNH", "CNX", "XTS", "XXX"}
"""Babel's own codes for the yuan abroad, and the standard's for a test and for no currency."""
_WITHDRAWN_SINCE = (2015,)


def is_iso_code(code: str) -> bool:
    """Whether ISO 4217 has this code for a currency that is in use, or lately was."""
    return code in _territories()


def is_ours(mark: str, currency: str) -> bool:
    """Whether a mark can mean this currency, which the terms may give as any name."""
    return _plain(mark) == _plain(currency) or _plain(mark) in marks_meaning(currency)


def marks_meaning(currency: str) -> set[str]:
    """Every mark that can, in lower case and with no spaces or full stops."""
    code = currency.upper()
    codes = [code] if is_iso_code(code) else currencies_of(code)
    return {_plain(currency)}.union(*map(marks_of, codes))


def is_mark(mark: str) -> bool:
    """Whether a mark is a currency's code, or a sign or name that is known the world over."""
    return _plain(mark) in _world_marks()


def currencies_of(mark: str) -> set[str]:
    """The currencies that a mark may mean anywhere. Empty if it is not one of a currency."""
    mark = _plain(mark)
    if is_iso_code(mark.upper()):
        return {mark.upper()}
    return {code for code in _territories() if mark in marks_of(code)}


def all_marks() -> list[str]:
    """Every mark that `is_mark` knows, in lower case."""
    return sorted(_world_marks())


@lru_cache(maxsize=1024)
def marks_of(code: str) -> frozenset[str]:
    """How a currency is written in English and where it is used, in lower case."""
    from babel.core import get_global

    locales = []
    for territory in _territories().get(code, ()):
        for language, use in get_global("territory_languages").get(territory, {}).items():
            if use["official_status"] in ("official", "de_facto_official"):
                locales += [language, f"{language}_{territory}"]
    marks = _english_marks(code) | _written_in(locales, code)
    for sign in "$£¥":
        if any(mark.endswith(sign) for mark in marks):
            marks |= {sign, code[:1].lower() + sign, code[:2].lower() + sign}
    # A$ is Australia's, whichever other dollar begins with an A.
    others = {_plain(sign) for one, sign in _locale("root")[0].items() if one != code}
    return frozenset(mark for mark in marks if len(mark) == 1 or mark not in others)


def _plain(mark: str) -> str:
    return folded(mark).replace(".", "").replace(" ", "")


@cache
def _world_marks() -> frozenset[str]:
    return frozenset(mark for code in _territories() for mark in _english_marks(code))


def _english_marks(code: str) -> set[str]:
    """With the last word of its name, as in `dollars`."""
    names = _locale("en")[1].get(code, {}).values()
    nouns = {_plain(name.split()[-1]) for name in names if name[-1].isalpha() and code[0] != "X"}
    return {
        code.lower(),
        *_written_in(["root", "en"], code),
        *(nouns - {"unit", "units"}),
        *(mark for mark, codes in INFORMAL_MARKS.items() if code in codes),
    }


def _written_in(locales: list[str], code: str) -> set[str]:
    found = []
    for signs, names in map(_locale, locales):
        found += [signs.get(code, ""), *names.get(code, {}).values()]
    return set(map(_plain, found)) - {""}


@cache
def _locale(name: str) -> tuple[Any, Any]:
    """A locale's own signs and names of currencies."""
    import pickle

    from babel import localedata

    # Babel's `load` would keep the whole locale for good, and unmerged, for its other users too.
    try:
        data = pickle.loads(Path(localedata.resolve_locale_filename(name)).read_bytes())
    except FileNotFoundError:
        data = {}
    return data.get("currency_symbols", {}), data.get("currency_names_plural", {})


@cache
def _territories() -> dict[str, list[str]]:
    from babel.core import get_global

    found: dict[str, list[str]] = {}
    for territory, currencies in get_global("territory_currencies").items():
        for code, _, until, _ in currencies:
            if code not in _NOT_ISO_MONEY and (until is None or until >= _WITHDRAWN_SINCE):
                found.setdefault(code, []).append(territory)
    return found
