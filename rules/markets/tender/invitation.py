"""What suppliers see of a confidential tender's terms."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rules.markets.tender.terms import MAX_RULES, Rule, Selector, TenderSupplier, TenderTerms
from rules.markets.terms import SHOWN_TERMS, Invitation, only

_ITEM = (
    *("id", "volume", "unit", "description", "tags"),
    *("step", "max_volume", "ceiling_price", "load"),
)
"""An offer is refused above a ceiling, so that is shown. Reserve and baseline prices are not."""
_RULE = ("measure", "items", "each_item", "each_supplier", "share", "if_any")


class ShownRule(Rule):
    """A rule, named by its number. Empty `suppliers` stand for some that the buyer has chosen.

    It has no limits if they are sums of money that would give a budget away.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        return self


class TenderInvitation(TenderTerms, Invitation):
    """See `Invitation`."""

    suppliers: Annotated[tuple[TenderSupplier, ...], Field(max_length=0)] = ()
    rules: Annotated[tuple[ShownRule, ...], Field(max_length=MAX_RULES)] = ()

    def _check_rules(self, select_suppliers: Selector) -> None:
        if fault := self.oversized(select_suppliers):
            raise ValueError(fault)

    @classmethod
    def of(cls, terms: TenderTerms, terms_hash: str) -> Self:
        """The invitation that these terms give."""
        items = [only(item, _ITEM) for item in terms.items]
        rules = [_shown(rule, number) for number, rule in enumerate(terms.rules, 1)]
        shown = only(terms, (*SHOWN_TERMS, "rates", "quality_weight"))
        return cls.model_validate(
            shown | {"items": items, "rules": rules, "terms_hash": terms_hash}
        )


def _shown(rule: Rule, number: int) -> dict[str, object]:
    """A sum of money is shown only if it binds every supplier alike, and each on its own."""
    in_money = rule.measure == "spend" and not rule.share
    hidden = in_money and not (rule.each_supplier and rule.suppliers is None)
    return only(rule, _RULE if hidden else (*_RULE, "at_least", "at_most")) | {
        "name": f"Rule {number}",
        "suppliers": None if rule.suppliers is None else (),
    }
