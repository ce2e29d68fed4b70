"""Version 1 of every format, and of the public interface. The files are never made again.

Their keys are public test keys, derived from their owners' names.
"""

import inspect
import json
import shutil
from dataclasses import is_dataclass
from operator import attrgetter
from typing import get_args

import pytest
import typer
from pydantic import BaseModel

import bidproof
from bidproof.cli import app
from bidproof.server.app import ROUTERS
from rules.auction.statements import Body
from rules.markets.production.program import CUT_KINDS
from tests.cases import CASES
from tests.stories import key_of

GOLDEN = CASES.parent / "golden"
EXPECTED = json.loads((GOLDEN / "expected.json").read_text())


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(GOLDEN, tmp_path / "golden")
    for key in tmp_path.glob("golden/*.key"):
        key.chmod(0o600)
    return tmp_path / "golden"


@pytest.mark.parametrize("name", EXPECTED)
def test_each_ledger_audits_and_its_proof_holds(name):
    audit = bidproof.audit(ledger := GOLDEN / name / "ledger.jsonl")
    awards = [[award.entry, str(award.profit), award.proof] for award in audit.awards]
    assert audit.valid and [audit.auction, audit.head, audit.ending, awards] == EXPECTED[name]
    if audit.ending not in (None, "cancelled"):
        assert (
            bidproof.verify(ledger.with_name("termination.json"), ledger=ledger).ending
            == audit.ending
        )


def test_they_hold_every_kind_of_statement():
    """Those of later versions are in `test_golden_2`."""
    lines = [
        line for path in GOLDEN.glob("*/ledger.jsonl") for line in path.read_bytes().splitlines()
    ]
    kinds = {json.loads(line)["signed"]["statement"]["body"]["kind"] for line in lines}
    assert kinds == {
        body.model_fields["kind"].default for body in get_args(Body) if body.since == 1
    }


def test_the_certificates_hold_every_kind_of_cut():
    tender = bidproof.read_scenario(GOLDEN / "tender.json")
    assert bidproof.verify(GOLDEN / "tender-certificate.json", scenario=tender).bound > 0
    files = [json.loads(path.read_text()) for path in GOLDEN.glob("*certificate.json")]
    assert {cut[0] for file in files for cut in file["cuts"]} == set(CUT_KINDS)


def test_the_store_opens_whole_and_its_open_auction_goes_on(copy, tmp_path):
    with bidproof.connect(copy / "store.db", records=copy / "records") as host:
        assert set(host.auctions()) == {expected[0] for expected in EXPECTED.values()}
        for name, (auction, *_) in EXPECTED.items():
            host.auction(auction=auction).export(tmp_path / name)
            for path in (GOLDEN / name).rglob("*.json*"):
                assert (tmp_path / path.relative_to(GOLDEN)).read_bytes() == path.read_bytes()
        assert host.supplier(key_of("a"), EXPECTED["open"][0]).reveal().kind == "reveal"


def test_the_other_files(copy):
    scenario = bidproof.read_scenario(GOLDEN / "scenario.json")
    assert bidproof.read_scenario(GOLDEN / "scenario.xlsx") == scenario
    for sheet in ("bids.xlsx", "bids.csv"):
        quote, own = bidproof.read_bids(GOLDEN / sheet, scenario), scenario.suppliers[0]
        assert (quote.offer(), quote.costing()) == (own.offer(), own.costing())
    assert bidproof.verify(GOLDEN / "certificate.json", scenario=scenario).bound > 0
    assert bidproof.audit(
        GOLDEN / "converged/ledger.jsonl", receipts=[GOLDEN / "receipt.json"]
    ).valid
    for proof in ("fork.json", "truncation.json"):
        assert bidproof.verify(GOLDEN / proof).kind == "misbehaviour"
    assert (
        bidproof.Key.load(copy / "supplier-1.key", "golden").public == key_of("supplier-1").public
    )


def parameters(name, function):
    yield f"{name}()"
    for position, one in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({'*' if one.kind is one.KEYWORD_ONLY else position}, {one.name})"


def fields(name, model):
    for field, about in model.model_fields.items():
        yield f"{name}.{field}"
        kinds = [about.annotation]
        while kinds:
            kinds += get_args(kind := kinds.pop())
            if (
                inspect.isclass(kind)
                and issubclass(kind, BaseModel)
                and kind.__name__ not in bidproof.__all__
            ):
                yield from fields(f"{name}.{field}", kind)


def surface():
    """A line for each name, parameter, field, option and route that programs may rely on."""
    for name in bidproof.__all__:
        value = getattr(bidproof, name)
        yield name
        if not inspect.isclass(value):
            yield from parameters(name, value)
            continue
        if issubclass(value, BaseModel):
            yield from fields(name, value)
            continue
        if is_dataclass(value):
            yield from parameters(name, value)
        for member, method in inspect.getmembers(value, inspect.isroutine):
            if member[0] != "_" and not hasattr(Exception, member):
                yield from parameters(f"{name}.{member}", method)
    for name in ("Scenario.terms", "Quote.offer", "Offer.prices"):
        yield from parameters(name, attrgetter(name)(bidproof))
    for name, command in typer.main.get_command(app).commands.items():
        flags = (flag for one in command.params for flag in (*one.opts, *one.secondary_opts))
        yield from (f"bidproof {name} {flag}" for flag in flags)
    for route in (route for router in ROUTERS for route in router.routes):
        released = route.path.endswith("/view")
        if released or "not for programs" not in " ".join(route.description.split()):
            yield f"{min(route.methods)} {route.path}"


def test_nothing_public_has_gone():
    assert set((GOLDEN / "surface.txt").read_text().splitlines()) - set(surface()) == set()


def test_all_that_is_public_is_on_the_list():
    """So nothing is promised by accident."""
    assert set(surface()) - set((GOLDEN / "surface.txt").read_text().splitlines()) == set()
