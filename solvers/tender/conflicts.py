"""Why no plan exists, as smallest sets of limits, and the least that one of them must give way."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

from rules.markets.plans import BasePlan
from rules.markets.tender.amendments import Amendment, notch
from rules.markets.tender.limits import Limit, in_words, named
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderBid, TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.pricing import Tally
from rules.optimality.certificate import Certificate
from rules.values.encoding import canonical
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown
from rules.values.numbers import EXACT, written
from solvers.interface import TIMED_OUT, Conflict, Effort, Problem
from solvers.search.milp.proofs import rows_used
from solvers.tender.formulation import Formulation
from solvers.tender.search import TenderSearch
from solvers.watch import Watch

_MOST_SHORTFALLS = 25
"""Each takes a few searches, so beyond so many a conflict is only named."""


def conflicts_of(market: TenderMarket, watch: Watch) -> tuple[Conflict, ...]:
    """Disjoint smallest conflicts, until the rest has a plan or the time is up."""
    finder, found, described = _Finder(market, watch), [], []
    with suppress(RefusedError):
        for conflict in finder.disjoint():
            found.append(conflict)
    position = {limit.requirement: n for n, limit in enumerate(market.limits)}
    found.sort(key=lambda conflict: position[conflict[0].requirement])
    for number, conflict in enumerate(found):
        words = [f"{named(market.terms, x.requirement)} asks for {in_words(x)}" for x in conflict]
        volumes = [limit for limit in conflict if limit.requirement.rule is None]
        if len(volumes) == len(conflict) == 1 and number < _MOST_SHORTFALLS:
            with suppress(RefusedError):
                most = finder.least_easing(conflict, volumes[0])[0]
                short = written(EXACT.subtract(volumes[0].amount, most))
                words[0] += f", and the bids can supply {written(most)}, which is {short} short"
        items = tuple(limit.items[0] for limit in volumes)
        numbers = dict.fromkeys(limit.requirement.rule for limit in conflict)
        rules = tuple(market.terms.rules[n - 1].name for n in numbers if n is not None)
        described.append(Conflict(items, tuple(words), rules))
    return tuple(described)


def amendments_of(
    market: TenderMarket, effort: Effort, ease: str | None
) -> Iterator[tuple[Amendment, bytes]]:
    """See `solvers.kinds.least_amendments`. Each has the whole of the effort's time."""
    terms = market.terms
    names = [*terms.item, *(rule.name for rule in terms.rules)]
    if ease is not None and ease not in names:
        raise InputError(unknown("rule or item", ease, names))

    def preferred(limit: Limit) -> bool:
        rule = limit.requirement.rule
        return ease == (limit.items[0] if rule is None else terms.rules[rule - 1].name)

    def next_conflicts(finder: _Finder) -> list[list[Limit]]:
        first, left = list[list[Limit]](), market.limits
        while conflicts := finder.some(left):
            if wanted := [conflict for conflict in conflicts if any(map(preferred, conflict))]:
                return wanted
            first = first or conflicts
            if ease is None:
                break
            left = _without(left, [conflict[-1] for conflict in conflicts])
        return first

    known: list[list[Limit]] = []  # several only if each is of one limit, so none mends another
    while True:
        with (watch := Watch(effort)).catching_interrupts():
            finder = _Finder(market, watch)
            if not (known := known or next_conflicts(finder)):
                return
            conflict = known.pop(0)
            # Rules come after volumes, so the last limit is a rule if any is.
            found = finder.amendment(conflict, max(reversed(conflict), key=preferred))
        yield found
        market = market.amended(found[0])


class _Finder:
    """Asks of sets of limits whether some plan keeps them. Refuses if it cannot tell."""

    def __init__(self, market: TenderMarket, watch: Watch) -> None:
        self._market, self._watch = market, watch

    def decided(self, market: TenderMarket) -> TenderSearch:
        """A search that has found a plan, or proved that there is none."""
        effort = Effort()
        search = TenderSearch(
            Formulation(Problem(market), effort), effort, self._watch, any_plan=True
        )
        if not search.meter.stop():
            search.search.run(polish=False)
        if search.best is None and not search.infeasible:
            reason = self._watch.warning(gap_missed=False)
            raise RefusedError(
                TIMED_OUT if reason else "undecided",
                f"no conflict is proved, since {reason or 'the limits are missed by only a hair'}",
            )
        return search

    def amendment(self, conflict: list[Limit], limit: Limit) -> tuple[Amendment, bytes]:
        """The least easing of one limit of a conflict, with its certificate."""
        amount, plan = self.least_easing(conflict, limit)
        assert isinstance(plan, TenderPlan)
        against = tuple(other.requirement for other in _without(conflict, [limit]))
        amendment = Amendment(eased=limit.requirement, amount=amount, against=against, plan=plan)
        market = self._market.conflict(amendment)
        plain = None if against else _by_its_row(market, limit)
        return amendment, plain or self.decided(market).certificate(market.hash())[1]

    def disjoint(self) -> Iterator[list[Limit]]:
        """Smallest conflicts that share no limit."""
        left = self._market.limits
        while conflicts := self.some(left):
            yield from conflicts
            left = _without(left, [limit for conflict in conflicts for limit in conflict])

    def some(self, limits: list[Limit]) -> list[list[Limit]]:
        """All limits that are plainly impossible alone; or else one smallest conflict, if any."""
        search = self._keeping(limits)
        if search.best:
            return []
        row_of = search.formulation.program.row_of
        impossible = set(search.formulation.milp.impossible().tolist())
        if alone := [[limit] for limit in limits if row_of[limit.requirement] in impossible]:
            return alone
        needed: list[Limit] = []
        open_ = _used(search, limits)
        while open_:
            limit = open_.pop()
            if (search := self._keeping([*open_, *needed])).best:
                needed.insert(0, limit)
            else:
                open_ = _used(search, open_)
        return [needed]

    def least_easing(self, conflict: list[Limit], limit: Limit) -> tuple[Decimal, BasePlan]:
        """The nearest whole number of notches at which a conflict has a plan, by halving."""
        market, others = self._market, _without(conflict, [limit])
        step = notch(market.terms, limit)
        notches = Fraction(limit.amount) / Fraction(step)
        finder = _Finder(_bids_for(market, conflict), self._watch)
        free = finder._keeping(others)
        assert free.best is not None
        plan = free.best.plan
        if limit.requirement.side == "at_least":
            good, bad = 0, math.ceil(notches)
        else:
            with localcontext(EXACT):
                lines = free.formulation.market.evaluate(plan).lines
                measured, whole, _ = Tally(market, lines).of(limit)
            if not whole:
                raise RefusedError("undecided", "no share of a volume of 0 allows a plan")
            good = math.ceil(Fraction(measured) / Fraction(whole) / Fraction(step))
            bad = math.floor(notches)
        # Most often nothing at all is to be had, which the first try then shows.
        middle = 1 if good == 0 else (good + bad) // 2
        while abs(good - bad) > 1:
            eased = limit._replace(amount=EXACT.multiply(step, middle))
            if found := finder._keeping([*others, eased]).best:
                good, plan = middle, found.plan
            else:
                bad = middle
            middle = (good + bad) // 2
        return Decimal(written(EXACT.multiply(step, good))), plan

    def _keeping(self, limits: Sequence[Limit]) -> TenderSearch:
        dropped = dict.fromkeys(limit.requirement for limit in self._market.limits)
        kept = {limit.requirement: limit.amount for limit in limits}
        return self.decided(_bids_for(self._market, limits).with_eased(dropped | kept))


def _bids_for(market: TenderMarket, limits: Sequence[Limit]) -> TenderMarket:
    """A bid for none of the limits' items cannot help to keep them, so it is left out."""
    items = set[str]().union(*{limit.items for limit in limits})

    def bids(offer: TenderOffer) -> tuple[TenderBid, ...]:
        if offer.lines_by_item.keys().isdisjoint(items):
            return ()
        return tuple(bid for bid in offer.bids if not items.isdisjoint(bid.tiers[0]))

    return replace(market, offers={name: x.but(bids=bids(x)) for name, x in market.offers.items()})


def _by_its_row(market: TenderMarket, limit: Limit) -> bytes | None:
    """A certificate that takes no search, if the columns' bounds alone rule out a limit's row."""
    program = market.program()
    number = program.row_of[limit.requirement]
    (terms, most), bounds = program.rows[number], program.bounds
    with localcontext(EXACT):
        if sum(value * bounds[column][value < 0] for column, value in terms.items()) <= most:
            return None
    tree = (f"empty {number} 1",)
    return canonical(Certificate(version=2, market=market.hash(), bound=None, cuts=(), tree=tree))


def _used(search: TenderSearch, limits: list[Limit]) -> list[Limit]:
    """Those on which a proof of infeasibility rests."""
    rows, row_of = set(rows_used(search.search).tolist()), search.formulation.program.row_of
    return [limit for limit in limits if row_of[limit.requirement] in rows]


def _without(limits: list[Limit], dropped: list[Limit]) -> list[Limit]:
    gone = {limit.requirement for limit in dropped}
    return [limit for limit in limits if limit.requirement not in gone]
