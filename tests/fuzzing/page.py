"""The page's own readers, in Chromium. Each gives a result or a plain Error, and none may hang."""

import base64
import json

from playwright.sync_api import sync_playwright

import bidproof
from tests import live, tender_sheets
from tests.browser import launch
from tests.cases import CASES
from tests.fuzzing.files import TABULATIONS, sheet_terms, tender_sheet
from tests.fuzzing.mutations import of_bytes, of_json, of_zip
from tests.fuzzing.targets import Targets
from tests.golden import GOLDEN
from tests.parity import about_of, on_the_command_line
from tests.stories import key_of

READERS = """async (abouts) => {
    const use = (name) => import(`./static/${name}.js`);
    const names = "offers bytes ui/clipboard draft/files start/links auditor/entries".split(" ");
    const all = Object.assign({}, ...(await Promise.all(names.map(use))));
    const text = (bytes) => new TextDecoder().decode(bytes);
    const signed = ({ offer }) => ({ offer: all.canonical(offer) });
    abouts = JSON.parse(abouts);
    const readers = {
        offer: (bytes, name) => all.readOffer(new Blob([bytes]), abouts[name]).then(signed),
        pasted: (bytes) => all.offerFromCells(all.cellsOf(text(bytes)), abouts.drawn),
        upload: async (bytes) => {
            const file = new File([bytes], "file");
            (await all.documentIn(file)) ?? (await all.sheetsIn(file));
        },
        link: (bytes) => (all.linkIn(text(bytes))?.secret ? {} : { refusal: "cut off" }),
        entry: (bytes, ...keys) => all.checkedEntry(bytes, ...keys).then(() => ({})),
    };
    const refusal = ({ message = "", name, stack }) => ({ refusal: message, kind: name, stack });
    window.read = async (reader, encoded, ...more) => {
        const bytes = Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0));
        const result = async () => (await readers[reader](bytes, ...more)) ?? {};
        return JSON.stringify(await result().catch(refusal));
    };
}"""
START = "(given) => { window.got = null; setTimeout(async () => (got = await read(...given))); }"
PATIENCE = 30_000


class Page(Targets):
    def __init__(self, folder):
        super().__init__(folder)
        server = self.enter_context(live.serving(folder / "store.db"))
        browser = launch(self.enter_context(sync_playwright()))
        self.callback(browser.close)
        self.page = browser.new_page(bypass_csp=True)  # which forbids the waiting script
        self.page.goto(server.url)
        self.terms = sheet_terms() | {"paper": bidproof.read_scenario(CASES / "paper.json")}
        paths = sorted([*CASES.parent.glob("sheets/*.csv"), *CASES.parent.glob("faults/sheets/*")])
        paper = self.terms["paper"]
        self.sound = [x for x in paths if "offer" in on_the_command_line(x.read_bytes(), paper)]
        abouts = {name: about_of(terms) for name, terms in self.terms.items()}
        self.page.evaluate(READERS, json.dumps(abouts))

    def _read(self, reader, data, *more):
        self.page.evaluate(START, [reader, base64.b64encode(data).decode(), *more])
        waited = self.page.wait_for_function("window.got", timeout=PATIENCE, polling=2)
        got = json.loads(waited.json_value())
        assert got.get("kind", "Error") == "Error" and got.get("refusal") != "", got
        assert "undefined" not in got.get("refusal", "") and "[object" not in str(got), got
        return got

    def _outcome(self, *given):
        return "refused" if "refusal" in self._read(*given) else None

    def _offer(self, name, data):
        """Whatever it reads, the command line reads the same."""
        if "refusal" in (got := self._read("offer", data, name)):
            return "refused"
        due = on_the_command_line(data, self.terms[name])
        assert got["offer"] == due.get("offer"), (due.get("refusal"), got, due)
        return None

    def page_sheet(self, chance):
        path = chance.choice(self.sound)
        damage = of_zip if path.suffix == ".xlsx" else of_bytes
        return self._offer("paper", damage(path.read_bytes(), chance))

    def page_tender_sheet(self, chance):
        if chance.random() < 0.3:
            return self._offer("drawn", of_zip(tender_sheets.drawn_workbook(chance), chance))
        return self._offer(*tender_sheet(chance))

    def page_paste(self, chance):
        text = "\n".join("\t".join(map(str, row)) for row in tender_sheets.drawn_rows(chance))
        return self._outcome("pasted", of_bytes(text.encode(), chance))

    def page_upload(self, chance):
        damage, data = chance.choice(
            [
                (of_zip, (GOLDEN / "files/tender.xlsx").read_bytes()),
                (of_json, (GOLDEN / "files/tender.json").read_bytes()),
                (of_bytes, chance.choice(TABULATIONS)),
            ]
        )
        return self._outcome("upload", damage(data, chance))

    def page_link(self, chance):
        return self._outcome("link", of_bytes(f"#{'a' * 64}.{'b' * 64}".encode(), chance))

    def page_entry(self, chance):
        lines = (GOLDEN / "auctions/amended/ledger.jsonl").read_bytes().splitlines()
        auction = json.loads(lines[1])["signed"]["statement"]["auction"]
        line = of_bytes(chance.choice(lines), chance)
        return self._outcome("entry", line, auction, key_of("host").public)
