"""A tender, as the auction sees it: a plan's value is its evaluated cost, negated."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

from rules.markets.market import BaseAmendment, BaseMarket, SpendRule, Yardstick
from rules.markets.offers import Line, Prices
from rules.markets.plans import BasePlan
from rules.markets.tender import explanations
from rules.markets.tender.amendments import Amendment, one_notch_back
from rules.markets.tender.limits import Eased, Limit, Requirement, as_eased, limits_of, named
from rules.markets.tender.offers import TenderLine, TenderOffer, span
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.pricing import Evaluation, evaluate
from rules.markets.tender.program import TenderProgram
from rules.markets.tender.size import check_size
from rules.markets.tender.terms import TenderSupplier, TenderTerms
from rules.values.collector import no_collection
from rules.values.encoding import canonical, digest
from rules.values.errors import RefusedError, require
from rules.values.numbers import EXACT, ONE, ZERO, written

T = TypeVar("T")
_DECIDE_NOTHING = {"unit", "description", "baseline_price", "ceiling_price"}


@dataclass(frozen=True)
class TenderMarket(BaseMarket):
    """See `BaseMarket`."""

    amendable: ClassVar[bool] = True

    terms: TenderTerms
    suppliers: Mapping[str, TenderSupplier]
    offers: Mapping[str, TenderOffer]
    eased: Eased = field(default_factory=dict)

    @cached_property
    def limits(self) -> list[Limit]:
        """All that a plan must keep, beside the offers and the items' `max_volume`.

        No plan is judged and no program built without them, so the size is checked here.
        """
        if (limits := self._shared.get("limits")) is None:
            check_size(self.terms, self.suppliers.values(), self.offers)
            limits = self._shared["limits"] = limits_of(self.terms, self.suppliers.values())
        return list(as_eased(limits, self.eased))

    @cached_property
    def _shared(self) -> dict[str, Any]:
        """Work that holds for every market that differs from this one only in `eased`."""
        return {}

    def _of_the_bids(self, name: str, make: Callable[[], T]) -> T:
        """It is large, so it is kept only for conflicts: each amendment has one to be proved."""
        made: T = self._shared.get(name) or make()
        if any(amount is None for amount in self.eased.values()):
            self._shared[name] = made
        return made

    def rate(self, supplier: str) -> Decimal:
        """The buyer's currency for one unit of a supplier's."""
        return self.terms.rate(self.offers[supplier].currency)

    def weights(self, supplier: str) -> tuple[Decimal, Mapping[str, Decimal]]:
        """The supplier's factor at its currency's rate, and its extras."""
        weighed = self.suppliers[supplier]
        return EXACT.multiply(weighed.factor, self.rate(supplier)), weighed.extra

    def applies(self, item: str, line: Line) -> bool:
        """See `BaseMarket`."""
        assert isinstance(line, TenderLine)
        volume, most = self.terms.item[item].volume, line.max_quantity
        return line.min_quantity <= volume and (most is None or volume <= most)

    def evaluate(self, plan: BasePlan) -> Evaluation:
        """A plan's lines, bills and cost. Refuses an infeasible one."""
        if not isinstance(plan, TenderPlan):
            raise RefusedError("wrong-market", "this plan is for another kind of market")
        for known, evaluation in self._last_priced:
            if known is plan:
                return evaluation
        evaluation = evaluate(self, plan)
        self._last_priced[:] = [(plan, evaluation)]
        return evaluation

    @cached_property
    def _last_priced(self) -> list[tuple[TenderPlan, Evaluation]]:
        """An award is asked for its value, its base and each supplier's part in turn."""
        return []

    def value(self, plan: BasePlan) -> Fraction:
        """See `BaseMarket`."""
        return -Fraction(self.evaluate(plan).cost)

    def base(self, plan: BasePlan) -> Fraction:
        """See `BaseMarket`, and `Evaluation.base`."""
        return Fraction(self.evaluate(plan).base)

    def spends(self, plan: BasePlan) -> dict[str, Fraction]:
        """After rebates."""
        return {name: Fraction(bill.spend) for name, bill in self.evaluate(plan).bills.items()}

    def spend_rules(self, plan: BasePlan) -> list[SpendRule]:
        """See `BaseMarket`."""
        return explanations.spend_rules(self, plan)

    def caps_escaped(self, supplier: str) -> list[str]:
        """See `BaseMarket`."""
        return explanations.caps_escaped(self, supplier)

    def easing(self, amendment: BaseAmendment) -> str:
        """See `BaseMarket`."""
        assert isinstance(amendment, Amendment)
        return explanations.easing(self, amendment)

    def yardstick(self) -> Yardstick:
        """A cost is at most all that is no price, plus the greatest factor times the base."""
        items = self.terms.item
        with localcontext(EXACT):
            unpriced = sum((i.volume * (i.reserve_price or ZERO) for i in items.values()), ZERO)
            for name, supplier in self.suppliers.items():
                unpriced += supplier.fixed_cost + sum(
                    supplier.extra[item] * span(items[item], line).most
                    for bid in self.offers[name].bids
                    for tier in bid.tiers
                    for item, line in tier.items()
                    if item in supplier.extra
                )
            factor = max([ONE, *(supplier.factor for supplier in self.suppliers.values())])
            return Yardstick(-unpriced, factor, grows=False)

    def program(self) -> TenderProgram:
        """The tender, exactly."""
        with no_collection():
            _ = self.limits  # which checks the size first
            # A copy of the market, or what is kept would hold its own keeper in a cycle.
            bids = self._of_the_bids("program", lambda: TenderProgram(replace(self)))
            return bids.limited(self)

    def repriced(self, prices: Mapping[str, Prices]) -> Self:
        """See `BaseMarket`. No limit depends on the standing prices."""
        market = super().repriced(prices)
        self._shared.clear()  # no amendment follows a round
        if "limits" in vars(self):
            vars(market)["limits"] = self.limits
        return market

    @no_collection()
    def hash(self) -> str:
        """Of the terms less what only informs, the offers at both prices, and what is eased."""
        eased = sorted(
            canonical([*requirement, None if amount is None else written(amount)]).decode()
            for requirement, amount in self.eased.items()
        )
        return digest("market", _list(*self._of_the_bids("bytes", self._bytes), canonical(eased)))

    def _bytes(self) -> tuple[bytes, bytes]:
        terms = {
            "items": [item.model_dump(exclude=_DECIDE_NOTHING) for item in self.terms.items],
            **self.terms.model_dump(include={"currency", "rates", "rules", "suppliers"}),
        }
        bids = [
            _list(canonical(supplier), self.offers[name].encoded, canonical(self._price_list(name)))
            for name, supplier in self.suppliers.items()
        ]
        return canonical(terms), _list(*bids)

    def with_eased(self, eased: Eased) -> Self:
        """The market with other amounts for some limits, or with None without them."""
        market = replace(self, eased={**self.eased, **eased})
        vars(market)["_shared"] = self._shared
        return market

    def with_only(self, kept: Iterable[Requirement]) -> Self:
        """The market with no limit but these."""
        dropped = {limit.requirement for limit in self.limits}.difference(kept)
        return self.with_eased(dict.fromkeys(dropped))

    def amended(self, amendment: BaseAmendment) -> Self:
        """See `BaseMarket`."""
        assert isinstance(amendment, Amendment)
        return self.with_eased({amendment.eased: amendment.amount})

    def conflict(self, amendment: BaseAmendment) -> Self:
        """See `BaseMarket`, and `amendments` for why this is enough."""
        assert isinstance(amendment, Amendment)
        eased, amount = amendment.eased, amendment.amount
        limits = {limit.requirement: limit for limit in self.limits}
        kept = {eased, *amendment.against}
        require(kept <= limits.keys(), "wrong-amendment", "it names a limit that the terms lack")
        old = limits[eased].amount
        require(
            amount < old if eased.side == "at_least" else amount > old,
            "wrong-amendment",
            f"an amendment may only ease {named(self.terms, eased)}",
        )
        alone = self.with_only(kept)
        alone.amended(amendment).evaluate(amendment.plan)
        return alone.with_eased({eased: one_notch_back(self.terms, limits[eased], amount)})

    def _price_list(self, name: str) -> dict[str, list[dict[str, str]]]:
        return {
            bid: [{item: written(price) for item, price in tier.items()} for tier in tiers]
            for bid, tiers in self.prices[name].items()
        }


def _list(*members: bytes) -> bytes:
    return b"[%b]" % b",".join(members)
