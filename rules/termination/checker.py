"""The termination proof: a few signed entries that show an auction stopped when it had to.

The proof is the history's outline (see `rules.auction.outline`). The checker takes entries whose
signatures have been verified, and establishes from them alone:

1. every entry is this auction's, in order, and signed by the party whose it is to sign; the
   clerk kept to its powers; and hidden terms are those that the invitation was made from;
2. γ went down the ladder γ₀, αγ₀, …, by exact multiplication, one cut for each round that did not
   gain it, unless a challenge took the cut back;
3. the award after every other round gained at least that round's γ, and none passes the ceiling;
4. the rounds are within Lemma 2's bound;
5. the auction ended at the first moment that it could, with no round owed: with γ below β, after
   a pooled round in which nobody moved, or at the round limit; and in the opening and the last
   round every supplier acted or ran out of time;
6. no award is beaten by the one before it, or by a witness or challenge in the proof; and the
   final award is feasible, has its stated figures at the final prices, leaves no challenge
   or update unanswered, and from version 2 is proved or was open to challenge, or in a
   confidential auction searched by an auditor; and the end waited for the auditors that it had to;
7. these are exactly the entries that the closing statement signed for.

It does not follow the transition function: it is a second, independent reading of the rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from rules.auction import statements as said
from rules.auction.shares import VALUE_PLACES, raised_by, stated
from rules.auction.stages import deadline_after
from rules.auction.state import Award
from rules.auction.statements import Entry
from rules.markets.market import BaseMarket, Yardstick
from rules.markets.terms import BaseTerms
from rules.termination.reading import Reading
from rules.termination.round_bound import VALUE_ITSELF, most_gains
from rules.termination.rounds import Round, failed, need

Vouched = Literal["proof", "round", "window", "waivers", "search"]
"""What stands behind the final award: its claimed gap, how it was open to challenge, or an
auditor's search."""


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
    ceiling: Decimal
    value: Decimal | None
    """The final award's."""
    silent: tuple[str, ...]
    """Suppliers whose time ran out in the last round."""
    moved: bool
    """Whether anyone lowered a price in the last round."""
    cut_short: bool
    """Whether a disqualification ended the last round, as version 1 allows."""
    last_entry: int
    rules_version: int
    restores: int
    """Cuts that a challenge took back. `cuts` leaves them out."""
    restarts: int
    """Rounds in or after which a supplier was removed, or the terms were amended."""
    vouched: Vouched | None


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
    rounds, terms = reading.rounds, reading.terms

    bound = _check_progress(reading)
    market = reading.market()
    silent = _check_ending(reading, market, ending)
    final, vouched = _check_final_award(reading, market, ending, entries[-1].time)
    valid_until = entries[0].time + 1000 * terms.schedule.validity
    need(entries[-1].time < valid_until or not reading.version.bids_lapse, "the bids had lapsed")
    need(outline == ending.outline, "these are not the entries that the buyer signed for")
    return Termination(
        auction=entries[0].auction,
        terms=terms,
        buyer=entries[0].statement.signer,
        host=opening.host,
        reason=ending.reason,
        rounds=len(rounds) - 1,
        round_bound=bound,
        cuts=sum(one.cut - one.restored for one in rounds),
        gamma=reading.gamma,
        ceiling=terms.ceiling(),
        value=final,
        silent=silent,
        moved=any(slot == "update" for _, slot in _acts(reading)),
        cut_short=rounds[-1].cut_short,
        last_entry=entries[-1].index,
        rules_version=reading.version.number,
        restores=sum(one.restored for one in rounds),
        restarts=sum(one.restarted for one in rounds),
        vouched=vouched,
    )


def _check_progress(reading: Reading) -> int:
    """Steps 3 and 4. Returns the bound: an intervention restarts the count of gains."""
    terms, rounds, version = reading.terms, reading.rounds, reading.version
    ladder = terms.mechanism.ladder()
    bound = len(ladder) + (bool(ladder) and terms.mechanism.pooled)
    yardstick = VALUE_ITSELF
    for number, one in enumerate(rounds):
        need(one.closed_at is not None, f"round {number} was never closed")
        under = all(award.body.value <= terms.ceiling() for award in one.awards)
        need(under, f"round {number} passes the ceiling")
        bound += 2 * one.restored  # this round, and the cut that is made again
        if one.start is None or one.restarted:
            bound += (number > 0) + (one.restarted and version.removal_costs_no_turn)
            if one.awards:
                yardstick = (
                    one.awards[-1].market.yardstick() if version.shares_of_base else yardstick
                )
                bound += most_gains(terms, one.awards[-1].body.value, yardstick)
        elif one.restored:
            gained = one.awards and _gain(rounds[number - 1], one.awards[0].body, yardstick) >= 0
            need(gained, f"round {number} took back a cut, and shows no gain of γ")
        elif one.cut:
            hid = terms.mechanism.pooled and not (
                one.judged and _gain(one, one.judged, yardstick) <= 0
            )
            need(not hid, f"γ was cut after round {number}, which gained it")
        elif one.gamma >= terms.mechanism.beta and not (one is rounds[-1] and _is_quiet(reading)):
            judged = one.awards[-1 if terms.mechanism.pooled else 0].body if one.awards else None
            need(
                judged and _gain(one, judged, yardstick) >= 0,
                f"round {number} brought neither a cut of γ nor a gain of γ",
            )
    need(len(rounds) - 1 <= bound, f"{len(rounds) - 1} rounds are more than the bound of {bound}")
    return bound


def _gain(one: Round, award: said.Awarded, yardstick: Yardstick) -> int:
    """1 if an award gained more than a round's γ, −1 if less, and 0 if rounding hides which.

    Stated figures are rounded down, which hides under one unit in the last place of each.
    """
    assert one.start is not None
    start, unit = Fraction(one.start.value), Fraction(1, 10**VALUE_PLACES)
    base, hidden = start, unit * Fraction(max(one.gamma, Decimal(1)))
    if one.start.base is not None:
        base, hidden = Fraction(one.start.base), unit * (1 + Fraction(one.gamma))
        beyond = start - Fraction(yardstick.pivot)
        least = (abs(beyond) if yardstick.grows else -beyond) - unit
        need(base + unit >= least / Fraction(yardstick.scale), "an award's base is too small")
    over = Fraction(award.value) - raised_by(one.gamma, start, base)
    return (over >= hidden) - (over <= -hidden)


def _acts(reading: Reading, *, after: int = 0) -> list[tuple[str, str]]:
    """The updates and passes of the last round."""
    number, said_ = len(reading.rounds) - 1, reading.said.items()
    return [act for act, e in said_ if e.statement.round == number and e.index > after]


def _is_quiet(reading: Reading) -> bool:
    """Whether the last round was pooled, and closed with no update and no challenge."""
    last = reading.rounds[-1]
    moved = last.challenged or any(slot == "update" for _, slot in _acts(reading))
    return reading.terms.mechanism.pooled and last.start is not None and not moved


def _check_ending(reading: Reading, market: BaseMarket, ending: said.Ended) -> tuple[str, ...]:
    """Step 5. Returns the suppliers that were silent in the last round."""
    mechanism, last, number = reading.terms.mechanism, reading.rounds[-1], len(reading.rounds) - 1
    converged, extras = reading.gamma < mechanism.beta, reading.extras
    final_due = mechanism.pooled and converged and last.cut
    at_limit = mechanism.max_rounds and number >= mechanism.max_rounds + extras.owed_beyond_limit
    holds = {
        "no-bids": not market.suppliers,
        "infeasible": reading.award is None and ending.certificate is not None,
        "converged": converged and not final_due and not extras.owed,
        "quiet": _is_quiet(reading) and not converged and not extras.owed,
        "round-limit": at_limit and (final_due or not converged) and not extras.owed,
    }
    need(holds[ending.reason], f"its entries do not bear out the reason {ending.reason!r}")
    _check_opening(reading)
    if not number or last.cut_short:
        return ()
    acts = _acts(reading, after=last.reopened_at)
    need(len(dict(acts)) == len(acts), "a supplier acted twice in the last round")
    updated = any(slot == "update" for _, slot in _acts(reading))
    explained = last.cut or last.restarted or mechanism.pooled or last.gamma < mechanism.beta
    need(updated or explained, "the last round had neither an update nor a cut")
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
) -> tuple[Decimal | None, Vouched | None]:
    """Step 6."""
    if ending.reason in ("no-bids", "infeasible"):
        return None, None
    if (final := reading.award) is None:
        raise failed("no award stands at the end")
    body, terms = final.body, reading.terms
    reached = market.value(body.plan)
    base = market.base(body.plan) if reading.version.shares_of_base else reached
    need(stated(reached) == body.value, f"the final award's {terms.measure.noun} is wrong")
    need(body.base in (None, stated(abs(base))), "the final award's base is wrong")
    # Updates that the proof leaves out only lowered prices further, so each floor holds.
    for award in (award for one in reading.rounds for award in one.awards):
        for what, plan in award.floors:
            floor = award.market.value(plan)
            matched = reached >= floor if award is final else award.body.value >= stated(floor)
            need(matched, f"{what} beats the award that had to match it")
    need(not reading.unanswered, "it ended with a challenge unanswered")
    need(not reading.unweighed, "it ended with no award for the last updates")

    mechanism, seconds = terms.mechanism, terms.schedule.challenge_seconds
    bound = terms.measure.figure(body.optimality.bound) if body.optimality else None
    need(bound is None or bound >= reached, "the final award beats its own bound")
    vouched: Vouched | None = "window" if seconds else None
    if Award(body.plan, reached, base, body.optimality, bound).is_proved(mechanism):
        vouched = "proof"
    elif mechanism.demands_proof and not (mechanism.pooled and body.reason):
        raise failed("the final award's gap is wider than the terms allow")
    elif final.entry.statement.signer != reading.first.statement.signer:
        raise failed("the clerk's final award is not proved within the terms' gap")
    elif terms.confidential:
        need(reading.officers.searched(final.entry), "no auditor searched for a better final award")
        vouched = "search"
    elif final.entry.statement.round < len(reading.rounds) - 1:
        vouched = "round"
    elif reading.version.last_award_tested:
        waived = market.suppliers.keys() <= reading.waived
        vouched, seconds = ("waivers", None) if waived else ("window", terms.schedule.window)
    open_until = deadline_after(final.entry.time, seconds)
    need(time >= (open_until or 0), "it ended while the final award was open to challenge")
    reading.officers.check_end(reading.stage_began, time)
    return body.value, vouched
