"""What stands around every view of an auction: its name, its stage, and who is reading."""

from dataclasses import asdict
from typing import Any

from bidproof.checking.notice_text import notice_tables, notice_words
from bidproof.checking.status import stage_in_words
from bidproof.markets.kinds import kind_of, words_of
from bidproof.server.pages.sight import Sight
from bidproof.server.sample import is_sample
from bidproof.values.figures import percent
from bidproof.values.measured import figure_in
from bidproof.web.rendering import render
from ledger.following.share import OwnState

_TITLES = {"opening": "Opening", "revealing": "Revealing", "ended": "Ended"}


def frame(sight: Sight) -> dict[str, Any]:
    """It is small whatever the auction's size, since a page asks for it after every entry."""
    state, status, terms = sight.state, sight.status, sight.state.terms
    required = figure_in(status, terms.measure, "required_{}")
    if status.final_round and terms.mechanism.pooled:
        required = None  # nothing follows, whatever it gains
    return {
        "auction": state.auction,
        "role": sight.role,
        "heading": terms.title,
        "buyer_name": terms.buyer_name,
        "kind": kind_of(terms).name,
        "currency": terms.currency,
        "words": asdict(words_of(terms)),
        "version": state.version.number,
        "confidential": terms.confidential,
        "pooled": terms.mechanism.pooled,
        "sealed": terms.sealed,
        "sample": sight.role == "buyer" and is_sample(terms),
        "stage": state.stage,
        "round": state.round,
        "anchor": state.anchor,
        "title": stage_title(state.stage, state.round),
        "subtitle": _subtitle(sight),
        "deadline": state.deadline,
        "valid_until": None if state.ending else state.valid_until,
        "ending": status.ending,
        "required": None if required is None else f"{required:f}",
        "clarifications": len(status.clarifications),
        "unanswered": sum(not one.answered for one in status.questions) if sight.sees_all else 0,
        "me": _me(sight, sight.name) if sight.name else None,
    }


def stage_title(stage: str, round: int) -> str:
    """A stage in a word or two."""
    return _TITLES.get(stage, f"Round {round}" if round else "Opening closed")


def terms(sight: Sight) -> dict[str, Any]:
    """As far as the reader may see them. They never change."""
    return {"terms": sight.state.terms.model_dump()}


def overview(sight: Sight) -> dict[str, Any]:
    """The award and the rounds as markup or, for a supplier that has only a share, its notice."""
    state, status = sight.state, sight.status
    if isinstance(state, OwnState):
        words, tables = notice_words(status), notice_tables(state.notice, state.terms)
        return {"overview": render("notice.html", words=words, tables=tables)}
    return {"overview": render("live.html", view=sight.overview)}


def _me(sight: Sight, name: str) -> dict[str, Any]:
    state, bidder = sight.state, sight.state.bidders[name]
    standing = next(one.standing for one in sight.status.suppliers if one.id == name)
    if isinstance(state, OwnState):
        awarded = state.notice.position is not None
    else:
        awarded = state.award is not None and state.stage != "award-due"
    return {
        "name": name,
        "standing": standing if awarded or standing in ("out", "disqualified") else None,
        "expected": name in state.expected(),
        "acted": name in state.acted,
        "revision": bidder.revision,
        "commitment": bidder.commitment,
    }


def _subtitle(sight: Sight) -> str:
    state, status = sight.state, sight.status
    if state.stage != "round":
        return stage_in_words(status, state.terms)
    letter = " (γ)" * (words_of(state.terms).step == "γ")
    step = f"minimum step{letter} is {percent(state.gamma)}"
    if not status.final_round:
        return step
    return "the final round" if state.terms.mechanism.pooled else f"the final round; {step}"
