import subprocess
import sys

import pytest

import bidproof
from tests.cases import CASES
from tests.conftest import ROOT

EXAMPLES = ROOT / "examples"
WITH_AGENTS = ("live_auction", "confidential_tender")
SCRIPTS = [
    pytest.param(path.name, marks=[pytest.mark.soak] if path.stem in WITH_AGENTS else [])
    for path in sorted(EXAMPLES.glob("*.[ps][yh]"))
]


@pytest.mark.parametrize("script", SCRIPTS)
def test_each_script_runs(script, tmp_path, python):
    program = sys.executable if script.endswith(".py") else "bash"
    done = subprocess.run(
        [program, EXAMPLES / script],
        cwd=tmp_path,
        env=python.environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "valid" in done.stdout.lower() and not list(tmp_path.iterdir())


def test_the_packaging_tender(tmp_path):
    outcome = bidproof.simulate(bidproof.read_scenario(EXAMPLES / "packaging.json"), tmp_path)
    assert outcome.opening_profit < outcome.final_profit <= outcome.best_possible_profit


def test_the_demo(run):
    result = run("demo", "--json", fresh=True).json
    assert result["audit"]["valid"] and result["termination"]["ending"] == "converged"


def test_the_demos_tender_is_among_the_examples():
    copies = [EXAMPLES / "warehouse.json", ROOT / "bidproof/data/warehouse.json"]
    assert len({path.read_bytes() for path in copies}) == 1


def test_the_papers_scenario_is_the_same_everywhere():
    copies = [EXAMPLES / "paper.json", ROOT / "bidproof/data/paper.json", CASES / "paper.json"]
    assert len({path.read_bytes() for path in copies}) == 1
