"""Lemma 2: an auction cannot go on for ever, and this is the most rounds that it can take."""

from decimal import Context, Decimal, localcontext
from fractions import Fraction

from rules.markets.terms import BaseTerms
from rules.values.numbers import ONE, round_down


def most_gains(terms: BaseTerms, profit: Fraction | Decimal) -> int:
    """Equations (35)–(36): the most rounds with an update that can follow such an award.

    Each gains at least γ · max(|profit|, 1), for the ladder's last γ, and none passes the
    ceiling. So below −1 and above 1 the profit moves by a factor of 1 + γ or more, and in
    between by γ or more.
    """
    ladder = terms.mechanism.ladder()
    if not ladder:
        return 0
    start, ceiling = round_down(profit, 30), terms.ceiling()
    with localcontext(Context(120)):
        gamma, slack = ladder[-1], Decimal("1e-40")
        step = (1 + gamma).ln()
        rounds = 0
        if start < -1:
            rounds += int((-start).ln() / step + slack) + 1
        if start < 1:
            rounds += int((1 - max(start, -ONE)) / gamma + slack) + 1
        if ceiling > max(start, ONE):
            rounds += int((ceiling / max(start, ONE)).ln() / step + slack)
    return rounds


def most_rounds(terms: BaseTerms, opening_profit: Fraction | Decimal) -> int:
    """Equation (37): the rounds that gain, and one for each cut. The round limit is ignored."""
    return most_gains(terms, opening_profit) + len(terms.mechanism.ladder())
