"""What the buyer demands of a plan, as single limits: one to a volume, and some to each rule.

Judging a plan, the program and amendments all work on this one list.
"""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

from rules.markets.tender.terms import Selector, TenderSupplier, TenderTerms
from rules.values.models import Count, Name
from rules.values.numbers import EXACT, written

Side = Literal["at_least", "at_most"]


class Requirement(NamedTuple):
    """Names one limit. With no rule, it is that an item's volume be covered."""

    rule: Count | None
    """Counted from 1."""
    item: Name | None
    """Set if the rule is for each item."""
    supplier: Name | None
    """Set if the rule is for each supplier."""
    side: Side


class Limit(NamedTuple):
    """A measure of some items and suppliers is at least, or at most, an amount."""

    requirement: Requirement
    measure: Literal["volume", "spend", "winners"]
    items: tuple[str, ...]
    suppliers: tuple[str, ...]
    amount: Decimal
    share: bool = False
    if_any: bool = False


Eased = Mapping[Requirement, Decimal | None]
"""Amounts that stand in for the terms' own. None drops the limit."""


def limits_of(terms: TenderTerms, bidders: Iterable[TenderSupplier]) -> list[Limit]:
    """Volumes in the items' sorted order, then the rules in theirs.

    A supplier that the terms list counts even if it has no standing bid.
    """
    select = Selector("supplier", {**terms.invited, **{one.id: one for one in bidders}}.values())
    return list(_all(terms, select))


def as_eased(limits: Iterable[Limit], eased: Eased) -> Iterator[Limit]:
    """Those that are not dropped, at the amounts that stand."""
    for limit in limits:
        if limit.requirement not in eased:
            yield limit
        elif (amount := eased[limit.requirement]) is not None:
            yield limit._replace(amount=amount)


def _all(terms: TenderTerms, select: Selector) -> Iterator[Limit]:
    for name in terms.select_items(None):
        if (item := terms.item[name]).reserve_price is None:
            covered = Requirement(None, name, None, "at_least")
            yield Limit(covered, "volume", (name,), select(None), item.volume)
    for number, rule in enumerate(terms.rules, 1):
        amounts: dict[Side, Decimal | None] = {"at_least": rule.at_least, "at_most": rule.at_most}
        by_supplier = _scopes(select(rule.suppliers), each=rule.each_supplier)
        for one_item, items in _scopes(terms.select_items(rule.items), each=rule.each_item):
            for supplier, suppliers in by_supplier:
                for side, amount in amounts.items():
                    if amount is not None:
                        name_of_it = Requirement(number, one_item, supplier, side)
                        if_any = rule.if_any and side == "at_least"
                        yield Limit(
                            name_of_it, rule.measure, items, suppliers, amount, rule.share, if_any
                        )


def _scopes(ids: tuple[str, ...], *, each: bool) -> list[tuple[str | None, tuple[str, ...]]]:
    return [(id, (id,)) for id in ids] if each else [(None, ids)]


def named(terms: TenderTerms, requirement: Requirement) -> str:
    """A requirement in the buyer's words."""
    if requirement.rule is None:
        return f"the volume of {requirement.item!r}"
    scope = " and ".join(repr(name) for name in requirement[1:3] if name)
    return f"the rule {terms.rules[requirement.rule - 1].name!r}" + f" for {scope}" * bool(scope)


def in_words(limit: Limit) -> str:
    """Such as `at most 40%`."""
    amount = f"{written(limit.amount.scaleb(2, EXACT))}%" if limit.share else written(limit.amount)
    return f"{limit.requirement.side.replace('_', ' ')} {amount}"
