"""What-if from the buyer's page. The page keeps the results; nothing reaches the ledger."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from bidproof.server.pages.results.bids import market_so_far, open_bidders
from bidproof.server.pages.sight import Sight
from bidproof.solving.awards import Solving
from bidproof.studies.side_by_side import (
    Column,
    Question,
    answer,
    column_of,
    questions,
    solved_base,
)
from bidproof.studies.what_if import Case
from rules.markets.market import BaseMarket
from rules.values.errors import require
from solvers.interface import Solution

_SOLVING = Solving(time_limit=30)


def scenarios(sight: Sight) -> dict[str, Any]:
    """What can be asked, and a mark of the bids and the award that it would be asked of."""
    market = _market(sight)
    offered = questions(market) if market.suppliers else {}
    return {
        "basis": _basis(sight),
        "awarded": sight.overview.summary.award is not None,
        "seconds": _SOLVING.time_limit,
        "kinds": [
            {"name": kind, "choices": [{"name": x, "question": q.model_dump()} for x, q in some]}
            for kind, some in offered.items()
        ],
    }


def solve(sight: Sight, question: Question, in_worker: Callable[..., Any]) -> dict[str, Any]:
    """One scenario's column. The award itself has a second if the terms must be eased for it."""
    market, summary = _market(sight), sight.overview.summary
    require(market.suppliers, "no-standing-bid", "there is no bid yet to work a scenario out from")

    def make_base() -> tuple[Case, list[Column]]:
        if (award := summary.award) is None:
            solved: tuple[Case, list[Column]] = in_worker(solved_base, replace(market), _SOLVING)
            return solved
        solution = Solution(award.plan, award.value, award.bound if summary.is_proved else None)
        name = "The award" if summary.final else "The award as it stands"
        case = Case(name, market, solution)
        return case, [column_of(case)]

    base, columns = sight.memo.of("base case", [market, summary.award], make_base)
    if question != Question():
        bare = base._replace(market=replace(base.market))  # what it has cached need not travel
        columns = [in_worker(answer, bare, question, _SOLVING)]
    return {"basis": _basis(sight), "columns": [column.model_dump() for column in columns]}


def _market(sight: Sight) -> BaseMarket:
    """A round's new prices count once it has closed, as they do for the award."""
    state = sight.state
    offers = (bidder.offer for bidder in open_bidders(state))
    return sight.memo.of("market", [state.market, *offers], lambda: market_so_far(state))


def _basis(sight: Sight) -> str:
    """It outlasts a restart, and changes only with the prices, the terms or the award."""
    state = sight.state
    bids = [bidder.bid_at for bidder in open_bidders(state)]
    repriced = [one.number for one in sight.rounds if one.closed and one.who("update")]
    award = state.award_entry if sight.overview.summary.award else 0
    return str([bids, repriced, state.amendments, award])
