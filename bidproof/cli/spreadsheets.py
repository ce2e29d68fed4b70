"""Commands that make and read workbooks and sheets."""

from pathlib import Path
from typing import Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli import quotes as q
from bidproof.cli.output import emit, say, warn, wrote
from bidproof.data import PAPER


def init(
    out: Annotated[Path, typer.Argument(metavar="[FILE]", help="The new workbook.")] = Path(
        "tender.xlsx"
    ),
    plain: Annotated[
        bool, typer.Option("--plain", help="Known volumes and a budget, with order rates.")
    ] = False,
    tender: Annotated[
        bool,
        typer.Option("--tender", help="Known volumes and business rules: most buyers' choice."),
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Write a workbook in which to describe your tender. It is filled in with an example.

    With neither option it is a manufacturer's, with products, freight and holding costs.
    """
    from bidproof.sheets.kinds import example_workbook, plain_workbook, tender_workbook
    from bidproof.sheets.writing import workbook_bytes
    from ledger.disk.files import write_file

    if out.suffix.lower() != ".xlsx":
        raise bidproof.InputError(f"{out}: the name must end in .xlsx")
    if plain and tender:
        raise bidproof.InputError("give either --tender or --plain")
    if plain or tender:
        tables = tender_workbook() if tender else plain_workbook()
    else:
        tables = example_workbook(bidproof.read_scenario(PAPER))
    write_file(out, workbook_bytes(tables), overwrite=False)
    wrote([out], as_json=as_json)
    if tender:
        say(
            "Type your own over the example. Then `bidproof sheet --scenario "
            "FILE --out FOLDER` writes sheets to send out, or `bidproof open` opens an auction.",
            aside=True,
        )
    if plain:
        say(
            "The profit is your saving against the budget, and the minimum step is a share of "
            "what you pay. Last year's spend makes a good budget. For packs, lots, rebates and "
            "business rules, start from `bidproof init --tender` instead.",
            aside=True,
        )


def convert(
    scenario: o.ScenarioFile,
    out: Annotated[Path, typer.Option(help="The .xlsx or .json file to write.")],
    tender: Annotated[
        bool, typer.Option("--tender", help="Make a plain scenario a tender, and say what is lost.")
    ] = False,
    bids: q.BidsFolder = None,
    max_winners: q.MaxWinners = None,
    max_share: q.MaxShare = None,
    max_spend_share: q.MaxSpendShare = None,
    as_json: o.Json = False,
) -> None:
    """Turn a tabulation or JSON into a workbook, or a workbook into JSON."""
    from bidproof.markets.kinds import as_tender
    from ledger.disk.files import within

    loaded, reading = q.gathered(scenario, bids, out)
    q.show_reading(reading, aside=True)
    if out.exists() and out.samefile(scenario):
        raise bidproof.InputError(f"{out}: is the file being converted")
    with within(scenario):
        loaded, losses = as_tender(loaded) if tender else (loaded, [])
    bidproof.write_scenario(q.limited(loaded, max_winners, max_share, max_spend_share), out)
    if tender and as_json:
        emit({"files": [out], "warnings": losses})
    else:
        wrote([out], as_json=as_json)
    for loss in losses:
        warn(loss)


def sheet(
    out: Annotated[
        Path, typer.Option(help="The new .xlsx or .csv file; or with --scenario, a folder.")
    ],
    store: Annotated[
        str | None,
        typer.Option(
            envvar="BIDPROOF_STORE", metavar="STORE", help="A server's URL, or a store's path."
        ),
    ] = None,
    key: Annotated[
        Path | None, typer.Option("--key", envvar="BIDPROOF_KEY", help="Your private key.")
    ] = None,
    auction: o.AuctionId = None,
    costs: Annotated[Path | None, typer.Option(help="Copy your costs from this sheet.")] = None,
    scenario: Annotated[
        Path | None, typer.Option(help="For a buyer: write blank sheets from this file instead.")
    ] = None,
    supplier: Annotated[str | None, typer.Option(help="With --scenario, only this one's.")] = None,
    as_json: o.Json = False,
) -> None:
    """Write a bid sheet: your own for this round, or as a buyer, blank ones to send out."""
    from bidproof.files.bid_sheets import write_blank_sheets

    if scenario and not costs:
        wrote(write_blank_sheets(o.read_scenario(scenario), out, supplier), as_json=as_json)
        return
    if scenario or supplier or not (store and key):
        raise bidproof.InputError(
            "give either --store and --key, with any --costs; or --scenario, with any --supplier"
        )
    with o.as_supplier(store, key, auction) as bidder:
        private = bidder.read_bids(costs, any_round=True, warn=warn) if costs else None
        bidder.write_sheet(out, costs=private)
    wrote([out], as_json=as_json)


def read_bids(
    bids: Annotated[Path, typer.Argument(metavar="SHEET", help="A bid sheet: .xlsx or CSV.")],
    scenario: Annotated[
        Path | None, typer.Option(help="The buyer's workbook or JSON to read it against.")
    ] = None,
    supplier: Annotated[str | None, typer.Option(help="Whose, if the file is a scenario.")] = None,
    store: Annotated[
        str | None,
        typer.Option(
            envvar="BIDPROOF_STORE", metavar="STORE", help="Or read it against an auction."
        ),
    ] = None,
    key: o.ReaderKey = None,
    auction: o.AuctionId = None,
    as_json: o.Json = False,
) -> None:
    """Show what a bid sheet is understood to say. Nothing is sent."""
    from bidproof.cli.auction_text import show_offer
    from bidproof.markets.kinds import kind_of
    from rules.markets.terms import BaseTerms

    terms: BaseTerms
    if scenario:
        terms = o.read_scenario(scenario)
        quote = bidproof.read_bids(bids, terms, supplier, warn=warn)
    elif store and key:
        with o.as_supplier(store, key, auction) as bidder:
            terms, quote = bidder.terms, bidder.read_bids(bids, warn=warn)
    else:
        raise bidproof.InputError("give --scenario, or --store and --key")
    if as_json:
        unset = {"floor", "markup", "min_profit"} - quote.model_fields_set
        shown = kind_of(terms).quote.model_fields.keys() - unset
        emit(quote.model_dump(mode="json", include=shown, exclude_none=True))
        return
    show_offer(quote.offer(), terms)
    lines = [line for bid in quote.bids for tier in bid.tiers for line in tier.values()]
    if costed := sum(line.cost is not None for line in lines):
        say(
            f"\n{costed} of {len(lines)} lines have a private cost; the markup is "
            f"{100 * quote.markup:.4g}%."
        )


def orders(
    ledger: o.LedgerFile,
    out: Annotated[Path, typer.Option(help="The .xlsx file, or the first of several .csv files.")],
    purchase_orders: q.OrdersFolder = None,
    as_json: o.Json = False,
) -> None:
    """Write the award to act on: the orders, what they cost, and the saving."""
    from bidproof.exports.orders import write_order_files

    paths, warnings = write_order_files(ledger, out, purchase_orders)
    wrote(paths, as_json=as_json)
    for warning in warnings:
        warn(warning)


def ocds(
    ledger: o.LedgerFile,
    out: Annotated[Path, typer.Option(help="The .json file to write.")],
    prefix: Annotated[str, typer.Option(help="Your registered ocid prefix, such as ocds-a1b2c3.")],
    uri: Annotated[str, typer.Option(help="Where you will publish the file.")],
    buyer_name: Annotated[
        str, typer.Option(help="Your organisation's name, if not the one in the terms.")
    ] = "",
    periods: Annotated[int, typer.Option(help="How many time units the contracts run.")] = 1,
    public: Annotated[
        bool | None,
        typer.Option(
            "--public/--whole",
            help="Only what the terms disclose, which is the default if they are confidential.",
        ),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Write the award as an Open Contracting (OCDS 1.1) release."""
    from bidproof.checking.standing_award import warnings_of
    from bidproof.exports.ocds import write_release

    state = write_release(ledger, out, prefix, buyer_name, uri, periods, public=public)
    wrote([out], as_json=as_json)
    if state.terms.confidential and public is False:
        warn("this names the losing bidders and the winners' prices, which the terms keep hidden")
    elif state.terms.confidential and state.terms.debrief != "winners":
        warn("the terms do not disclose the winners, so this has no award; --whole adds it")
    for warning in warnings_of(state):
        warn(warning)


COMMANDS: o.Commands = {
    "init": init,
    "convert": convert,
    "sheet": sheet,
    "read-bids": read_bids,
    "orders": orders,
    "ocds": ocds,
}
