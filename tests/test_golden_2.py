"""Version 2 of every format. The files are never made again.

What they must cover is listed from the code, so whatever is added to a format fails here until it
has golden files too. Their keys are public test keys, derived from their owners' names.
"""

import ast
import inspect
import json
import re
import shutil
from contextlib import closing
from itertools import product
from typing import get_args

import pytest

import bidproof
from ledger.auditing import misbehaviour
from ledger.stores.events import Events
from ledger.stores.host_keys import signed_for
from ledger.stores.leases import Leases
from ledger.stores.nonces import Nonces
from rules.auction.notices import Debrief, Ending, Notice, Position, Standing
from rules.auction.state import Stage
from rules.auction.statements import Amended, Body, Ended, EndReason, Statement
from rules.markets.production import branching
from rules.markets.production.program import CUT_KINDS
from rules.markets.ranks import Lost
from rules.markets.terms import Judging
from rules.optimality import certificate
from rules.termination.checker import Vouched
from tests import golden
from tests.golden import GOLDEN
from tests.stories import key_of

EXPECTED = json.loads((GOLDEN / "expected.json").read_text())
STORED = ("equipment", "searched", "open")


def id_of(name):
    return EXPECTED[f"auctions/{name}"]["auction"]


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(GOLDEN / "store", tmp_path / "store")
    (tmp_path / "store/store.db.host.key").chmod(0o600)
    return tmp_path / "store"


@pytest.mark.parametrize("name", sorted({*EXPECTED, *golden.checked_paths()}))
def test_each_export_audits_and_each_proof_holds_as_recorded(name):
    assert golden.result_of(name) == EXPECTED[name] and EXPECTED[name].get("valid", True)


def test_they_hold_every_kind_of_statement_and_every_model_in_one():
    assert {type(one.body) for one in golden.statements()} == set(get_args(Body))
    assert {type(one) for one in golden.models_in(golden.statements())} == golden.classes_in(
        Statement
    )


def test_they_hold_every_added_field_both_written_and_left_out():
    fields = {name for one in golden.classes_in(Statement) for name, *_ in golden.added_fields(one)}
    found = {
        (whole, is_left_out(getattr(one, name)))
        for one in golden.models_in(golden.statements())
        for whole, name, is_left_out in golden.added_fields(type(one))
    }
    always = {("Awarded.base", True), ("KeyReplaced.retires", True)}  # or it is of version 1
    assert "Attested.chain_only" in fields
    assert found == set(product(fields, [False, True])) - always


def test_the_termination_proofs_hold_every_ending_and_every_ground_for_an_award():
    proofs = golden.terminations()
    endings = set(product(golden.literals(Judging), golden.literals(EndReason)))
    found = {(one.terms.mechanism.judging, one.reason) for one in proofs}
    assert found == endings - {("witnessed", "quiet")}
    assert {one.vouched for one in proofs} - {None} == golden.literals(Vouched)


def test_the_notices_hold_every_stage_standing_and_ending_and_fill_every_field():
    notices = golden.notices()
    for field, kinds in (("stage", Stage), ("standing", Standing), ("ending", Ending)):
        assert {getattr(one, field) for one in notices} - {None} == golden.literals(kinds)
    lost = {why for one in notices if one.debrief for why in one.debrief.lost.values()}
    assert lost == golden.literals(Lost)
    for model in (Notice, Position, Debrief):
        every = [one for one in golden.models_in(notices) if isinstance(one, model)]
        assert {name for one in every for name, value in one if value} == set(model.model_fields)


@pytest.mark.parametrize("kind", ["tender", "production"])
def test_the_certificates_hold_every_kind_of_node_and_prove_that_no_plan_exists(kind):
    files = [file for file, _ in golden.certificates(kind)]
    nodes = {node.split()[0] for file in files for node in file["tree"]}
    never = {"divide"} if kind == "production" else set()  # no sum of its columns is whole
    assert nodes == golden.first_words(certificate) - never
    assert {file["bound"] is None for file in files} == {True, False}
    assert certificate.LATEST_CERTIFICATE in {file["version"] for file in files}


def test_those_of_production_hold_every_kind_of_cut_and_split():
    cuts, splits = set(), set()
    for file, program in golden.certificates("production"):
        cuts |= {cut[0] for cut in file["cuts"]}
        places = (int(node.split()[1]) for node in file["tree"] if node.startswith("split"))
        splits |= {type(program.dimensions()[place]) for place in places}
    classes = (one for _, one in inspect.getmembers(branching, inspect.isclass))
    assert splits == {one for one in classes if branching._Dimension in one.__mro__[1:]}
    assert cuts == set(CUT_KINDS)


def test_the_ledgers_hold_the_certificates_of_an_amendment_and_of_an_end_without_a_plan():
    bodies = [one.body for one in golden.statements() if isinstance(one.body, Amended | Ended)]
    assert {type(one) for one in bodies if one.certificate} == {Amended, Ended}


def test_the_proofs_against_a_host_show_everything_that_one_can():
    files = [json.loads(path.read_bytes()) for path in GOLDEN.glob("misbehaviour/*.json")]
    shown = [misbehaviour.check_misbehaviour(file).what for file in files]
    returns = ast.walk(ast.parse(inspect.getsource(misbehaviour)))
    findings = [
        ".+".join(re.escape(part.value) for part in text.values if isinstance(part, ast.Constant))
        for node in returns
        if isinstance(node, ast.Return)
        for text in ast.walk(node)
        if isinstance(text, ast.JoinedStr)
    ]
    assert len(findings) >= 9
    assert not [one for one in findings if not any(re.search(one, what) for what in shown)]
    assert {"certificate", "checkpoint", "notice"} <= {member for file in files for member in file}


def test_the_store_opens_whole_with_its_side_tables(copy, tmp_path):
    assert signed_for(bidproof.Key.load(copy / "store.db.host.key")) == set(map(id_of, STORED))
    with bidproof.connect(copy / "store.db") as host:
        assert set(host.auctions()) == set(map(id_of, STORED))
        for name in STORED:
            out = host.auction(auction=id_of(name)).export(tmp_path / name).parent
            kept = GOLDEN / "auctions" / name
            for path in (*kept.glob("*.json*"), *kept.glob("certificates/*")):
                assert (out / path.relative_to(kept)).read_bytes() == path.read_bytes()
    with closing(Events(str(copy / "store.db"))) as events:
        with closing(Leases(events)) as leases:
            assert leases.note(id_of("open"), "a" * 64) == "Left to the buyer"
        with closing(Nonces(events)) as nonces:
            assert (nonces.use("used", 0, 1), nonces.use("new", 0, 1)) == (False, True)


def test_the_open_auction_goes_on_from_its_parties_records(copy, tmp_path):
    with bidproof.connect(copy / "store.db", records=copy / "records") as host:
        acme = host.supplier(key_of("acme"), id_of("open"))
        assert acme.reveal().kind == "reveal"
        audit = bidproof.audit(acme.export(tmp_path / "own"), receipts=[copy / "records"])
        assert audit.valid and audit.notices > 2 and "receipts" in audit.assurance.checked[3]
        records = host.auditor(key_of("auditor"), id_of("searched"))._follower.records_folder
        awards = [one["entry"] for one in EXPECTED["auctions/searched"]["awards"]]
        assert len(list(records.folder.glob("checked/*"))) == len(awards)
        records = host.auditor(key_of("auditor"), id_of("open"))._follower.records_folder
        [attested] = records.folder.glob("attested-*.json")
        assert attested.read_bytes().strip() in [one.line for one in records.recall()]


@pytest.mark.parametrize("kind", ["tender", "production"])
def test_scenarios_workbooks_and_bid_sheets(kind):
    scenario = bidproof.read_scenario(GOLDEN / f"files/{kind}.json")
    assert bidproof.read_scenario(GOLDEN / f"files/{kind}.xlsx") == scenario
    sheets = sorted(GOLDEN.glob(f"files/{kind}-bids-*"))
    assert len(sheets) == 2 * len(scenario.suppliers)
    for sheet in sheets:
        own = scenario.suppliers[int(sheet.stem.rpartition("-")[2])]
        quote = bidproof.read_bids(sheet, scenario.terms(), own.id)
        assert (quote.offer(), quote.costing()) == (own.offer(), own.costing())
