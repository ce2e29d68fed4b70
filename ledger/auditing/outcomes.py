"""Remarks on what was awarded: gaps in money, what vouches for the last award, and the ending."""

from collections.abc import Mapping
from fractions import Fraction

from ledger.auditing.remarks import (
    SHORT,
    Remarks,
    because,
    figure,
    lasting,
    listed,
    money,
    stage_of,
    when,
)
from rules.auction import statements as said
from rules.auction.bidding import challenge_bar
from rules.auction.state import OPEN_STAGES, Award, State
from rules.auction.statements import Entry
from rules.markets.market import SpendRule

NOTABLE = Fraction(1, 100)
"""The share of a spend beyond which a gap draws a warning. One under a cent never does."""
OUT_OF_SCALE = 10
"""The ratio between the spend and what shares are measured against that draws one."""


class Outcomes:
    """Sees the buyer's valid entries."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._last: Entry | None = None
        """The last award."""
        self._proved = False

    def see(self, before: State, entry: Entry, after: State, *, proved: bool) -> None:
        """Take in one valid entry. `proved` says that its certificate was there, and held."""
        choice = self._remarks.choice
        match body := entry.statement.body:
            case said.Awarded():
                assert after.award is not None
                if self._last is None:
                    self._check_scale(entry, after, after.award)
                self._last, self._proved = entry, proved
                if proved:
                    self._check_gap(entry, after, after.award, body.reason)
            case said.Amended():
                eased = before.market.easing(body.amendment)
                choice(entry, "amended", f"The buyer eased {eased}. {because(body.reason)}")
            case said.Ended(reason="infeasible"):
                message = "The buyer ended the auction with no award, on a proof that no plan"
                choice(entry, "ended-infeasible", f"{message} meets the terms with these bids.")
            case said.Ended() if before.award:
                self._check_last(entry, before, before.award)
            case said.Cancelled():
                message = f"The buyer cancelled the auction. {self._standing(before)}"
                choice(entry, "cancelled", f"{message} {because(body.reason)}")
            case said.Lapsed():
                state = "the buyer's next step was due"
                if before.stage in OPEN_STAGES:
                    state = f"{stage_of(before)} had not been closed"
                message = f"The bids lapsed at {when(before.valid_until or 0)}, when {state}."
                choice(entry, "lapsed", f"{message} {self._standing(before)}")

    def conclude(self, state: State, late: Mapping[str, Entry]) -> list[SpendRule]:
        """Remark on the award that stands, and give its rules on spend at the standing prices."""
        if state.award is None or state.stage == "award-due" or self._last is None:
            return []
        rules = state.market.spend_rules(state.award.plan)
        for rule in (rule for rule in rules if not rule.kept):
            self._remarks.warn(
                self._last,
                "spend-rule-broken",
                f"At the award's own prices, {rule.rule} would fail: it asks for {rule.limit}, and "
                f"the spend comes to {rule.measured}. Such rules are kept at the opening prices.",
            )
        for name in (name for name in state.award.plan.winners if name in late):
            if escaped := state.market.caps_escaped(name):
                self._remarks.warn(
                    late[name],
                    "late-winner-uncapped",
                    f"{name} was admitted after bids had come in, and wins. It has no tag, so "
                    f"these limits on other suppliers do not bind it: {listed(escaped)}.",
                )
        return rules

    def _check_scale(self, entry: Entry, state: State, award: Award) -> None:
        """The buyer states the figures behind a base, and so could make every share mean little."""
        spend, base = _spend(state, award), max(abs(award.base), Fraction(1))
        mechanism = state.terms.mechanism
        message = (
            f"Steps, gaps and challenges are shares of {money(state, base)}, "
            f"but the award's spend is {money(state, spend)}."
        )
        finest = Fraction(min(mechanism.ladder(), default=0)) * base
        if spend >= 1 and (base > OUT_OF_SCALE * spend or finest > spend):
            message += " A share that looks small can hide, or refuse, a large cut in prices."
            self._remarks.warn(entry, "swollen-base", message)
        elif finest and spend > base and abs(state.market.base(award.plan)) > OUT_OF_SCALE * base:
            message += " Steps that small can take very many rounds."
            self._remarks.warn(entry, "shrunken-base", message)

    def _check_gap(self, entry: Entry, state: State, award: Award, reason: str | None) -> None:
        gap = Fraction(award.bound or 0) - award.value
        within = f"proved only to within {money(state, gap)} of the best plan"
        if reason and not award.is_proved(state.terms.mechanism):
            self._remarks.choice(
                entry,
                "wider-gap",
                f"The buyer published an award to {listed(award.plan.winners)} that is {within}, "
                f"which is wider than the terms demand. {because(reason)}",
            )
        if gap < Fraction(1, 100):
            return
        spends = state.market.spends(award.plan)
        whole = sum(spends.values(), Fraction(0))
        if gap > NOTABLE * whole:
            message = f"more than 1% of its spend of {money(state, whole)}"
            self._remarks.warn(entry, "gap-over-spend", f"This award is {within}: {message}.")
        elif small := [name for name, spend in spends.items() if gap > NOTABLE * spend]:
            message = listed(f"{name} ({money(state, spends[name])})" for name in small)
            message = f"This award is {within}: more than 1% of the spend with {message}."
            self._remarks.warn(entry, "gap-over-winner", message)

    def _check_last(self, entry: Entry, state: State, award: Award) -> None:
        """An award that is not proved rests on the suppliers' having been able to challenge it."""
        if self._proved and award.is_proved(state.terms.mechanism):
            return
        message = f"The final award, to {listed(award.plan.winners)}, is not proved to be the best"
        windowed = state.version.last_award_tested or state.terms.schedule.challenge_seconds
        tested = state.award_tested or state.terms.confidential  # by an auditor's search
        stood, waived = entry.time - state.award_time, not state.waiting_for()
        if not (tested or windowed):
            none = "suppliers had no round and no window in which to challenge it"
            self._remarks.warn(entry, "untested-award", f"{message}, and {none}.")
        elif not tested and stood < SHORT and not (state.needs_window and waived):
            little = f"was open to challenge for only {lasting(stood)}"
            self._remarks.warn(entry, "short-window", f"{message}, and {little}.")
        margin, spend = challenge_bar(state) - award.value, _spend(state, award)
        if margin > NOTABLE * max(spend, Fraction(1)):
            self._remarks.warn(
                entry,
                "hard-to-challenge",
                f"{message}, and a challenge had to beat it by {money(state, margin)}: "
                f"more than 1% of its spend of {money(state, spend)}.",
            )

    def _standing(self, state: State) -> str:
        if state.award is None:
            return "No award stood."
        winners, value = listed(state.award.plan.winners), figure(state, state.award.value)
        return f"The award to {winners}, at {value}, is void."


def _spend(state: State, award: Award) -> Fraction:
    return sum(state.market.spends(award.plan).values(), Fraction(0))
