"""The routes of the views of bids and results, for what takes a question or a worker."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from bidproof.server.api import Id, service_of
from bidproof.server.pages.parts import BUYER, SEES_ALL
from bidproof.server.pages.requests import asked
from bidproof.server.pages.results import bids, downloads, scenarios
from bidproof.server.pages.sight import Sight
from bidproof.server.service import Service
from bidproof.studies.side_by_side import Question
from ledger.auditing.export import export_files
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

    return await run_in_threadpool(answer)


@router.post("/auctions/{auction}/scenarios")
async def scenario(request: Request, auction: Id) -> Response:
    """Solves one scenario, and records nothing. For the buyer's page, and not for programs."""
    sight, question = await asked(request, auction, BUYER, Question)
    call = service_of(request).solves.call
    return JSONResponse(await run_in_threadpool(scenarios.solve, sight, question, call))


@router.post("/auctions/{auction}/downloads", response_class=Response)
async def download(request: Request, auction: Id) -> Response:
    """A workbook, a report or another file. For the page, and not for programs."""
    service = service_of(request)
    sight, wanted = await asked(request, auction, SEES_ALL, downloads.Wanted, cost=25)
    order = downloads.Order(sight, wanted, partial(_export, service, sight))
    data = await run_in_threadpool(lambda: service.solves.call(downloads.job_for(order), turns=3))
    return Response(data, media_type="application/octet-stream")


def _export(service: Service, sight: Sight) -> bytes:
    auction = sight.state.auction
    watched = service.watchlist.get(auction)
    with watched.lock:
        watched.catch_up(service.store, sight.entries)
        history = watched.history[: sight.entries]
    return downloads.zipped(export_files(history, partial(service.store.certificate, auction)))
