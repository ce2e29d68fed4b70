"""Reading scenarios, bids and plans, whichever kind of file they come in."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from bidproof.files.tabulations import read_delimited_tabulation
from bidproof.markets.kinds import kind_of, plan_from, presentation_of, scenario_from
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario, bidders_of
from bidproof.sheets import bid_sheet
from bidproof.sheets.bid_sheet import Expected
from bidproof.sheets.formats.workbooks import is_workbook, read_workbook
from bidproof.sheets.kinds import is_buyers_workbook, is_tabulation, scenario_in, tabulation_in
from bidproof.values.documents import MAX_FILE_BYTES, document_of, read_document, validated
from bidproof.values.readings import Reading
from ledger.disk.files import File, read_bytes, within
from rules.auction.admission import require_distinct
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms
from rules.values.collector import no_collection
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown

Warn = Callable[[str], None]


def read_scenario(path: File, *, warn: Warn | None = None) -> BaseScenario:
    """A scenario or terms, from JSON, a buyer's workbook or a bid tabulation.

    `warn` hears what may not be meant.
    """
    return read_with_account(Path(path), warn)[0]


def read_with_account(path: Path, warn: Warn | None) -> tuple[BaseScenario, Reading | None]:
    """The same, with how it was read if it is a tabulation."""
    data, heard = read_bytes(path, MAX_FILE_BYTES), list[str]()
    title = "".join(filter(str.isprintable, path.stem)).strip() or "Quotes"
    reading = None
    if is_workbook(data):
        with within(path), no_collection():
            if is_tabulation(sheets := read_workbook(data, heard.append)):
                scenario, reading = tabulation_in(sheets, title)
            else:
                scenario = scenario_in(sheets, heard.append)
    elif path.suffix.lower() == ".json" or _first_sign(data) in (b"{", b"[", b""):
        with no_collection():
            scenario = scenario_from(document_of(data, path), path)
    else:
        with within(path), no_collection():
            scenario, reading = read_delimited_tabulation(data, title)
    if reading:
        heard += reading.warnings
        reading = reading.but(warnings=tuple(heard))
    for warning in (*heard, *_warnings_on(scenario)) if warn else ():
        _about(path, warn)(warning)
    return scenario, reading


def _first_sign(data: bytes) -> bytes:
    return data[:400].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1]


def twin_names(suppliers: Iterable[str]) -> Iterator[str]:
    """Only a warning, since a scenario of an earlier release may have them and must open."""
    try:
        require_distinct(suppliers)
    except RefusedError as refusal:
        yield (
            f"suppliers: {refusal.reason}. They count as two suppliers here, "
            "and an auction would refuse them: merge them, or rename one"
        )


def _warnings_on(scenario: BaseScenario) -> Iterator[str]:
    presentation = presentation_of(scenario)
    yield from twin_names(scenario.invited)
    yield from presentation.terms_warnings()
    for name, quote in bidders_of(scenario).items():
        yield from (f"{name}: {one}" for one in presentation.offer_warnings(quote.offer()))


def read_bids(
    path: File, terms: BaseTerms, supplier: str | None = None, *, warn: Warn | None = None
) -> BaseQuote:
    """One supplier's bids: from a bid sheet, from JSON, or from a scenario that lists it."""
    listed = terms.quotes() if isinstance(terms, BaseScenario) else {}
    known = [bid.id for name in listed if supplier in (None, name) for bid in listed[name].bids]
    own = listed.get(supplier or "")
    last = own.offer() if own and own.bids else None
    return read_expected(Path(path), Expected(terms, supplier, bids=known, last=last), warn)


def read_expected(path: Path, expected: Expected, warn: Warn | None) -> BaseQuote:
    """The bids in a file."""
    return bids_from(read_bytes(path, MAX_FILE_BYTES), path, expected, warn)


def bids_from(data: bytes, name: Path | str, expected: Expected, warn: Warn | None) -> BaseQuote:
    """The bids in a file's bytes. Its kind is told from those, and not from its name."""
    warn, supplier = _about(name, warn), expected.supplier
    is_json = _first_sign(data) == b"{"
    document = document_of(data, name) if is_json else None
    with within(name), no_collection():
        if document is not None and "suppliers" in document:
            quote = _listed(scenario_from(document), supplier)
        elif document is not None:
            document = {"id": supplier or expected.returned_by or "supplier", **document}
            document.pop("warnings", None)  # as `read-bids --json` prints them
            quote = validated(kind_of(expected.terms).listed_quote, document)
            if supplier not in (None, document["id"]):
                raise InputError(f"holds the bids of {document['id']!r}, not of {supplier!r}")
        elif not is_workbook(data):
            quote = bid_sheet.read_csv(data, expected, warn)
        elif is_buyers_workbook(sheets := read_workbook(data, warn)):
            quote = _listed(scenario_in(sheets, warn), supplier)
        else:
            quote = bid_sheet.read_sheets(sheets, expected, warn)
        if expected.returned_by and not quote.bids:
            return quote
        try:
            quote.offer().check(expected.terms)
        except RefusedError as refusal:
            raise InputError(refusal.reason) from None
    for warning in presentation_of(expected.terms).offer_warnings(quote.offer()):
        warn(warning)
    return quote


def read_plan(path: File) -> BasePlan:
    """A plan, alone or as `solve --json` prints it."""
    document = read_document(Path(path))
    return plan_from(document.get("plan", document), Path(path))


def _listed(scenario: BaseScenario, supplier: str | None) -> BaseQuote:
    listed = scenario.quotes()
    if supplier is None:
        raise InputError("is a whole scenario: say which supplier's bids to read")
    if supplier not in listed:
        raise InputError(unknown("supplier", supplier, listed))
    return listed[supplier]


def _about(name: Path | str, warn: Warn | None) -> Warn:
    return lambda warning: warn(f"{name}: {warning}") if warn else None
