"""The termination proof: a few signed entries that show an auction stopped when it had to.

The proof is the history's outline (see `rules.auction.outline`). The checker takes entries whose
signatures have been verified, and establishes from them alone:

1. every entry is this auction's, in order, and signed by the party whose it is to sign;
2. γ went down the ladder γ₀, αγ₀, …, by exact multiplication, one cut per quiet round;
3. the award after every other round gained at least that round's γ, and none is above the
   revenue ceiling;
4. the rounds are within Lemma 2's bound;
5. the auction ended at the first moment that it could, with γ below β or at the round limit, and
   in the opening and the last round every supplier acted or ran out of time;
6. no award is beaten by the one before it, or by a witness or challenge in the proof; and the
   final award is feasible, has its stated profit at the final prices, and leaves no challenge
   unanswered;
7. these are exactly the entries that the closing statement signed for.

It does not follow the transition function: it is a second, independent reading of the rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from rules.auction import statements as said
from rules.auction.shares import VALUE_PLACES, raised_by, stated
from rules.auction.stages import deadline_after
from rules.auction.statements import Entry
from rules.markets.market import BaseMarket
from rules.markets.terms import BaseTerms
from rules.termination.round_bound import most_gains
from rules.termination.rounds import Reading, Round, failed, need


@dataclass(frozen=True)
class Termination:
    """What a termination proof establishes."""

    auction: str
    terms: BaseTerms
    buyer: str
    host: str
    reason: said.EndReason
    rounds: int
    round_bound: int
    cuts: int
    gamma: Decimal
    revenue_ceiling: Decimal
    profit: Decimal | None
    silent: tuple[str, ...]
    """Suppliers whose time ran out in the last round."""
    last_entry: int


def check_termination(entries: Sequence[Entry]) -> Termination:
    """What the entries establish, or a RefusedError that says which step fails."""
    opening, ending = entries[0].statement.body, entries[-1].statement.body
    if not isinstance(opening, said.Opened) or not isinstance(ending, said.Ended):
        raise failed("it must run from an opening statement to a closing one")
    reading = Reading(entries[0], opening)
    for entry in entries[1:-1]:
        reading.take(entry)
    outline = reading.outline.hash
    reading.take(entries[-1])
    rounds, terms = reading.rounds, opening.terms

    bound = _check_progress(terms, rounds)
    market = reading.market()
    silent = _check_ending(reading, market, ending)
    final = _check_final_award(reading, market, ending, entries[-1].time)
    need(outline == ending.outline, "these are not the entries that the buyer signed for")
    return Termination(
        auction=entries[0].auction,
        terms=terms,
        buyer=entries[0].statement.signer,
        host=opening.host,
        reason=ending.reason,
        rounds=len(rounds) - 1,
        round_bound=bound,
        cuts=sum(one.cut for one in rounds),
        gamma=reading.gamma,
        revenue_ceiling=terms.ceiling(),
        profit=final,
        silent=silent,
        last_entry=entries[-1].index,
    )


def _check_progress(terms: BaseTerms, rounds: list[Round]) -> int:
    """Steps 3 and 4. Returns the bound: a disqualification restarts the count of gains."""
    ceiling = terms.ceiling()
    bound = len(terms.mechanism.ladder())
    for number, one in enumerate(rounds):
        need(one.closed_at is not None, f"round {number} was never closed")
        need(all(p <= ceiling for p in one.awards), f"round {number} passes the revenue ceiling")
        if one.base is None or one.restarted:
            bound += (number > 0) + (most_gains(terms, one.awards[-1]) if one.awards else 0)
        elif not one.cut:
            # Stated profits are rounded down, which can hide one unit in their last place on
            # either side; the one below is scaled by |1 − γ| at most.
            hidden = Fraction(1, 10**VALUE_PLACES) * Fraction(max(one.gamma, Decimal(1)))
            need(
                one.awards
                and one.awards[0]
                > raised_by(one.gamma, Fraction(one.base), Fraction(one.base)) - hidden,
                f"round {number} brought neither a cut of γ nor a gain of γ",
            )
    need(len(rounds) - 1 <= bound, f"{len(rounds) - 1} rounds are more than the bound of {bound}")
    return bound


def _check_ending(reading: Reading, market: BaseMarket, ending: said.Ended) -> tuple[str, ...]:
    """Step 5. Returns the suppliers that were silent in the last round."""
    mechanism, last, number = reading.terms.mechanism, reading.rounds[-1], len(reading.rounds) - 1
    holds = {
        "no-bids": not market.suppliers,
        "infeasible": reading.award is None and ending.certificate is not None,
        "converged": reading.gamma < mechanism.beta,
        "round-limit": reading.gamma >= mechanism.beta and number == mechanism.max_rounds,
    }
    need(holds[ending.reason], f"its entries do not bear out the reason {ending.reason!r}")
    _check_opening(reading)
    if not number or last.cut_short:
        return ()
    acts = [act for act, entry in reading.said.items() if entry.statement.round == number]
    need(len(dict(acts)) == len(acts), "a supplier acted twice in the last round")
    updated = any(slot == "update" for _, slot in acts)
    need(last.cut or updated or last.restarted, "the last round had neither an update nor a cut")
    silent = tuple(name for name in market.suppliers if name not in dict(acts))
    need(
        not silent or last.timed_out,
        f"{', '.join(silent)} neither passed in the last round, nor updated, nor ran out of time",
    )
    return silent


def _check_opening(reading: Reading) -> None:
    """Nobody who was admitted was shut out of the opening, or of revealing a sealed bid."""
    for name in reading.suppliers.keys() - reading.disqualified:
        if (entry := reading.said.get((name, "offer"))) is None:
            need(reading.opening_timed_out, f"{name} neither bid nor ran out of time")
        elif isinstance(entry.statement.body, said.Committed):
            need(reading.rounds[0].timed_out, f"{name} neither revealed nor ran out of time")


def _check_final_award(
    reading: Reading, market: BaseMarket, ending: said.Ended, time: int
) -> Decimal | None:
    """Step 6."""
    if ending.reason in ("no-bids", "infeasible"):
        return None
    if reading.award is None:
        raise failed("no award stands at the end")
    entry, award = reading.award
    reached = market.value(award.plan)
    need(stated(reached) == award.profit, "the final award's profit is wrong")
    # Updates that the proof leaves out only lowered prices further, so each floor holds.
    for body, shown, plans in reading.floors:
        for what, plan in plans:
            floor = shown.value(plan)
            matched = reached >= floor if body is award else body.profit >= stated(floor)
            need(matched, f"{what} beats the award that had to match it")
    need(not reading.unanswered, "it ended with a challenge unanswered")
    open_until = deadline_after(entry.time, reading.terms.schedule.challenge_seconds)
    need(time >= (open_until or 0), "it ended while the final award was open to challenge")
    return award.profit
