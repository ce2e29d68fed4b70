"""The readers of what users write: scenarios, workbooks, sheets, keys and links."""

import datetime
import shutil
from functools import cache

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

import bidproof
from bidproof.files.returned_sheets import with_returned_sheets
from bidproof.parties.links import Link
from bidproof.server.reach import checked_tls
from bidproof.sheets import kinds
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.delimited import read_delimited
from bidproof.sheets.formats.workbooks import read_workbook
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from ledger.chain.keys import read_public
from ledger.stores.host_keys import signed_for
from tests import tender_sheets
from tests.cases import CASES
from tests.conftest import ROOT
from tests.fuzzing.mutations import of_bytes, of_json, of_sheets, of_zip
from tests.fuzzing.targets import Targets
from tests.golden import GOLDEN
from tests.parity import AUCTION
from tests.stories import key_of

FORMATS = CASES.parent / "formats"
TABULATIONS = [
    (ROOT / "examples" / "tabulation.csv").read_bytes(),
    b"supplier,item,quantity,unit price\nAsh,bolt,10,2.50\nAsh,nut,5,1\nBirch,bolt,10,$2.40\n",
    b",,Ash,,Birch,\nitem,qty,unit price,total,unit price,total\nbolt,10,2.5,25,3,30\n"
    b"nut,5,1,5,no bid,\nTotal,,,30,,30\n",
]
BRIEFLY = bidproof.Solving(time_limit=0.09)


@cache
def _written():
    tender = bidproof.read_scenario(GOLDEN / "files/tender.json")
    tables = [bid_table(tender, x.id, AUCTION, 0, x.offer(), x) for x in tender.suppliers]
    sheets = [(of_bytes, csv_bytes(one)) for one in tables]
    return tender.terms(), sheets + [(of_zip, workbook_bytes([one])) for one in tables]


def tender_sheet(chance):
    """One that a supplier drew up, or that we wrote, with the name of its terms."""
    if chance.random() < 0.4:
        return "drawn", of_bytes(tender_sheets.drawn_csv(chance), chance)
    damage, data = chance.choice(_written()[1])
    return "written", damage(data, chance)


def sheet_terms():
    return {"drawn": tender_sheets.TERMS, "written": _written()[0]}


class Files(Targets):
    def __init__(self, folder):
        super().__init__(folder)
        self.paper, self.terms = bidproof.read_scenario(CASES / "paper.json"), sheet_terms()
        own = self.paper.suppliers[0]
        page = bid_table(self.paper, "a", "a" * 64, 1, own.offer(), own)
        self.sheets = csv_bytes(page), workbook_bytes([page])
        bidproof.write_scenario(self.paper, folder / "paper.xlsx")
        books = folder / "paper.xlsx", GOLDEN / "files/tender.xlsx"
        self.books = [read_workbook(path.read_bytes(), print) for path in books]
        key_of("acme").save(folder / "acme.key")

    def scenario(self, chance):
        data = of_json((CASES / "paper.json").read_bytes(), chance)
        bidproof.solve(bidproof.read_scenario(self.file(data)), BRIEFLY)

    def tender_scenario(self, chance):
        seeds = [GOLDEN / "files/tender.json", *sorted(GOLDEN.glob("*/tender-*/scenario.json"))]
        path = self.file(of_json(chance.choice(seeds).read_bytes(), chance))
        bidproof.solve(bidproof.read_scenario(path, warn=len), BRIEFLY)

    def workbook(self, chance):
        bidproof.read_scenario(self.file(of_zip((self.folder / "paper.xlsx").read_bytes(), chance)))

    def tender_workbook(self, chance):
        data = of_zip((GOLDEN / "files/tender.xlsx").read_bytes(), chance)
        bidproof.read_scenario(self.file(data))

    def workbook_cells(self, chance):
        kinds.scenario_in(of_sheets(chance.choice(self.books), chance), len)

    def sheet(self, chance):
        data = chance.choice([of_bytes(self.sheets[0], chance), of_zip(self.sheets[1], chance)])
        bidproof.read_bids(self.file(data), self.paper)

    def tender_sheet(self, chance):
        name, data = tender_sheet(chance)
        bidproof.read_bids(self.file(data), self.terms[name])

    def returned_sheets(self, chance):
        shutil.rmtree(folder := self.folder / "returned", ignore_errors=True)
        folder.mkdir()
        (folder / "Ash.csv").write_text("item,price\npump,7")
        name = chance.choice(["Birch", "ASH", " ", "a\nb", "~$x", "x" * 200, "\udcff", "\u202e"])
        name += chance.choice([".csv", ".csv", ".json", ".xlsx", ".txt"])
        offer = b'{"id":"Birch","bids":[{"id":"pump","tiers":[{"pump":{"price":"6"}}]}]}'
        sheets = [of_json(offer, chance), tender_sheets.drawn_csv(chance), b"item,price\npump,8"]
        (folder / name).write_bytes(chance.choice(sheets))
        with_returned_sheets(tender_sheets.TERMS, folder)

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
        bidproof.read_scenario(self.file(of_bytes(chance.choice(TABULATIONS), chance)))

    def tabulation_cells(self, chance):
        sheet = read_delimited(chance.choice(TABULATIONS).decode(), kinds.tabulation_score)
        kinds.tabulation_in(of_sheets([sheet], chance), "Quotes")

    def key(self, chance):
        path = self.file(of_bytes((self.folder / "acme.key").read_bytes(), chance))
        chance.choice([bidproof.Key.load, read_public])(str(path))

    def host_keys_auctions(self, chance):
        line = f"\n{key_of('acme').public} {'a' * 64}".encode()
        self.file(of_bytes(line, chance), "acme.key.auctions")
        return None if signed_for(bidproof.Key.load(self.folder / "acme.key")) else "passed over"

    def link(self, chance):
        text = Link("https://tenders.example", "a" * 64, key_of("acme")).text
        Link.read(of_bytes(text.encode(), chance).decode(errors="surrogateescape"))

    def tls_certificate(self, chance):
        key, day = key_of("acme")._private, datetime.datetime(2030, 1, 1)
        name = x509.Name.from_rfc4514_string("CN=tenders.example")
        made = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day).add_extension(
            x509.SubjectAlternativeName([x509.DNSName("tenders.example")]), critical=False
        )
        data = bytearray(made.sign(key, None).public_bytes(Encoding.PEM))
        data[chance.randrange(len(data))] = chance.choice(b"AQgw0/")  # still base 64
        checked_tls(self.file(data), self.folder / "acme.key")
