"""The routes by which a supplier gets its sheet, tries prices, and looks for a better award.

Each search runs in a worker, on the prices of closed rounds, and nothing of it is recorded.
"""

from functools import partial
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from starlette.concurrency import run_in_threadpool

from bidproof.files.bid_sheets import bid_sheet_bytes
from bidproof.markets.kinds import presentation_of
from bidproof.parties.challenges import better_plan
from bidproof.server.api import Id, service_of, takes
from bidproof.server.pages.parts import SUPPLIER, Audience
from bidproof.server.pages.requests import asked, in_turn, sight_of
from bidproof.server.pages.tables import page_table
from bidproof.server.service import Service
from bidproof.sheets.bid_sheet import expected_of
from bidproof.solving.awards import Solving
from bidproof.solving.price_to_beat import least_even_cut
from bidproof.solving.witnesses import PriceList, witnessed
from bidproof.values.documents import document_of, validated
from bidproof.values.figures import money, percent
from rules.auction.bidding import check_update, require_turn
from rules.auction.state import State
from rules.markets.offers import repriced_tiers
from rules.markets.plans import BasePlan
from rules.values.errors import InputError, require
from rules.values.models import Name, unknown
from rules.values.numbers import round_up

_TRIAL_BYTES = 4 * 2**20
_TRIAL = Solving(time_limit=15)
_ONE_OF_SEVERAL = Solving(time_limit=6)
_OPENLY_BIDDING = Audience(
    "a supplier with a standing bid in an auction that is not confidential",
    lambda sight: sight.name in sight.state.market.suppliers and not sight.state.terms.confidential,
)
router = APIRouter(prefix="/v1")


class _Cutting(PriceList):
    """Prices to start from, and the bids to cut."""

    bids: tuple[Name, ...]


@router.get("/auctions/{auction}/bid-sheet", response_class=Response)
def bid_sheet(request: Request, auction: Id, form: Literal["csv", "xlsx"] = "csv") -> Response:
    """What `bidproof sheet` writes. It is for the page, and not for programs."""
    sight = sight_of(request, auction, SUPPLIER, cost=10)
    assert sight.name is not None
    offer = expected_of(sight.state, sight.name).last
    write = partial(bid_sheet_bytes, form, sight.state, sight.name, offer, None)
    return Response(in_turn(request, "page", write), media_type="application/octet-stream")


@router.post(
    "/auctions/{auction}/trials",
    openapi_extra=takes("`prices`: the supplier's whole price list.", "application/json"),
)
async def trial(request: Request, auction: Id) -> Response:
    """The `witness` for new prices and its `profit` or `cost`, or their shortfall. Not recorded."""
    service = service_of(request)
    caller = service.caller(request)
    party = await run_in_threadpool(service.gate.admit_speaker, caller, auction)
    require(party.role == "supplier", "wrong-role", "only a supplier tries prices")
    body = await service.body(request, caller, _TRIAL_BYTES)
    with service.turns.of(caller.key, "trial"):  # which never waits
        return await run_in_threadpool(_try, service, auction, party.name, body)


@router.post(
    "/auctions/{auction}/least-cut",
    openapi_extra=takes("`prices` to start from, and the `bids` to cut.", "application/json"),
)
async def least_cut(request: Request, auction: Id) -> Response:
    """The least even cut on some bids that meets the round. For the page, and not for programs."""
    sight, cutting = await asked(request, auction, _OPENLY_BIDDING, _Cutting)
    service, state, name = service_of(request), sight.state, sight.name
    assert name is not None
    require_turn(state, name)
    repriced_tiers(state.market.prices[name], cutting.prices)
    for bid in (bid for bid in cutting.bids if bid not in cutting.prices):
        raise InputError(unknown("bid", bid, cutting.prices))
    arguments = state, name, set(cutting.bids), cutting.prices, _ONE_OF_SEVERAL
    search = partial(service.trials.call, least_even_cut, *arguments)
    found = await run_in_threadpool(in_turn, request, "trial", search)
    if found is None:
        return JSONResponse({"cut": None})
    return JSONResponse({"cut": percent(found[0]), **PriceList(prices=found[1]).model_dump()})


@router.get("/auctions/{auction}/better-award")
def better_award(request: Request, auction: Id) -> Response:
    """A `plan` to challenge the award with, if one is found. For the page, and not for programs."""
    service, sight = service_of(request), sight_of(request, auction, _OPENLY_BIDDING)
    state = sight.state
    proofs = [state.award.optimality] if state.award and state.award.optimality else []
    with service.turns.of(service.caller(request).key, "trial"):
        kept = {x.certificate: service.store.certificate(auction, x.certificate) for x in proofs}
        plan = service.trials.call(better_plan, state, _TRIAL, kept.get)
    if plan is None:
        return JSONResponse({"plan": None})
    assert state.award is not None
    gain = money(state.market.value(plan) - state.award.value)
    return JSONResponse({"plan": plan.model_dump(), "gain": gain, "table": _table(state, plan)})


def _try(service: Service, auction: str, supplier: str, body: bytes) -> Response:
    prices = validated(PriceList, document_of(body, "the request")).prices
    state = service.store.chain(auction).state
    assert state is not None
    require_turn(state, supplier)
    pooled, required = state.terms.mechanism.pooled, state.required_value
    require(not pooled, "wrong-witness", "in pooled rounds any lower prices will do, untried")
    assert required is not None
    update = service.trials.call(witnessed, state, supplier, prices, _TRIAL)
    measure = state.terms.measure
    reached = measure.figure(round_up(check_update(state.market, supplier, update, required), 2))
    assert update.witness is not None
    found = {"witness": update.model_dump()["witness"], measure.noun: f"{reached:f}"}
    return JSONResponse(found | {"table": _table(state, update.witness)})


def _table(state: State, plan: BasePlan) -> dict[str, Any]:
    return page_table(presentation_of(state.terms).plan_table(plan))
