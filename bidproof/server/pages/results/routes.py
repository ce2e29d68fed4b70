"""The routes of the views of bids and results, for what takes a question or a worker."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from bidproof.server.api import Id, service_of
from bidproof.server.pages.export import export_for
from bidproof.server.pages.parts import BUYER, SEES_ALL
from bidproof.server.pages.requests import asked, in_turn
from bidproof.server.pages.results import bids, downloads, scenarios
from bidproof.studies.side_by_side import Question
from rules.values.models import Model, Name

router = APIRouter(prefix="/v1")


class _Bids(Model):
    item: Name | None = None
    supplier: Name | None = None
    page: Annotated[int, Field(ge=0)] = 0
    evaluated: bool = False


@router.post("/auctions/{auction}/bids")
async def side_by_side(request: Request, auction: Id) -> Response:
    """The bids side by side, or one item's or supplier's. For the page, and not for programs."""
    sight, wanted = await asked(request, auction, SEES_ALL, _Bids)

    def answer() -> Response:
        if wanted.item:
            return JSONResponse(bids.item_bids(sight, wanted.item))
        if wanted.supplier:
            return JSONResponse(bids.whole_bid(sight, wanted.supplier))
        return JSONResponse(bids.grid_page(sight, wanted.page, evaluated=wanted.evaluated))

    return await run_in_threadpool(in_turn, request, "page", answer)


@router.post("/auctions/{auction}/scenarios")
async def scenario(request: Request, auction: Id) -> Response:
    """Solves one scenario, and records nothing. For the buyer's page, and not for programs."""
    sight, question = await asked(request, auction, BUYER, Question)
    solve = partial(scenarios.solve, sight, question, service_of(request).solves.call)
    return JSONResponse(await run_in_threadpool(in_turn, request, "scenario", solve))


@router.post("/auctions/{auction}/downloads", response_class=Response)
async def download(request: Request, auction: Id) -> Response:
    """A workbook, a report or another file. For the page, and not for programs."""
    service = service_of(request)
    sight, wanted = await asked(request, auction, SEES_ALL, downloads.Wanted, cost=25)
    whole = partial(export_for, service, sight.state.buyer, auction, sight.entries)

    def make() -> bytes:
        job = downloads.job_for(downloads.Order(sight, wanted, whole))
        return service.solves.call(job, turns=3)

    data = await run_in_threadpool(in_turn, request, "download", make)
    return Response(data, media_type="application/octet-stream")
