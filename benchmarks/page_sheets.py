"""How long the page takes to read a tender's large bid sheets, in Chromium's processor time."""

import base64
import json
import shutil
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import bidproof
from benchmarks.hosts import Server
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.page_tables import page_reading
from bidproof.sheets.writing import csv_bytes, workbook_bytes

TIERS = 10
PREPARE = """async (given) => {
    const [encoded, about] = JSON.parse(given);
    const { readOffer } = await import("./static/offers.js");
    const file = new Blob([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))]);
    window.read = async () => void (window.got = await readOffer(file, about));
}"""


def thread_clock(page: Page) -> Callable[[], float]:
    """The time of the page's own thread, so that other work on the machine does not count."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(one["value"] for one in metrics if one["name"] == "ThreadTime"))

    return spent


def seconds(
    page: Page, data: bytes, about: dict[str, object], offer: bidproof.TenderOffer
) -> float:
    """To read one file."""
    spent = thread_clock(page)
    page.evaluate(PREPARE, json.dumps([base64.b64encode(data).decode(), about]))
    start = spent()
    page.evaluate("read()")
    taken = spent() - start
    assert json.loads(page.evaluate("JSON.stringify(got.offer)")) == json.loads(offer.encoded)
    return taken


def measure(page: Page, count: int) -> None:
    """Print the times for a round's sheet with so many items."""
    names = [f"lane-{number}" for number in range(count)]
    items = [{"id": name, "volume": 1000, "description": f"Dry van, {name}"} for name in names]
    terms = bidproof.Tender.model_validate({"items": items}).terms()
    bids = [
        {
            "id": name,
            "tiers": [
                {name: {"price": f"{900 + n - tier}.{n % 97}", "min_quantity": 50 * tier}}
                for tier in range(TIERS)
            ],
        }
        for n, name in enumerate(names)
    ]
    offer = bidproof.TenderOffer.model_validate({"bids": bids})
    own = {"name": "supplier", "offer": offer.model_dump()}
    about = {**page_reading(terms), "terms": terms.model_dump(), "own": own}
    about |= {"auction": "0" * 64, "round": 1}
    table = bid_table(terms, "supplier", "0" * 64, 1, offer)
    for kind, data in (("CSV", csv_bytes(table)), ("xlsx", workbook_bytes([table]))):
        taken = seconds(page, data, about, offer)
        print(f"{count * TIERS:>7,} rows of {kind}: {taken:.2f} s", flush=True)


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        bidproof.Key.generate().save(key := Path(folder) / "host.key")
        server = Server(f"{folder}/store.db", key, [bidproof.Key.generate().public])
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            with closing(browser):
                (page := browser.new_page()).goto(server.url)
                for count in (1000, 5000):
                    measure(page, count)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
