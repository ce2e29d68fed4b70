"""How near a tender's award comes to breaking each of the buyer's rules."""

from decimal import Decimal, localcontext
from fractions import Fraction

from bidproof.markets.presentation import rules_met
from bidproof.markets.tender.sentences import rule_sentence
from bidproof.values.figures import exact, money, percent
from bidproof.values.tables import Table
from rules.markets.tender.limits import Limit, in_words
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.pricing import Evaluation, Tally
from rules.values.numbers import EXACT

_HAIR = Fraction(1, 2000)
"""Whole units seldom meet a share exactly. Within this, it counts as at its limit."""


def rule_table(market: TenderMarket, award: Evaluation) -> Table:
    """A rule that is for each item or supplier is shown where it has least to spare."""
    tightest: dict[int, tuple[Fraction, str]] = {}
    with localcontext(EXACT):
        tally = Tally(market, award.lines)
        for limit in (limit for limit in market.limits if limit.requirement.rule):
            measured, whole, winners = tally.of(limit)
            if not whole or (limit.if_any and not winners):
                continue
            number = limit.requirement.rule or 0
            spare = Fraction(abs(measured - limit.amount * whole)) / Fraction(whole)
            if limit.share and spare < _HAIR:
                spare = Fraction(0)
            if number not in tightest or spare < tightest[number][0]:
                tightest[number] = spare, _reached(market, limit, measured, whole)
    eased = {requirement.rule for requirement in market.eased}
    rows = []
    for number, rule in enumerate(market.terms.rules, 1):
        spare, reached = tightest.get(number, (Fraction(1), "nothing that it measures"))
        asks = rule_sentence(rule) + ", but eased" * (number in eased)
        rows.append((rule.name, asks, reached, not spare))
    on_spend = any(rule.measure == "spend" for rule in market.terms.rules)
    return rules_met(rows, *["Rules on spend are counted at the opening prices."] * on_spend)


def _reached(market: TenderMarket, limit: Limit, measured: Decimal, whole: Decimal) -> str:
    amount = money(measured) if limit.measure == "spend" else exact(measured)
    if limit.share:
        amount = percent(Fraction(measured) / Fraction(whole))
    scope = " and ".join(name for name in limit.requirement[1:3] if name)
    eased = f", where it now asks for {in_words(limit)}" * (limit.requirement in market.eased)
    return amount + f" for {scope}" * bool(scope) + eased
