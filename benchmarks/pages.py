"""The pages of a large confidential tender, in Chromium against a real server.

Each line has the seconds that the user waits, and the processor seconds of the server with its
workers, and of the page's thread. The largest case is `--suppliers 150 --share 0.15`.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import psutil
from playwright.sync_api import Browser, Locator, Page, sync_playwright

from benchmarks.histories import Freight
from benchmarks.hosts import Server
from benchmarks.page_sheets import thread_clock
from bidproof.transport.wire import Credential
from ledger.chain.entries import Signed
from ledger.chain.keys import Key
from ledger.stores.store import Store, now
from rules.auction import statements as said

TICKS = 5
WATCHING = """(() => {
    let [pending, last] = [0, 0];
    const [ask, mark] = [window.fetch, () => (last = performance.now())];
    window.fetch = (...given) => {
        const answer = (pending++, ask(...given));
        answer.then((one) => one.clone().blob()).catch(() => {}).finally(() => (pending--, mark()));
        return answer;
    };
    new MutationObserver(() => requestAnimationFrame(() => setTimeout(mark)))
        .observe(document, { childList: true, subtree: true });
    window.idleFor = async () => {
        mark();
        do await new Promise((resolve) => setTimeout(resolve, 50, pending && mark()));
        while (pending || performance.now() - last < 250);
        return (performance.now() - last) / 1000;
    };
})()"""
"""A view has appeared once nothing is being fetched or drawn."""
OPEN_TAB = """(link) => {
    const oldURL = location.href;
    if (link.href !== oldURL) return link.click();
    dispatchEvent(new HashChangeEvent("hashchange", { oldURL, newURL: oldURL }));
}"""


def button(page: Page, name: str) -> Locator:
    """By its whole name."""
    return page.get_by_role("button", name=name, exact=True)


class Run:
    """A server that holds the tender with its opening bids in."""

    def __init__(self, tender: Freight, folder: Path, browser: Browser) -> None:
        self.tender, self.folder, self.browser = tender, folder, browser
        self.host, records = Key.generate(), []
        for record, state in tender.records(self.host, now()):
            records.append(record)
            if len(state.acted) == len(tender.keys):
                break
        with closing(Store(str(folder / "store.db"), self.host)) as store:
            store.adopt(records, {})
        self.host.save(key := folder / "host.key")
        self.auction, self.to_move = records[0].auction, list(tender.keys)[1:]
        self.server = Server(str(folder / "store.db"), key, [tender.buyer.public])
        self.client = httpx.Client(trust_env=False, timeout=300)

    def ask(self, key: Key, route: str, body: bytes = b"") -> Any:
        """One of the auction's routes, with no page."""
        method, target = "POST" if body else "GET", f"/v1/auctions/{self.auction}/{route}"
        header = Credential.of(key, self.host.public, method, target, body, now()).header()
        url, headers = self.server.url + target, {"Authorization": header}
        answer = self.client.request(method, url, content=body, headers=headers)
        return answer.raise_for_status().json()

    def say(self, key: Key, body: said.Body) -> None:
        """In the present stage."""
        frame = self.ask(key, "view/frame")
        stage = {name: frame[name] for name in ("auction", "round", "anchor")}
        statement = said.Statement(**stage, signer=key.public, body=body)
        self.ask(key, "entries", Signed.of(statement, key).data)

    def new_entry(self) -> None:
        """One more supplier lowers all its prices."""
        name = self.to_move.pop()
        self.say(self.tender.keys[name], said.Updated(prices=self.tender.prices(name, 1)))

    def page_of(self, key: Key) -> Page:
        """Signed in, on the home page."""
        page = self.browser.new_context().new_page()
        page.set_default_timeout(600_000)
        page.add_init_script(WATCHING)
        key.save(path := self.folder / f"{len(self.browser.contexts)}.key")
        page.goto(self.server.url)
        button(page, "Sign in").click()
        page.get_by_label("Sign-in file").set_input_files(path)
        button(page, "Use this file").click()
        button(page, "Account").wait_for()
        return page

    def visit(self, page: Page, view: str) -> None:
        """Open the auction at one of its views."""
        page.goto(f"{self.server.url}/#{self.auction}/{view}")
        page.get_by_role("navigation", name="Views").wait_for()

    def spent(self) -> float:
        """The processor time of the server and its workers so far."""
        server = psutil.Process(self.server.process.pid)
        return float(sum(sum(one.cpu_times()[:4]) for one in (server, *server.children())))

    def cost(self, act: Callable[[], object], page: Page | None = None) -> str:
        """Until the act is done and, if a page is given, that has come to rest."""
        clocks = [time.perf_counter, self.spent, *([thread_clock(page)] if page else [])]
        before = [clock() for clock in clocks]
        act()
        idle = page.evaluate("idleFor()") if page else 0
        waited, *spent = (clock() - then for clock, then in zip(clocks, before, strict=True))
        return "".join(f"{seconds:7.2f}" for seconds in (waited - idle, *spent))

    def timed(self, what: str, act: Callable[[], object], page: Page | None = None) -> None:
        """Print one line."""
        print(f"{what:<46}{self.cost(act, page)}", flush=True)

    @contextmanager
    def visiting(self, who: str, key: Key, view: str) -> Iterator[Page]:
        """Time a reader's first page, and each view: at first, and after a new entry."""
        with closing(page := self.page_of(key)):
            self.timed(f"{who}: first page ({view})", partial(self.visit, page, view), page)
            tabs = page.get_by_role("navigation", name="Views").get_by_role("link").all()
            acts = [partial(tab.evaluate, OPEN_TAB) for tab in tabs]
            first = [self.cost(act, page) for act in acts]
            self.new_entry()
            for tab, act, cold in zip(tabs, acts, first, strict=True):
                print(f"  {tab.inner_text():<44}{cold}{self.cost(act, page)}", flush=True)
            yield page


def saved(page: Page, name: str, path: Path) -> None:
    """Press a button, and wait for its file."""
    with page.expect_download() as started:
        button(page, name).click()
    started.value.save_as(path)


def close_and_award(run: Run, unbid: int) -> None:
    """The opening, with an amendment for each item that nobody bid on."""
    with closing(page := run.page_of(run.tender.buyer)):
        run.visit(page, "suppliers")
        button(page, "Close and award").click()
        (confirm := button(page, "Close now")).wait_for()

        def until(shown: Locator) -> None:
            confirm.click()
            shown.wait_for()

        if unbid:
            eased = page.get_by_role("list", name="What would be eased")
            run.timed(f"buyer: close, and see {unbid} amendments", partial(until, eased))
            page.get_by_label("Reason").fill("Nobody bid")
            confirm = button(page, "Amend and award")
        opened = page.get_by_role("heading", name="answered in round 1")
        run.timed(f"buyer: {'amend' if unbid else 'close'} and award", partial(until, opened))


def buyer(run: Run) -> None:
    """Its views after a restart, a scenario and each download."""
    run.server.stop()
    run.server.start()
    with run.visiting("buyer, after a restart", run.tender.buyer, "suppliers") as page:
        run.visit(page, "scenarios")
        run.timed("buyer: one scenario", button(page, "Add scenario").click, page)
        run.visit(page, "downloads")
        titles = ("Award workbook", "Orders as CSV", "Bids side by side", "Report", "Public report")
        names = [f"Download: {title}" for title in titles]
        for name in ("Download all purchase orders", *names, "Download the export"):
            run.timed(f"buyer: {name}", partial(saved, page, name, run.folder / "download"))


def supplier(run: Run) -> None:
    """The one that bids on every item."""
    with run.visiting("supplier", next(iter(run.tender.keys.values())), "bid") as page:
        run.visit(page, "bid")
        sheet, dialog = run.folder / "sheet.xlsx", page.get_by_role("dialog")
        run.timed("supplier: download the sheet", partial(saved, page, "Download the sheet", sheet))

        def upload() -> None:
            page.get_by_label("Upload a sheet").set_input_files(sheet)
            page.locator(".actions .notice", has_text="Read ").wait_for()

        def send() -> None:
            button(page, "Sign and send").click()
            dialog.wait_for(state="detached")

        run.timed("supplier: upload it", upload, page)
        page.get_by_label("Percentage to take off").fill("2")
        take_off = page.locator("button", has_text="Take off all")
        run.timed("supplier: take 2% off all", take_off.click, page)
        page.locator(".datagrid input[aria-label^='New price']").first.fill("")
        run.timed("supplier: five keystrokes", partial(page.keyboard.type, "850.5"), page)
        button(page, "Review new prices").click()
        run.timed("supplier: sign and send", send, page)
        run.visit(page, "records")
        run.timed(
            "supplier: download its export", partial(saved, page, "Download the export", sheet)
        )


def auditor(run: Run) -> None:
    """Its Checks view waits for the host's audit, the first time."""
    run.say(
        run.tender.buyer, said.AuditorAdmitted(name="Audit", key=(key := Key.generate()).public)
    )
    with run.visiting("auditor", key, "suppliers"):
        pass


def polling(run: Run) -> None:
    """What every supplier's open page asks in one second."""
    known = dict.fromkeys(run.tender.keys.values(), 0)

    def poll() -> None:
        for key, entries in known.items():
            known[key] = run.ask(key, f"view/frame?known={entries}")["entries"]

    def seconds(*acts: Callable[[], None]) -> None:
        for act in acts * TICKS:
            act()

    run.timed(f"{len(known)} suppliers' first polls", poll)
    run.timed(f"{TICKS} polls by each, with nothing new", partial(seconds, poll))
    busy = partial(seconds, run.new_entry, poll)
    run.timed(f"{TICKS} entries, and a poll by each after each", busy)


def main() -> None:
    """Print the table."""
    parts = {one.__name__: one for one in (buyer, supplier, auditor, polling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=5000)
    parser.add_argument("--suppliers", type=int, default=30, help="At least 10.")
    parser.add_argument("--share", type=float, default=0.4, help="Of the items, for each supplier.")
    parser.add_argument("--unbid", type=int, default=0, help="Items that nobody bids on.")
    parser.add_argument("--only", choices=parts, nargs="*", default=list(parts))
    given = parser.parse_args()
    tender = Freight(given.suppliers, given.items, given.share, given.unbid)
    print(f"{given.items:,} items, {given.suppliers} suppliers, {tender.lines:,} lines")
    print(f"{'':<46}{'wait':>7}{'server':>7}{'page':>7}   and after a new entry")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        run = Run(tender, Path(folder), browser)
        try:
            close_and_award(run, given.unbid)
            for name in given.only:
                parts[name](run)
        finally:
            browser.close()
            run.server.kill()


if __name__ == "__main__":
    main()
