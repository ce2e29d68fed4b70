"""Mutates real files, and feeds them to every reader. Each must succeed or raise our own error.

Statements are signed again after mutation, so that the damage gets past the signatures.
"""

import io
import json
import random
import re
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import bidproof
from bidproof.server.pages.drafts import answer_to
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from ledger.auditing.export import share_files
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import read_public, sign
from ledger.disk.files import write_file
from rules.values.encoding import canonical
from tests.cases import CASES
from tests.stories import PRICES, finished, key_of
from tests.tenders import confidential

FORMATS = CASES.parent / "formats"
TABULATION = Path(__file__).parent.parent / "examples" / "tabulation.csv"
JUNK = [
    *(
        b"",
        b"\0",
        b"\xff",
        b"\n",
        b'"',
        b",",
        b";",
        b"[" * 3000,
        b"null",
        b"-",
        b"<",
        b"&",
        b"1" * 5000,
    ),
    *(
        b"NaN",
        b"1e999999",
        b"1e-400",
        b"\\ud800",
        b"\xef\xbb\xbf",
        "٣½²€".encode(),
        b"=A1",
        b"0",
        b".",
    ),
]
VALUES = [
    *(None, True, 0, -1, 2**70, 1.5, "", "0", "-1", "x", "\ud800", "9" * 15, "0." + "0" * 23 + "1"),
    *(
        [],
        {},
        [[]],
        {"": None},
        "a" * 200,
        "1e9",
        10**12,
        "split 0 1e999",
        "empty",
        "bound 0 1e999",
    ),
]


def of_bytes(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        spans = [m.span() for m in re.finditer(rb"[0-9.]+|[a-zA-Z_-]+", data)] or [(0, 0)]
        at = chance.randrange(len(data) + 1)
        start, end = chance.choice([chance.choice(spans), (at, at + chance.choice([0, 1, 40]))])
        other = data[slice(*chance.choice(spans))]
        data = data[:start] + chance.choice([other, chance.choice(JUNK)]) + data[end:]
    return data


def of_value(value, chance):
    """The same JSON with one value, at any depth, replaced, dropped or doubled."""
    if not isinstance(value, dict | list) or not value or chance.random() < 0.06:
        return chance.choice(VALUES)
    value = value.copy()
    step = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (roll := chance.random()) < 0.05:
        del value[step]
    elif roll < 0.1 and isinstance(value, list):
        value.append(value[step])
    else:
        value[step] = of_value(value[step], chance)
    return value


def of_json(data, chance):
    if chance.random() < 0.3:
        return of_bytes(data, chance)
    return json.dumps(of_value(json.loads(data), chance)).encode()


def of_zip(data, chance):
    if chance.random() < 0.1:
        return of_bytes(data, chance)
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        names = old.namelist()
        with_cells = [name for name in names if "worksheets/" in name or name == "content.xml"]
        victim = chance.choice(names + with_cells * 8)
        for name in names:
            new.writestr(
                name, of_bytes(old.read(name), chance) if name == victim else old.read(name)
            )
    return out.getvalue()


class Readers:
    def __init__(self, folder):
        self.folder, self.story = folder, finished()
        self.keys = {key_of(name).public: key_of(name) for name in ("buyer", *PRICES)}
        self.hidden = confidential().admit().bid().attest().close()
        self.paper = bidproof.read_scenario(CASES / "paper.json")
        self.proved = bidproof.solve(self.paper).certificate
        page = bid_table(
            self.paper, "a", "a" * 64, 1, self.paper.suppliers[0].offer(), self.paper.suppliers[0]
        )
        self.sheets = csv_bytes(page), workbook_bytes([page])
        bidproof.write_scenario(self.paper, folder / "paper.xlsx")
        self.tender = bidproof.read_scenario(CASES.parent / "equipment.json")
        bidproof.write_scenario(self.tender, folder / "tender.xlsx")
        self.tender_sheets = [
            csv_bytes(bid_table(self.tender, name, "a" * 64, 1, quote.offer(), quote))
            for name, quote in self.tender.quotes().items()
        ]
        key_of("acme").save(folder / "acme.key")

    def file(self, data):
        (path := self.folder / "input").write_bytes(data)
        path.chmod(0o600)
        return path

    def resigned(self, lines, chance):
        at = chance.randrange(len(lines))
        record = Record.read(lines[at])
        statement = json.loads(record.holds().payload)
        statement["body"] = of_value(statement["body"], chance)
        try:
            payload = canonical(statement)
        except ValueError:
            return lines
        signature = sign(self.keys[statement["signer"]], "statement", payload).encode()
        signed = Signed.read(b'{"signature":"%b","statement":%b}' % (signature, payload))
        line = Record.of(signed, record.index, record.previous, record.time, key_of("host")).line
        return [*lines[:at], line, *lines[at + 1 :]]

    def ledger(self, chance):
        data = b"\n".join(self.resigned(self.story.lines, chance))
        data = of_bytes(data, chance) if chance.random() < 0.3 else data
        bidproof.write_report(self.file(data), self.folder / "report.html")
        bidproof.replay(self.folder / "input")

    def receipt(self, chance):
        (ledger := self.folder / "ledger").write_bytes(b"\n".join(self.story.lines[:4]))
        bidproof.audit(ledger, receipts=[self.file(of_json(self.story.lines[2], chance))])

    def export(self, chance):
        story, folder = self.hidden, self.folder / "export"
        lines, notices = story.share("brio"), [n.line for n in story.notices("brio")[-3:]]
        if chance.random() < 0.7:
            notice = of_value(json.loads(notices.pop())["notice"], chance)
            with suppress(ValueError):
                signature = sign(story.host, "notice", canonical(notice))
                notices.append(canonical({"notice": notice, "signature": signature}))
        else:
            lines = of_bytes(b"\n".join(lines), chance).split(b"\n")
        for name, data in share_files(lines, notices):
            write_file(folder / name, data)
        (proof := self.folder / "proof.json").unlink(missing_ok=True)
        bidproof.audit(folder)
        bidproof.audit(self.file(b"\n".join(story.lines)), supplier_exports=[folder], proof=proof)

    def proof(self, chance):
        first, *lines, last = self.story.proof().replace(b",\n", b"\n").splitlines()
        data = first + b",".join(self.resigned(lines, chance)) + last
        if chance.random() < 0.4:
            data = data.replace(b"termination", b"misbehaviour")
        bidproof.verify(self.file(of_json(data, chance) if chance.random() < 0.4 else data))

    def certificate(self, chance):
        bidproof.verify(self.file(of_json(self.proved, chance)), scenario=self.paper)

    def scenario(self, chance):
        scenario = bidproof.read_scenario(
            self.file(of_json((CASES / "paper.json").read_bytes(), chance))
        )
        bidproof.solve(scenario, bidproof.Solving(time_limit=0.09))

    def workbook(self, chance):
        bidproof.read_scenario(self.file(of_zip((self.folder / "paper.xlsx").read_bytes(), chance)))

    def sheet(self, chance):
        data = chance.choice([of_bytes(self.sheets[0], chance), of_zip(self.sheets[1], chance)])
        bidproof.read_bids(self.file(data), self.paper)

    def tender_workbook(self, chance):
        data = of_zip((self.folder / "tender.xlsx").read_bytes(), chance)
        bidproof.read_scenario(self.file(data))

    def tender_sheet(self, chance):
        data = of_bytes(chance.choice(self.tender_sheets), chance)
        bidproof.read_bids(self.file(data), self.tender)

    def draft(self, chance):
        host, terms = key_of("host").public, chance.choice([self.paper, self.tender]).terms()
        given = canonical({"terms": terms.model_dump()})
        cells = json.loads(answer_to("sheets", given, host).body)
        headers = {"sheet": "Items", "headers": ["Lane", "Price per 100"]}
        questions = [
            *[("check", canonical(cells | {"opening": {"salt": host, "nonce": host}}))] * 5,
            ("workbook", canonical(cells)),
            ("sheets", given),
            ("columns", canonical(headers | {"guess": chance.random() < 0.5})),
        ]
        name, body = chance.choice(questions)
        answer_to(name, of_json(body, chance), host)

    def xls(self, chance):
        data = bytearray((FORMATS / "marked.xls").read_bytes())
        for _ in range(chance.choice([1, 3, 20])):  # in place, since records have fixed offsets
            data[chance.randrange(len(data))] = chance.choice([0, 1, 255, chance.randrange(256)])
        bidproof.read_bids(self.file(data), self.paper)

    def ods(self, chance):
        data = of_zip((FORMATS / "marked.ods").read_bytes(), chance)
        bidproof.read_bids(self.file(data), self.paper)

    def html(self, chance):
        data = of_bytes((FORMATS / "marked.html").read_bytes(), chance)
        bidproof.read_bids(self.file(data), self.paper)

    def tabulation(self, chance):
        bidproof.read_scenario(self.file(of_bytes(TABULATION.read_bytes(), chance)))

    def key(self, chance):
        path = self.file(of_bytes((self.folder / "acme.key").read_bytes(), chance))
        chance.choice([bidproof.Key.load, read_public])(str(path))


NAMES = [
    "ledger",
    "receipt",
    "export",
    "proof",
    "certificate",
    "scenario",
    "workbook",
    "sheet",
    "tender_workbook",
    "tender_sheet",
    "draft",
    "xls",
    "ods",
    "html",
    "tabulation",
    "key",
]


def attempt(readers, name, seed):
    try:
        getattr(readers, name)(random.Random(seed))
    except bidproof.BidproofError as error:
        return type(error).__name__
    return "read"


if __name__ == "__main__":
    import traceback

    with tempfile.TemporaryDirectory() as scratch:
        readers, end, seen = Readers(Path(scratch)), time.monotonic() + float(sys.argv[1]), set()
        for seed in count(random.randrange(10**9)):
            name, start = NAMES[seed % len(NAMES)], time.monotonic()
            if start > end:
                break
            try:
                attempt(readers, name, seed)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                if where[:2] not in seen:
                    seen.add(where[:2])
                    print(name, seed, traceback.format_exc(limit=-3), flush=True)
            if time.monotonic() > start + 2:
                print(name, seed, "was slow", flush=True)
        sys.exit(bool(seen))
