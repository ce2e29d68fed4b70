"""A manufacturer's limits, taken as rules: how a plan keeps them, and the market without them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from bidproof.markets.presentation import rules_met
from bidproof.markets.production.order_lines import order_lines
from bidproof.values.figures import exact, percent
from bidproof.values.tables import Table
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan

WINNERS, SHARES, MUST_WIN = "Most winners", "Greatest share of an item", "Who must win"
_AS_GOOD_AS_REACHED = Fraction(1, 10**5)
"""A plan's quantities are rounded, so it meets a limit on a share only very nearly."""


def rule_names(market: Market) -> list[str]:
    """Those that the terms set."""
    terms = market.terms
    shares = any(terms.max_share(item) for item in terms.item)
    given = {WINNERS: terms.limits.max_winners, SHARES: shares, MUST_WIN: market.must_win}
    return [name for name, limit in given.items() if limit]


def without_rules(market: Market, names: Collection[str]) -> Market:
    """The market without the limits of these names."""
    limits, items = market.terms.limits, market.terms.items
    if WINNERS in names:
        limits = limits.but(max_winners=None)
    if SHARES in names:
        limits, items = limits.but(max_share=None), tuple(x.but(max_share=None) for x in items)
    if MUST_WIN in names:
        limits = limits.but(must_win=(), must_win_volume=None)
    return replace(market, terms=market.terms.but(limits=limits, items=items))


def rule_table(market: Market, plan: Plan) -> Table:
    """The limit on shares is shown where it has least to spare."""
    rows, most, count = [], market.terms.limits.max_winners, len(plan.orders)
    if most:
        rows.append((WINNERS, f"At most {most}", str(count), count == most))
    if shares := _shares(market, plan):
        spare, asks, reached = min(shares)
        rows.append((SHARES, asks, reached, spare < _AS_GOOD_AS_REACHED))
    if market.must_win:
        rows.append((MUST_WIN, ", ".join(market.must_win), "Each of them wins", False))
    return rules_met(rows)


def _shares(market: Market, plan: Plan) -> list[tuple[Fraction, str, str]]:
    own: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    whole: dict[str, Fraction] = defaultdict(Fraction)
    for line in order_lines(market, plan):
        own[line.item, line.supplier] += line.volume
        whole[line.item] += line.volume
    return [
        (
            Fraction(most) - volume / whole[item],
            f"At most {exact(100 * most)}%",
            f"{percent(volume / whole[item])} for {item} and {name}",
        )
        for (item, name), volume in own.items()
        if (most := market.terms.max_share(item))
    ]
