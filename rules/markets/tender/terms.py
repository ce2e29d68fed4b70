"""A tender's terms: the items, how suppliers are weighed, and the buyer's rules."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from rules.markets.measures import COST, Measure
from rules.markets.tender.quality import Score, factor_of
from rules.markets.terms import (
    MAX_SUPPLIERS,
    BaseSupplier,
    BaseTerms,
    Disclosure,
    Judging,
    Mechanism,
)
from rules.values.errors import RefusedError
from rules.values.models import Model, Name, Text, added, check_distinct, unknown
from rules.values.numbers import ONE, ZERO, Amount, Positive, Share, written

MAX_RULES = 10_000
MAX_SELECTED = 20_000_000
"""Over all rules, the items selected times the suppliers that are named or measured one by one."""
MAX_LIMITS = 2_000_000
"""A rule is a limit for each side, and for each item and supplier that it takes one by one."""

Tags = Annotated[tuple[Name, ...], Field(max_length=100)]
Selection = tuple[Name, ...] | None
"""Ids and tags, or None for all."""


class TenderMechanism(Mechanism):
    """By default, rounds go on for as long as each saves half a percent."""

    gamma: Positive = Decimal("0.005")
    alpha: Positive = Decimal("0.5")
    judging: Judging = "pooled"


class TenderItem(Model):
    """Something to be bought. Prices here are per unit, in the buyer's currency."""

    id: Name
    volume: Amount
    unit: Name = "unit"
    description: Text | None = None
    tags: Tags = ()
    step: Amount = ONE
    """Quantities are whole multiples of it; 0 means divisible."""
    max_volume: Amount | None = None
    reserve_price: Amount | None = None
    """The cost of each unit that is left unawarded. Without it, the volume must be covered."""
    ceiling_price: Amount | None = None
    baseline_price: Amount | None = None
    """Only for reporting savings."""
    load: Amount = ONE
    """What one unit takes from a pool."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.max_volume is not None and self.max_volume < self.volume:
            raise ValueError(f"the max_volume of {self.id!r} is below its volume")
        return self


class TenderSupplier(BaseSupplier):
    """What the buyer adds to a supplier's prices, to compare them with others'."""

    tags: Tags = ()
    fixed_cost: Amount = ZERO
    factor: Positive = ONE
    extra: dict[Name, Amount] = Field(default_factory=dict)
    """An amount for each unit, by item, in the buyer's currency."""
    quality: Score | None = added(None)
    """Given if, and only if, the terms have a `quality_weight`. It then fixes the factor."""

    def under(self, terms: BaseTerms) -> Self:
        """With the factor that its quality score gives, if none was stated."""
        weight = terms.quality_weight if isinstance(terms, TenderTerms) else None
        if weight is None or self.quality is None or "factor" in self.model_fields_set:
            return self
        return self.but(factor=factor_of(self.quality, weight))

    def check(self, terms: BaseTerms) -> None:
        """See `BaseSupplier`."""
        if not isinstance(terms, TenderTerms):
            raise RefusedError("wrong-market", "this supplier is for another kind of market")
        for item in self.extra:
            if item not in terms.item:
                raise RefusedError("unknown-item", f"extra: {unknown('item', item, terms.item)}")
        weight, score = terms.quality_weight, self.quality
        if weight is None and score is not None:
            raise RefusedError("wrong-factor", "quality: a score needs the terms' quality_weight")
        if weight is not None and score is None:
            raise RefusedError("wrong-factor", "quality: with a quality_weight, a score is needed")
        if weight and score is not None and self.factor != (due := factor_of(score, weight)):
            reason = f"factor: the quality score makes it {written(due)}; leave it out"
            raise RefusedError("wrong-factor", reason)

    def no_better_than(self, others: Iterable[BaseSupplier]) -> Self:
        """See `BaseSupplier`."""
        group = [one for one in (self, *others) if isinstance(one, TenderSupplier)]
        extra: dict[str, Decimal] = {}
        for one in group:
            extra |= {i: amount for i, amount in one.extra.items() if amount >= extra.get(i, ZERO)}
        return self.but(
            tags=(),
            fixed_cost=max(one.fixed_cost for one in group),
            factor=max(one.factor for one in group),
            extra=extra,
            quality=min((one.quality for one in group if one.quality is not None), default=None),
        )


class Rule(Model):
    """Limits on a measure of some items and suppliers, taken together or one by one."""

    name: Text
    measure: Literal["volume", "spend", "winners"]
    items: Selection = None
    suppliers: Selection = None
    each_item: StrictBool = False
    each_supplier: StrictBool = False
    at_least: Amount | None = None
    at_most: Amount | None = None
    share: StrictBool = False
    """Whether the limits are shares: of the items' volume, or of all spend on them."""
    if_any: StrictBool = False
    """Whether `at_least` binds only a supplier that gets something."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        limits = [limit for limit in (self.at_least, self.at_most) if limit is not None]
        absolute = self.measure != "winners" and not self.share
        for wrong, cause in (
            (not limits, "needs at_least or at_most"),
            (limits != sorted(limits), "has at_least above at_most"),
            (self.share and self.measure == "winners", "counts winners, which has no share"),
            (self.share and max(limits, default=0) > 1, "has a share above 1; 40% is 0.4"),
            (
                self.if_any and not (self.each_supplier and absolute),
                "has if_any, which needs each_supplier and a volume or spend that is no share",
            ),
        ):
            if wrong:
                raise ValueError(f"the rule {self.name!r} {cause}")
        return self

    @property
    def covers_everyone(self) -> bool:
        """Whether every supplier's lines for its items bear on it."""
        return self.suppliers is None or (self.share and self.measure == "spend")


class Selector:
    """Turns ids and tags into ids."""

    def __init__(self, kind: str, things: Iterable[TenderItem | TenderSupplier]) -> None:
        self._kind = kind
        self._named: dict[str, list[str]] = {}
        ids = []
        for thing in things:
            ids.append(thing.id)
            for name in {thing.id, *thing.tags}:
                self._named.setdefault(name, []).append(thing.id)
        self._all = tuple(sorted(ids))

    def __call__(self, selection: Selection) -> tuple[str, ...]:
        """The ids selected, sorted."""
        if selection is None:
            return self._all
        return tuple(sorted({id for name in set(selection) for id in self._named.get(name, ())}))

    def fault(self, selection: Selection) -> str | None:
        """What is wrong with a selection, if anything."""
        if selection == ():
            return f"selects no {self._kind}; leave it out to select all"
        for name in selection or ():
            if name not in self._named:
                return unknown(f"{self._kind} or tag", name, self._named)
        return None


class TenderTerms(BaseTerms):
    """What is bought, who is invited, the buyer's rules, and how the auction is run."""

    since: ClassVar[int] = 2
    measure: ClassVar[Measure] = COST

    kind: Literal["tender"] = "tender"
    mechanism: TenderMechanism = Field(default_factory=TenderMechanism)
    disclosure: Disclosure = "confidential"
    """Unless it is given, it is "open" for a tender that is `public` or has witnessed rounds."""
    rates: dict[Name, Positive] = Field(default_factory=dict)
    """The buyer's currency for one unit of another."""
    items: Annotated[tuple[TenderItem, ...], Field(min_length=1, max_length=100_000)]
    suppliers: Annotated[tuple[TenderSupplier, ...], Field(max_length=MAX_SUPPLIERS)] = ()
    rules: Annotated[tuple[Rule, ...], Field(max_length=MAX_RULES)] = ()
    quality_weight: Share | None = added(None)
    """If set, every supplier's factor follows from its quality score: see `quality`."""

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if "disclosure" not in self.model_fields_set and (self.public or not self.mechanism.pooled):
            vars(self)["disclosure"] = "open"
        return self._check_disclosure()

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        check_distinct("item", (item.id for item in self.items))
        check_distinct("supplier", (supplier.id for supplier in self.suppliers))
        if self.rates.get(self.currency, ONE) != ONE:
            raise ValueError(f"rates: {self.currency} is the buyer's own currency, whose rate is 1")
        vars(self)["suppliers"] = tuple(supplier.under(self) for supplier in self.suppliers)
        for number, supplier in enumerate(self.suppliers):
            try:
                supplier.check(self)
            except RefusedError as refusal:
                raise ValueError(f"suppliers[{number}].{refusal.reason}") from None
        self._check_rules(Selector("supplier", self.suppliers))
        return self

    def _check_rules(self, select_suppliers: Selector) -> None:
        if fault := self.oversized(select_suppliers):
            raise ValueError(fault)
        for number, rule in enumerate(self.rules):
            place = f"rules[{number}]"
            if fault := self.select_items.fault(rule.items):
                raise ValueError(f"{place}.items: {fault}")
            if fault := select_suppliers.fault(rule.suppliers):
                raise ValueError(f"{place}.suppliers: {fault}")
            if rule.measure == "winners" and rule.at_least:
                items = self.select_items(rule.items)
                for item in (item for item in items if not self.item[item].step):
                    raise ValueError(
                        f"{place}: a least number of winners needs a step for {item!r}, "
                        "or a speck of it would count"
                    )

    def oversized(self, select_suppliers: Selector) -> str | None:
        """Where the rules come to measure too much of these suppliers, if they do."""
        selected = limits = 0
        for number, rule in enumerate(self.rules):
            items = len(self.select_items(rule.items))
            suppliers = max(len(select_suppliers(rule.suppliers)), 1)
            selected += items * (suppliers if rule.each_supplier or rule.suppliers else 1)
            sides = (rule.at_least is not None) + (rule.at_most is not None)
            limits += sides * items**rule.each_item * suppliers**rule.each_supplier
            if selected > MAX_SELECTED:
                pairs = f"{MAX_SELECTED:,} pairs of item and supplier"
                return f"rules[{number}]: the rules measure more than {pairs}"
            if limits > MAX_LIMITS:
                return f"rules[{number}]: the rules set more than {MAX_LIMITS:,} single limits"
        return None

    @cached_property
    def rules_covering(self) -> Counter[str]:
        """By item, the rules that measure every supplier's lines for it."""
        selections = (rule.items for rule in self.rules if rule.covers_everyone)
        return Counter(item for selection in selections for item in self.select_items(selection))

    @cached_property
    def item(self) -> Mapping[str, TenderItem]:
        """The items by id."""
        return {item.id: item for item in self.items}

    @cached_property
    def invited(self) -> Mapping[str, TenderSupplier]:
        """The listed suppliers by id."""
        return {supplier.id: supplier for supplier in self.suppliers}

    @cached_property
    def select_items(self) -> Selector:
        """The items of a selection."""
        return Selector("item", self.items)

    def rate(self, currency: str | None) -> Decimal:
        """The buyer's currency for one unit of an offer's."""
        return ONE if currency in (None, self.currency) else self.rates[currency or ""]

    def volume_of(self, items: Sequence[str]) -> Decimal:
        """The sum of these items' volumes. The caller provides the exact context."""
        return sum((self.item[item].volume for item in items), ZERO)

    def ceiling(self) -> Decimal:
        """No plan costs less than nothing."""
        return ZERO
