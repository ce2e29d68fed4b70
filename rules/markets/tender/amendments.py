"""Going on when no plan exists, in a way that the buyer cannot steer.

An amendment eases one limit of a conflict. Its plan shows that the conflict's limits can be met
once that one is eased. Its certificate shows that they cannot if it is eased by one notch less.
So the limit belongs to a smallest conflict, and gives way no further than it must.
"""

from decimal import Context, Decimal
from typing import Annotated

from pydantic import Field

from rules.markets.market import BaseAmendment
from rules.markets.tender.limits import Limit, Requirement
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderTerms
from rules.values.numbers import EXACT, ONE, PLACES, Amount

_SHARE_NOTCH = Decimal("0.001")


class Amendment(BaseAmendment):
    """`eased` gets `amount` as its limit. `against` are the other limits of its conflict."""

    eased: Requirement
    amount: Amount
    against: Annotated[tuple[Requirement, ...], Field(max_length=100_000)]
    plan: TenderPlan


def notch(terms: TenderTerms, limit: Limit) -> Decimal:
    """A winner, a tenth of a point, an item's step, or else the amount's fourth digit."""
    if limit.measure == "winners":
        return ONE
    if limit.share:
        return _SHARE_NOTCH
    if limit.requirement.rule is None and (step := terms.item[limit.items[0]].step):
        return step
    return ONE.scaleb(max((limit.amount or ONE).adjusted() - 3, -PLACES), Context())


def one_notch_back(terms: TenderTerms, limit: Limit, amount: Decimal) -> Decimal:
    """The amount that is a notch nearer to a limit's own, but not beyond it."""
    if limit.requirement.side == "at_least":
        return min(EXACT.add(amount, notch(terms, limit)), limit.amount)
    return max(EXACT.subtract(amount, notch(terms, limit)), limit.amount)
