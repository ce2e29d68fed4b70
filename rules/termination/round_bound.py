"""Lemma 2: an auction cannot go on for ever, and this is the most rounds that it can take."""

from decimal import Context, Decimal, localcontext
from fractions import Fraction

from rules.markets.market import Yardstick
from rules.markets.terms import BaseTerms
from rules.values.numbers import ONE, round_down

VALUE_ITSELF = Yardstick()


def most_gains(
    terms: BaseTerms, value: Fraction | Decimal, yardstick: Yardstick = VALUE_ITSELF
) -> int:
    """Equations (35)–(36): the most rounds that gain γ and can follow an award of this value.

    Each gains at least γ · max(|base|, 1), for the ladder's last γ, and none passes the ceiling.
    Measure the value from the yardstick's pivot, and both it and γ in units of its scale. Then
    below −1 the value moves by a factor of 1 + γ or more, and so it does above 1 if the base
    grows with it. Elsewhere it moves by γ or more.
    """
    ladder = terms.mechanism.ladder()
    if not ladder:
        return 0
    with localcontext(Context(120)):
        pivot, scale, grows = yardstick
        start, ceiling = ((x - pivot) / scale for x in (round_down(value, 30), terms.ceiling()))
        gamma, slack = ladder[-1] / scale, Decimal("1e-40")
        step, flat_to = (1 + gamma).ln(), ONE if grows else ceiling
        rounds = 0
        if start < -1:
            rounds += int((-start).ln() / step + slack) + 1
        if start < flat_to:
            rounds += int((flat_to - max(start, -ONE)) / gamma + slack) + 1
        if ceiling > max(start, flat_to):
            rounds += int((ceiling / max(start, ONE)).ln() / step + slack)
    return rounds


def most_rounds(
    terms: BaseTerms, opening_value: Fraction | Decimal, yardstick: Yardstick = VALUE_ITSELF
) -> int:
    """Equation (37): the rounds that gain, one for each cut, and if they are pooled a last one.

    The round limit is ignored, and so are the rounds that an intervention adds.
    """
    ladder = terms.mechanism.ladder()
    last = bool(ladder) and terms.mechanism.pooled
    return most_gains(terms, opening_value, yardstick) + len(ladder) + last
