"""The command-line contract."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.cases import CASES, load, tender
from tests.stories import finished, in_round_one

PAPER = CASES / "paper.json"


@pytest.fixture
def exported(tmp_path):
    story = finished()
    (tmp_path / "ledger.jsonl").write_bytes(b"".join(line + b"\n" for line in story.lines))
    (tmp_path / "termination.json").write_bytes(story.proof())
    return story


@pytest.mark.parametrize("solver", ["certified", pytest.param("bonmin", marks=pytest.mark.soak)])
def test_the_papers_auction(run, solver):
    outcome = run("simulate", PAPER, "--out", "out", "--solver", solver, "--json").json
    assert float(outcome["opening_profit"]) == pytest.approx(16_437, rel=0.01)
    assert float(outcome["best_possible_profit"]) == pytest.approx(27_807, abs=3)
    assert 0.9363 <= float(outcome["final_profit"]) / 27_807 <= 1
    audit = run("audit", "out/ledger.jsonl", "--json").json
    assert audit["finished"] and audit["warnings"] == audit["choices"] == []
    proof = run("verify", "out/termination.json", "--ledger", "out/ledger.jsonl", "--json").json
    assert (proof["cuts"], proof["rounds"]) == (6, outcome["rounds"])


def test_solve_prints_a_plan_in_the_published_form(run):
    solved = run("solve", PAPER, "--solver", "bonmin", "--json").json
    assert solved["bound"] is None and Decimal(solved["profit"]) > 16_272
    assert solved["plan"].keys() == load("paper-published-plan").keys()


def test_exit_statuses(run, exported, tmp_path):
    assert "VALID: 30 entries; finished" in run("audit", "ledger.jsonl").stdout
    assert "1,155.00" in run("replay", "ledger.jsonl").stdout
    assert len(run("replay", "ledger.jsonl", "--round", 1, "--json").json["rounds"]) == 2
    assert "needs the ledger" in run("verify", "termination.json").stdout
    run("audit", "ledger.jsonl", "--auction", "0" * 64, status=1)
    (tmp_path / "other.jsonl").write_bytes(b"\r\n".join(in_round_one().lines))
    assert "still open" in run("audit", "other.jsonl").stdout
    run("verify", "termination.json", "--ledger", "other.jsonl", status=1)
    (tmp_path / "cut.jsonl").write_bytes(b"\n".join(exported.lines)[:-9])
    assert run("audit", "cut.jsonl", "--json", status=1).json["fault"]["entry"] == 30
    assert "entry 30" in run("replay", "cut.jsonl", status=1).stderr
    for arguments in (["audit", "none"], ["audit", PAPER], ["verify", PAPER], ["solve", "."]):
        assert run(*arguments, "--json", status=2).json["error"]["code"] == "unusable-input"
    run("solve", PAPER, "--gap", "nan", status=2)
    assert "error" in run("solve", "--json", status=2).json


def test_a_huge_line_is_refused(run, exported, tmp_path):
    with (tmp_path / "ledger.jsonl").open("ab") as file:
        file.truncate(10**10)
    assert "at most" in run("audit", "ledger.jsonl", status=1).stdout


@pytest.mark.parametrize(
    "arguments",
    [["audit", "ledger.jsonl"], ["replay", "ledger.jsonl"], ["verify", "termination.json"]],
)
def test_checking_imports_no_solver(exported, tmp_path, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "bidproof", *arguments]
    imported = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "rules.auction.transition" in imported.stderr
    for module in ("pyomo", "casadi", "highspy", "numpy", "solvers", "babel"):
        assert f" {module}" not in imported.stderr


def test_nothing_is_signed_without_consent(run, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(tender({"[red]a": [("10.5", 0)]})))
    run("keygen", "buyer.key")
    run("keygen", "a.key", "--passphrase", BIDPROOF_PASSPHRASE="secret")
    assert "already exists" in run("keygen", "a.key", status=2).stderr
    buyer, bid = ("--store", "s.db", "--key", "buyer.key"), ("bid", "s.json", "--store", "s.db")
    run("open", "s.json", *buyer)
    assert "did you mean" in run("admit", "[red]b", "a.pub", *buyer, status=2).stderr
    run("admit", "[red]a", "a.pub", *buyer)
    assert "passphrase" in run(*bid, "--key", "a.key", status=2).stderr
    own = {"BIDPROOF_KEY": "a.key", "BIDPROOF_PASSPHRASE": "secret"}
    assert "10.50" in run(*bid, status=2, **own).stderr
    run(*bid, stdin="n\n", status=1, **own)
    assert run("status", *buyer, "--json").json["entries"] == 2
    assert run(*bid, "--json", stdin="y\n", **own).json["entry"] == 3
    assert run(*bid, "--json", "--yes", **own).json["entry"] == 3
    assert "[red]a" in run("status", *buyer).stdout


def test_text_from_a_file_cannot_drive_the_terminal(run, tmp_path):
    (tmp_path / "s.json").write_text('{"\\u001b[2J": 1}')
    assert "\x1b" not in run("solve", "s.json", status=2).stderr


@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_any_solvers_plan_gets_a_certificate(run, solver):
    solved = run("solve", PAPER, "--solver", solver, "--certificate", "c.json", "--json").json
    assert run("verify", "c.json", "--scenario", PAPER, "--json").json["bound"] == solved["bound"]
    assert 16_437.06 <= float(solved["bound"]) <= 16_439.2
    run("verify", "c.json", "--scenario", CASES / "small-1.json", status=1)
    run("verify", "c.json", status=2)


@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_demand_that_cannot_be_met_ends_the_auction_with_a_proof(run, tmp_path, solver):
    (tmp_path / "s.json").write_text(json.dumps(tender({"a": [(10, 0)]}, capacity=99)))
    solved = run("solve", "s.json", "--solver", solver, "--json", status=1).json
    assert solved["infeasible"] == (solver == "certified")
    outcome = run("simulate", "s.json", "--out", "o", "--solver", solver, "--json").json
    assert outcome["ending"] == "infeasible"
    run("verify", "o/termination.json", "--ledger", "o/ledger.jsonl")


def test_slips_that_would_cost_work_are_caught(run, tmp_path):
    run("keygen", "b.key")
    run("init", "--plain")
    buyer = "--key", "b.key", "--store"
    assert (
        "starts with http" in run("open", "tender.xlsx", *buyer, "127.0.0.1:8440", status=2).stderr
    )
    assert "delete it first" in run("generate", "--out", "tender.xlsx", status=2).stderr
    assert "has no bids" in run("solve", "tender.xlsx", "--gap", "1%", status=1).stderr
    assert "did you mean 5%" in run("solve", "tender.xlsx", "--gap", "5", status=2).stderr
    assert "second auction" not in run("open", "tender.xlsx", *buyer, "s.db").stderr
    assert "second auction" in run("open", "tender.xlsx", *buyer, "s.db").stderr
