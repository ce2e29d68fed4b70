"""A confidential tender, from an empty server to purchase orders, with no command but `serve`.

It is the story of docs/walkthrough.md, and takes that page's pictures if PICTURES names a folder.
"""

import json
import re
import sys
import zipfile
from base64 import b64decode
from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.bidproof.web import walkthrough as steps
from tests.bidproof.web import warehouse as w
from tests.bidproof.web.suppliers import pass_round, said, told
from tests.bidproof.web.warehouse import ALDER, AUDITOR, CORVID, SUPPLIERS
from tests.browser import downloaded, press, tab
from tests.live import until


class Person:
    """Someone with a browser and a folder of downloads. All that the browser gets is recorded."""

    def __init__(self, name, new_page, tmp_path):
        self.name, self.folder, self.pages_seen = name, tmp_path / name, []
        self.traffic = tmp_path / f"{name}.har"
        self.page = new_page(
            timezone_id="Europe/Berlin",
            viewport={"width": 1100, "height": 900},
            record_har_path=self.traffic,
            record_har_url_filter=re.compile("/v1/"),
        )

    def download(self, button):
        return downloaded(self.page, lambda: press(self.page, button), self.folder)

    def is_told(self, title):
        banner = told(self.page, title)
        self.pages_seen.append(self.page.content())
        return banner

    def all_it_saw(self):
        """Its pages, the answers to its requests and its downloads. This closes its browser."""
        self.pages_seen.append(self.page.content())
        self.page.context.close()
        exchanges = json.loads(self.traffic.read_text())["log"]["entries"]
        answers = [body_of(one["response"]["content"]) for one in exchanges]
        files = [text_of(path.read_bytes()) for path in self.folder.iterdir()]
        return {"pages": self.pages_seen, "traffic": answers, "downloads": files}


def body_of(content):
    """A download's is not recorded, but is in the folder."""
    text = content.get("text", "")
    return text_of(b64decode(text)) if content.get("encoding") == "base64" else text


def text_of(data):
    if not zipfile.is_zipfile(BytesIO(data)):
        return data.decode(errors="replace")
    archive = zipfile.ZipFile(BytesIO(data))
    return "\n".join(text_of(archive.read(name)) for name in archive.namelist())


@pytest.fixture
def printed_link(tmp_path, python):
    """The link that `bidproof serve` prints in an empty folder."""
    (folder := tmp_path / "server").mkdir()
    command = [sys.executable, "-m", "bidproof", "serve", "--port", "0"]
    with (terminal := tmp_path / "terminal").open("wb") as output:
        server = python.start(command, cwd=folder, stdout=output, stderr=output)
    try:
        yield until(lambda: re.search(r"^(http\S+#\S+)\n", terminal.read_text(), re.M), 120)[1]
    finally:
        server.kill()
        server.wait()
    assert "Traceback" not in terminal.read_text()


@pytest.mark.soak
def test_from_an_empty_server_to_purchase_orders(printed_link, new_page, run, tmp_path):
    people = [Person(name, new_page, tmp_path) for name in ("buyer", AUDITOR, *SUPPLIERS)]
    buyer, auditor, *suppliers = people
    alder, birch, corvid = suppliers

    steps.opens_the_tender(buyer, printed_link)
    links = steps.makes_the_links(buyer)
    for one in (auditor, *suppliers):
        steps.joins(one, links[one.name])
    steps.asks_and_is_answered(birch, buyer, overheard_by=alder)

    steps.types_its_bid(alder)
    steps.pastes_its_bid(birch)
    steps.uploads_a_sheet(corvid, w.OPENING[CORVID])
    steps.signs_its_first_bid(corvid)

    steps.round_opens(1, buyer, suppliers)
    steps.attests(auditor)
    steps.slips_and_is_questioned(alder)
    steps.takes_a_percentage_off(birch)
    pass_round(corvid.page)

    steps.round_opens(2, buyer, suppliers)
    steps.compares_bids_and_scenarios(buyer)
    steps.types_new_prices(alder, w.ROUND_2[ALDER])
    steps.signs_new_prices(alder)
    pass_round(birch.page)
    steps.uploads_a_sheet(corvid, w.ROUND_2[CORVID])
    steps.signs_new_prices(corvid)

    steps.round_opens(3, buyer, suppliers)
    for one in suppliers:
        expect(one.is_told("Lower your prices")).to_contain_text("This is the final round")
        pass_round(one.page)

    best = w.best_award(w.prices_after(*w.STAGES))
    orders = steps.takes_the_purchase_orders(buyer, best)
    expect(auditor.page.locator(".stage .pill")).to_have_text("Ended")
    steps.attests(auditor)
    said(auditor.page, "nothing more is asked of you")
    steps.reads_its_debrief(corvid)
    alder.is_told("You have won 4 of your 6 items")
    birch.is_told("You have won 3 of your 5 items")
    tab(buyer.page, "Downloads")
    export = buyer.download("Download the export")
    records = {one.name: steps.keeps_its_records(one) for one in suppliers}

    # Only now does anyone use the command line.
    the_downloads_pass_an_audit(run, export, records)
    assert lines_of(orders) == best
    for one in suppliers:
        saw_nothing_of_its_rivals(one)


def the_downloads_pass_an_audit(run, export, records):
    options = []
    for own_export, receipt in records.values():
        options += ["--supplier-export", own_export, "--receipt", receipt]
    audit = run("audit", export, *options, "--json").json
    assert audit["valid"] and audit["finished"] and not audit["warnings"]
    assert (audit["disclosure"], audit["rounds"]) == ("confidential", 3)
    assert audit["notices"] >= len(SUPPLIERS) * len(w.STAGES)
    assert [one["name"] for one in audit["attestations"] if one["chain_only"]] == [AUDITOR]
    best = [w.cost_of(w.best_award(w.prices_after(*w.STAGES[:count]))) for count in (1, 2, 3)]
    assert [(one["proof"], Decimal(one["cost"])) for one in audit["awards"]] == [
        ("proved", cost) for cost in best
    ]
    assert Decimal(run("verify", export, "--json").json["cost"]) == best[-1]
    own_export, receipt = records[CORVID]
    own = run("audit", own_export, "--receipt", receipt, "--json").json
    assert own["valid"] and own["assurance"]["supplier"] == CORVID


def lines_of(orders):
    """The quantity and price for each supplier and item, from the zip of purchase orders."""
    archive, lines = zipfile.ZipFile(orders), {}
    for file in archive.namelist():
        title, *rows, total = load_workbook(BytesIO(archive.read(file))).active.values
        supplier = title[0].removeprefix("Purchase order to ")
        assert f"From: {w.BUYER}" in [row[0] for row in rows]
        below_header = rows[[row[0] for row in rows].index("item") + 1 :]
        own = {(supplier, row[0]): (row[2], Decimal(str(row[4]))) for row in below_header}
        assert Decimal(str(total[-1])) == w.cost_of(own)
        lines |= own
    return lines


def saw_nothing_of_its_rivals(supplier):
    """Nor of what the buyer last paid. Its own name and prices show that the search can find."""

    def traces_of(name):
        prices = (price for stage in w.STAGES for price in stage.get(name, {}).values())
        return {name.split()[0], *(str(price.normalize()) for price in prices)}

    hidden = {str(price) for price in w.LAST_PRICES.values()}
    hidden = hidden.union(*(traces_of(name) for name in SUPPLIERS if name != supplier.name))
    for where, texts in supplier.all_it_saw().items():
        text = re.sub(r"(?<=\d),(?=\d{3}\.)", "", "\n".join(texts))
        assert {one for one in traces_of(supplier.name) if one not in text} == set(), where
        assert {one for one in hidden if one in text} == set(), where
