"""A tender's rules, and its formula for quality, as sentences."""

import re
from decimal import Decimal
from typing import NamedTuple

from rules.markets.tender.quality import factor_of
from rules.markets.tender.terms import Rule, Selection, TenderTerms
from rules.values.numbers import EXACT, written


class Measured(NamedTuple):
    """What a rule limits, and the words that follow its amount, items and suppliers."""

    measure: str
    share: bool
    noun: str
    before_items: str
    before_suppliers: str


MEASURES = {
    "number of suppliers": Measured("winners", False, " suppliers", " for ", ", counting "),
    "volume": Measured("volume", False, " units", " of ", " from "),
    "share of volume": Measured("volume", True, " of the volume", " of ", " from "),
    "spend": Measured("spend", False, " spent", " on ", " with "),
    "share of spend": Measured("spend", True, " of the spend", " on ", " with "),
}
TOGETHER, EACH_ITEM, EACH_SUPPLIER, EACH_WINNER = (
    "together",
    "each item",
    "each supplier",
    "each winner",
)
_SOME = "some suppliers"
_LOADS, _NOUNS = ("load", "truckload", "shipment"), ("lane", "route", "part", "lot")
_FIRST_WORD = re.compile("[^a-z]")


def choices_of(rule: Rule) -> tuple[str, str, str]:
    """In a buyer's words: what a rule measures, and how it takes the items and the suppliers."""
    measure = next(name for name, one in MEASURES.items() if one[:2] == (rule.measure, rule.share))
    each = EACH_WINNER if rule.if_any else EACH_SUPPLIER
    return (
        measure,
        EACH_ITEM if rule.each_item else TOGETHER,
        each if rule.each_supplier else TOGETHER,
    )


def item_noun(terms: TenderTerms) -> str:
    """What the buyer calls an item: "lane" if all are counted in loads, or all are named so."""
    if all(item.unit.casefold().removesuffix("s") in _LOADS for item in terms.items):
        return "lane"
    first, *others = {_FIRST_WORD.split(item.id.casefold(), 1)[0] for item in terms.items}
    return first if first in _NOUNS and not others else "item"


def rule_sentence(rule: Rule, noun: str = "item") -> str:
    """Such as "At most 2 suppliers for each item"."""
    measure, items, suppliers = choices_of(rule)
    items = items.replace("item", noun)
    words = MEASURES[measure]
    limits = [one for one in (rule.at_least, rule.at_most) if one is not None]
    amounts = " and ".join(_percent(one) if rule.share else written(one) for one in limits)
    if not limits:
        start = "A hidden limit on what is"
    elif len(limits) == 2:
        start = f"Between {amounts}"
    else:
        start = f"At {'least' if rule.at_most is None else 'most'} {amounts}"
    return (
        start
        + (words.noun.removesuffix("s") if limits == [1] else words.noun)
        + _among(words.before_items, items, rule.items)
        + _among(words.before_suppliers, suppliers, rule.suppliers)
    )


def quality_sentence(weight: Decimal) -> str:
    """The formula, with an example that gives no supplier's score away."""
    more = _percent(EXACT.subtract(factor_of(Decimal(80), weight), 1))
    return (
        "The buyer scores each supplier's quality from 0 to 100, and compares its prices times "
        f"1 + {_percent(weight)} × (100 − score) / 100. So at a score of 80, for example, they "
        f"count as {more} higher. What is paid does not change."
    )


def terms_sentences(terms: TenderTerms) -> list[str]:
    """Every rule, and how quality counts."""
    noun = item_noun(terms)
    rules = [f"Rule {n}: {rule_sentence(rule, noun)}." for n, rule in enumerate(terms.rules, 1)]
    return rules + ([quality_sentence(terms.quality_weight)] if terms.quality_weight else [])


def _percent(share: Decimal) -> str:
    return f"{written(share.scaleb(2, EXACT))}%"


def _among(before: str, taken: str, selection: Selection) -> str:
    named = f"“{', '.join(selection)}”" if selection else None if selection is None else _SOME
    parts = [part for part in (None if taken == TOGETHER else taken, named) if part]
    return before + " in ".join(parts) if parts else ""
