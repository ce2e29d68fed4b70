"""What the page for a new tender asks about its draft: the sheets of a buyer's workbook, as cells.

The command line's own reader reads them. Nothing is kept, and nothing is signed.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from bidproof.checking.previews import preview
from bidproof.data import PAPER
from bidproof.files.reading import read_scenario
from bidproof.markets.kinds import KINDS, presentation_of, scenario_from
from bidproof.markets.scenario import BaseScenario
from bidproof.parties.host import opening_bodies
from bidproof.server.api import service_of, takes
from bidproof.server.pages.draft_remarks import hidden_in_words, remark_of
from bidproof.server.pages.invitation import invitation
from bidproof.server.pages.requests import in_turn
from bidproof.server.pages.tables import page_table
from bidproof.sheets import kinds
from bidproof.sheets.drafts import draft_forms, sent_columns, tables_as_read
from bidproof.sheets.grid import MAX_COLUMNS, Sheet
from bidproof.sheets.page_cells import CellText, PageSheet, page_sheets, sheets_from
from bidproof.sheets.writing import workbook_bytes
from bidproof.values.documents import document_of, validated
from bidproof.values.figures import money
from rules.auction.admission import require_distinct
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError, RefusedError
from rules.values.models import Hash, Model, unknown

MOST_BYTES = 16 * 2**20
_MOST_SHEETS = 40
_Sheets = Annotated[tuple[PageSheet, ...], Field(max_length=_MOST_SHEETS)]
router = APIRouter(prefix="/v1")


class _Question(Model):
    def answer(self, host: str) -> dict[str, Any] | bytes:
        """JSON, or a workbook. `host` is this host's key."""
        raise NotImplementedError


class _Forms(_Question):
    """What a draft may hold, and so what may be sent of a file."""

    territory: Annotated[str, Field(max_length=10)] = ""

    def answer(self, host: str) -> dict[str, Any]:
        from babel.numbers import get_territory_currencies

        return draft_forms() | {
            "currency": next(iter(get_territory_currencies(self.territory)), "USD"),
            "fields": _fields_in([kind.terms for kind in KINDS]),
            "private_fields": sorted({name for kind in KINDS for name in kind.quote.model_fields}),
        }


class _Columns(_Question):
    """What a header row says: in a workbook, or as a guess in a list of the buyer's own."""

    sheet: CellText
    headers: Annotated[tuple[CellText, ...], Field(max_length=MAX_COLUMNS)]
    guess: bool = False

    def answer(self, host: str) -> dict[str, Any]:
        known = ("Items", "Suppliers") if self.guess else kinds.TERMS_LAYOUTS
        if self.sheet not in known:
            raise InputError(unknown("sheet", self.sheet[:120], known))
        if self.guess:
            return {"columns": [kinds.guess_column(self.sheet, x)._asdict() for x in self.headers]}
        return {"columns": sent_columns(self.sheet, self.headers)}


class _SheetsOfTerms(_Question):
    """Terms from a JSON file, as sheets that read back the same."""

    terms: dict[str, Any]

    def answer(self, host: str) -> dict[str, Any]:
        scenario = scenario_from(self.terms)
        tables = kinds.sheet_forms_of(scenario).scenario_tables(scenario)
        sheets = page_sheets(table for table in tables if table.name in kinds.TERMS_LAYOUTS)
        again = sheets_from([validated(PageSheet, sheet) for sheet in sheets])
        if kinds.scenario_in(again, lambda _: None).terms() != scenario.terms():
            raise InputError("it has a name or a text that a workbook's cell would change")
        return {"sheets": sheets}


class _Secrets(Model):
    salt: Hash
    nonce: Hash


class _Check(_Question):
    """A draft's faults and warnings. With `opening`, also its preview and the bodies to sign."""

    sheets: _Sheets
    opening: _Secrets | None = None

    def answer(self, host: str) -> dict[str, Any]:
        sheets, heard = sheets_from(self.sheets), list[str]()
        known = {"has_steps": kinds.has_steps(sheets)}
        try:
            scenario = _scenario_in(sheets, heard.append)
        except InputError as error:
            return known | {"faults": [*map(remark_of, str(error).split("\n"))], "warnings": []}
        terms = scenario.terms()
        shown = presentation_of(terms)
        heard += [*shown.terms_warnings(), *_timing_warnings(terms)]
        return known | {
            "faults": [],
            "warnings": [*map(remark_of, heard)],
            "sentences": shown.terms_sentences(),
            "noun": shown.item_noun(),
            "review": self.opening and _review(scenario, terms, host, self.opening),
        }


class _Workbook(_Question):
    """A draft as a workbook, or else one to start from."""

    sheets: _Sheets = ()
    template: Literal["tender", "production"] | None = None

    def answer(self, host: str) -> bytes:
        if self.template == "tender":
            return workbook_bytes(kinds.tender_workbook())
        if self.template == "production":
            return workbook_bytes(kinds.example_workbook(read_scenario(PAPER)))
        scenario = kinds.scenario_in(sheets_from(self.sheets), lambda _: None)
        return workbook_bytes(kinds.sheet_forms_of(scenario).scenario_tables(scenario))


QUESTIONS: dict[str, type[_Question]] = {
    "forms": _Forms,
    "columns": _Columns,
    "sheets": _SheetsOfTerms,
    "check": _Check,
    "workbook": _Workbook,
}


def _fields_in(annotations: list[Any]) -> dict[str, Any] | None:
    """The fields of every model within some types, each with its own. None if there is no model."""
    inner: dict[str, list[Any]] = {}
    while annotations:
        if isinstance(one := annotations.pop(), type) and issubclass(one, Model):
            for name, field in one.model_fields.items():
                inner.setdefault(name, []).append(field.annotation)
        annotations += get_args(one)
    return {name: _fields_in(own) for name, own in inner.items()} or None


def _scenario_in(sheets: list[Sheet], warn: Callable[[str], None]) -> BaseScenario:
    """Names that the second entry would be refused for are found before the first is signed."""
    scenario = kinds.scenario_in(sheets, warn)
    try:
        require_distinct(scenario.invited)
    except RefusedError as refusal:
        raise InputError(f"suppliers: {refusal}") from None
    return scenario


def _timing_warnings(terms: BaseTerms) -> Iterator[str]:
    schedule = terms.schedule
    if not terms.mechanism.ladder():
        yield "the minimum step is below the step at which bidding stops, so no round will be held"
    rounds = (terms.mechanism.max_rounds or 1) * (schedule.round_seconds or 0)
    if schedule.validity <= (schedule.opening_seconds or 0) + rounds:
        yield "bids may stop being valid before the last round is over, and then nothing is awarded"


def _review(
    scenario: BaseScenario, terms: BaseTerms, host: str, secrets: _Secrets
) -> dict[str, Any]:
    shown = preview(terms)
    opened, given = opening_bodies(terms, host, secrets.salt, secrets.nonce)
    return {
        "open": opened.model_dump(mode="json"),
        "terms": given and given.model_dump(mode="json"),
        "invitation": invitation(terms),
        "tables": [*map(page_table, tables_as_read(scenario))],
        "worth": _worth(terms),
        "hidden": hidden_in_words(shown.hidden),
        "later": shown.later,
        "exposures": shown.warnings,
    }


def _worth(terms: BaseTerms) -> str:
    """For the buyer to hold against the total of its own list."""
    items = presentation_of(terms).listed_items()
    amounts = [
        Fraction(one.volume) * Fraction(one.baseline_price)
        for one in items
        if one.volume is not None and one.baseline_price is not None
    ]
    some = f", for the {len(amounts):,} with one" * (len(amounts) < len(items))
    return f"{money(sum(amounts))} {terms.currency} at last year's prices{some}" * bool(amounts)


def answer_to(name: str, body: bytes, host: str) -> Response:
    """The answer to one of the questions."""
    answer = validated(QUESTIONS[name], document_of(body, "the request")).answer(host)
    if isinstance(answer, bytes):
        return Response(answer, media_type="application/octet-stream")
    return JSONResponse(answer)


@router.post(
    "/drafts/{name}",
    response_class=Response,
    openapi_extra=takes("At most 16 MiB, 40 sheets and 500,000 cells.", "application/json"),
)
async def about_a_draft(request: Request, name: str) -> Response:
    """A listed buyer's question about a tender to be. It is for the page, and not for programs."""
    service = service_of(request)
    caller = service.caller(request)
    await run_in_threadpool(service.gate.admit_buyer, caller)
    if name not in QUESTIONS:
        raise HTTPException(404)
    body = await service.body(request, caller, MOST_BYTES)
    answer = partial(answer_to, name, body, service.store.key.public)
    return await run_in_threadpool(in_turn, request, "page", answer)
