"""Every reader refuses what is past its budget, in a process with little memory and time."""

import io
import json
import random
import subprocess
import sys
import zipfile
from decimal import Decimal, localcontext
from pathlib import Path

import pytest

import bidproof
from bidproof.markets.production.generator import generate
from bidproof.markets.production.scenario import Scenario
from bidproof.markets.scenario import market_of
from bidproof.values.documents import validated
from rules.markets.production.branching import Rate, dimensions
from rules.optimality import certificate
from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.linear import Box, dual_bound
from rules.values import budgets
from rules.values.encoding import canonical, decode
from rules.values.errors import InputError, RefusedError
from rules.values.models import Model
from rules.values.numbers import EXACT

GOLDEN = Path(__file__).parent / "data" / "golden"
CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (700 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
import bidproof
from ledger.chain.entries import Signed
from bidproof.files.reading import read_plan
from bidproof.markets.scenario import market_of
from rules.optimality.certificate import check_certificate
path, golden = map(Path, sys.argv[1:3])
scenario = bidproof.read_scenario(golden / "scenario.json")
try:
    print("accepted", eval(sys.argv[3]))
except bidproof.BidproofError as error:
    print(error)
"""
STATEMENT = "Signed.read(path.read_bytes()).statement()"
SCENARIO = "bidproof.read_scenario(path)"
BIDS = "bidproof.read_bids(path, scenario)"
CERTIFICATE = "check_certificate(market_of(scenario), path.read_bytes())"
VERIFY = "bidproof.verify(path, scenario=scenario)"
AUDIT = "bidproof.audit(path)"
RECEIPT = "bidproof.audit(golden / 'open/ledger.jsonl', receipts=[path])"


def many(member, count):
    return b"[" + (member + b",") * count + member + b"]"


def members(count):
    return b"{" + b",".join(b'"%d":[]' % n for n in range(count)) + b"}"


def signed(body):
    head = b'{"signature":"%b","statement":{"anchor":null,"auction":null,' % (b"0" * 128)
    return head + b'"body":%b,"round":0,"signer":"%b"}}' % (body, b"0" * 64)


def bid(bids):
    return signed(b'{"kind":"bid","offer":{"bids":%b,"capacity":{}},"revision":1}' % bids)


def tree(nodes, cuts=b"[]"):
    market = market_of(bidproof.read_scenario(GOLDEN / "scenario.json")).hash().encode()
    form = b'{"bound":"1","cuts":%b,"kind":"certificate","market":"%b","tree":%b,"version":1}'
    return form % (cuts, market, nodes)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(part, mark, added):
    """A real workbook with more in one part, and enough ballast to pass for ordinary."""
    with zipfile.ZipFile(GOLDEN / "bids.xlsx") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert mark in files[part]
    files[part] = files[part].replace(mark, added + mark, 1)
    return zipped(files | {"xl/media/ballast": random.Random(0).randbytes(600_000)})


SHEET = "xl/worksheets/sheet1.xml"
CASES = {
    "a bid of zeros": (STATEMENT, lambda: bid(many(b"0", 8_000_000)), "4,194,304 values"),
    "fewer zeros": (STATEMENT, lambda: bid(many(b"0", 4_000_000)), "bids[0]: must be an object"),
    "a bid of lists": (STATEMENT, lambda: bid(many(b"[[[0]]]", 900_000)), "lists and objects"),
    "unknown fields": (STATEMENT, lambda: bid(b"[%b]" % members(200_000)), "100,000 members"),
    "many unknown fields": (STATEMENT, lambda: bid(many(members(20_000), 40)), "more faults"),
    "a scenario": (SCENARIO, lambda: b'{"items":%b}' % many(b"{}", 1_000_000), "items[19].id"),
    "nested faults": (
        SCENARIO,
        lambda: b'{"suppliers":%b}' % many(b'{"bids":%b}' % many(b"0", 4000), 900),
        "at least",
    ),
    "bids": (BIDS, lambda: b'{"bids":%b}' % many(b"0", 4_000_000), "bids[1]: must be"),
    "a plan": (
        "read_plan(path)",
        lambda: b'{"orders":%b}' % many(b"0", 4_000_000),
        "orders[1]: must be",
    ),
    "a receipt": (RECEIPT, lambda: many(b"{}", 20_000_000), "limit of"),
    "blank receipts": (RECEIPT, lambda: b'{"header":0}' + b"\n  " * 20_000_000 + b"0", "not a"),
    "a proof": (
        "bidproof.verify(path)",
        lambda: b'{"kind":"termination","entries":%b}' % many(b"{}", 20_000_000),
        "limit of",
    ),
    "a proof in lines": (
        "bidproof.verify(path)",
        lambda: b'{"kind":"misbehaviour","entries":[\n%b0\n]}\n' % (b"[],\n" * 15_000_000),
        "limit of",
    ),
    "a junk certificate": (CERTIFICATE, lambda: tree(many(b"[0]", 15_000_000)), "limit of"),
    "its file": (VERIFY, lambda: tree(many(b"0.5", 15_000_000)), "limit of"),
    "a deep tree": (CERTIFICATE, lambda: tree(many(b'"split 0 0"', 3_000_000)), "splits deep"),
    "a long leaf": (
        CERTIFICATE,
        lambda: tree(b'["bound%b"]' % (b" 10 10" * 10_000_000)),
        "more rows than",
    ),
    "unused cuts": (
        CERTIFICATE,
        lambda: tree(b'["bound"]', many(b'["revenue",0,["1"]]', 300_000)),
        "proves only",
    ),
    "a zip bomb": (AUDIT, lambda: zipped({"ledger.jsonl": bytes(50_000_000)}), "250 times"),
    "bzip2": (AUDIT, lambda: zipped({"ledger.jsonl": b"0"}, zipfile.ZIP_BZIP2), "compression"),
    "a zip of names": (
        AUDIT,
        lambda: zipped({f"{n:60000}": b"" for n in range(150)}),
        "lists its files",
    ),
    "a wide row": (
        BIDS,
        lambda: workbook(SHEET, b"</row>", b"<c/>" * 12_000_000),
        "row of more than",
    ),
    "stray elements": (
        BIDS,
        lambda: workbook(SHEET, b"</sheetData>", b"<x/>" * 12_000_000),
        "outside its rows",
    ),
    "a wide CSV row": (BIDS, lambda: b"ab," * 10_000_000, "1,048,576 characters"),
    "blank CSV rows": (BIDS, lambda: b"item,price\n" + b"\n" * 30_000_000, "1,048,576 rows"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("case", CASES)
def test_refused_under_a_cap(case, tmp_path):
    call, make, expected = CASES[case]
    (path := tmp_path / "input").write_bytes(make())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, path, GOLDEN, call],
        capture_output=True,
        text=True,
        env={"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(Path(__file__).parent.parent)},
        check=False,
    )
    path.unlink()
    assert done.returncode == 0, done.stderr[-1000:]
    assert expected in done.stdout


def test_an_ordinary_file_shows_each_fault_in_its_place():
    items = [{"id": "a"}, {"id": "b", "weight": -1}, {"id": "c"}, {}, 7]
    uses = {"a": "x", "b": 1, "c": -2}
    product = {"id": "p", "demand": {"kind": "fixed", "volume": 1, "price": 1}, "uses": uses}
    with pytest.raises(InputError) as refusal:
        validated(Scenario, {"items": items, "products": [product]})
    assert [line.split(":")[0] for line in str(refusal.value).splitlines()] == [
        *("items[1].weight", "items[3].id", "items[4]"),
        *("products[0].uses.a", "products[0].uses.c"),
    ]


def test_a_new_model_needs_no_annotation():
    class New(Model):
        rows: dict[str, list[int]] | None

    document = {"rows": {str(n): ["x"] * 100 for n in range(100)}}
    with pytest.raises(ValueError, match=f"^{budgets.MOST_FAULTS} validation errors"):
        New.model_validate(document)
    with pytest.raises(ValueError, match=r"^1 validation error"):
        New.model_validate_json(json.dumps(document))


def test_marks_within_text_are_not_values():
    names = ['\\",[{' * 20 + "\\"] * 120_000
    budgets.check_values(json.dumps(names).encode())
    with pytest.raises(InputError, match="values"):
        budgets.check_values(json.dumps([names[:1000], [0] * budgets.MAX_VALUES]).encode())


def test_large_signed_bytes_must_be_canonical_too():
    value = Certificate(market="0" * 64, bound=None, cuts=(), tree=("empty",) * 50_000)
    data = canonical(value)
    assert decode(Certificate, data) == value
    for other in (b'"version": 1', b'"version":1.0', b'"version":true', b'"version":"\xff"'):
        with pytest.raises(InputError):
            decode(Certificate, data.replace(b'"version":1', other))
    with pytest.raises(InputError):
        decode(Certificate, data.replace(b"empty", b"\\ud800", 1))


@pytest.fixture(scope="module")
def relaxation():
    return market_of(generate(suppliers=12, items=8, bids=2, tiers=3, seed=1)).program()


def padded(relaxation, dimension, leaf, count):
    low = dimensions(relaxation)[dimension].span[0]
    nodes = (*(f"split {dimension} {low:f}", leaf) * count, leaf)
    return Certificate(market="0" * 64, bound=None, cuts=(), tree=nodes)


def test_a_split_builds_no_row(relaxation, monkeypatch):
    rate = next(n for n, one in enumerate(dimensions(relaxation)) if isinstance(one, Rate))
    plain = proved_bound(relaxation, padded(relaxation, rate, "bound", 0))
    monkeypatch.setattr(Rate, "row", None)
    monkeypatch.setattr(certificate, "MAX_STEPS", 0)
    assert proved_bound(relaxation, padded(relaxation, rate, "bound", 5000)) == plain


def test_work_is_bounded(relaxation, monkeypatch):
    lengths = [len(row.coefficients) for row in relaxation.rows]
    heavy = padded(relaxation, 0, f"bound {lengths.index(max(lengths))} 1", 100)
    assert proved_bound(relaxation, heavy) is not None
    monkeypatch.setattr(certificate, "MAX_STEPS", 100 * max(lengths))
    with pytest.raises(RefusedError, match="too costly") as refusal:
        proved_bound(relaxation, heavy)
    assert refusal.value.code == "over-budget"


def test_a_sparse_leaf_is_exactly_the_dense_sum(relaxation):
    chance, bounds = random.Random(0), relaxation.bounds.copy()
    with localcontext(EXACT):
        box = Box(relaxation.objective, bounds)
        for _ in range(200):
            column = chance.randrange(len(bounds))
            bounds[column] = tuple(sorted(Decimal(chance.randrange(99)) for _ in "ab"))
            box.bound(column, bounds[column])
            rows = [(r, Decimal(chance.randrange(999))) for r in chance.sample(relaxation.rows, 9)]
            for gains, objective in ((True, relaxation.objective), (False, [0] * len(bounds))):
                assert box.dual_bound(rows, gains=gains) == dual_bound(objective, bounds, rows)
