"""Opening with a preview, links, questions and nominees, from the command line."""

import json
import os
import subprocess
import sys

import pytest

import bidproof
from bidproof.markets.kinds import as_tender
from tests.bidproof.parties.test_confidential import refusal, secret_bolts, secret_production
from tests.cases import CASES, tender
from tests.conftest import ROOT
from tests.stories import key_of

BUYER = "--store", "store.db", "--key", "buyer.key"
WAREHOUSE = json.loads((ROOT / "examples/warehouse.json").read_text())


@pytest.mark.parametrize(
    ("terms", "exposed"),
    [
        (bidproof.Tender(**WAREHOUSE, disclosure="open"), "reserve baseline ceiling weigh"),
        (bidproof.Tender(**WAREHOUSE, disclosure="confidential"), "ceiling"),
        (bidproof.read_scenario(CASES / "paper.json"), "margins"),
        (bidproof.Scenario(**tender({"acme": [(10, 0)]})), "2,000.00"),
        (secret_production(), ""),
    ],
)
def test_a_preview_is_what_a_supplier_then_gets(tmp_path, terms, exposed):
    shown, name = bidproof.preview(terms), next(iter(terms.invited))
    with bidproof.connect(tmp_path / "store.db") as host:
        host.open(terms, key_of("buyer")).admit(name, key_of(name).public)
        seen = host.supplier(key_of(name)).terms
    assert shown.terms == seen.model_dump(mode="json", exclude={"terms_hash"})
    assert all(a in b for a, b in zip(exposed.split(), shown.warnings, strict=True))
    assert ("suppliers" in shown.hidden) == terms.confidential


def test_open_shows_the_preview_and_goes_on_unattended(run, tmp_path):
    key_of("buyer").save(tmp_path / "buyer.key")
    done = run("open", CASES / "paper.json", *BUYER)
    assert done.stdout.startswith("Opened") and "market_size" in done.stderr
    assert "warning: Suppliers will see your demand curves" in done.stderr


@pytest.mark.soak
@pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal and a shell's job control")
@pytest.mark.parametrize(("jobs", "asked"), [("set -m", True), ("set +m", False)])
def test_open_asks_only_when_it_is_typed_by_hand(tmp_path, jobs, asked):
    key_of("buyer").save(tmp_path / "buyer.key")
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"n\n")
    script = f'{jobs}; "$@"; exit'
    command = [sys.executable, "-m", "bidproof", "open", CASES / "paper.json", *BUYER]
    done = subprocess.run(
        ["setsid", "--ctty", "--wait", "bash", "-c", script, "bash", *command],
        cwd=tmp_path,
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        timeout=60,
    )
    os.close(terminal)
    os.close(keyboard)
    assert done.returncode == asked and (tmp_path / "store.db").exists() != asked


def test_links_questions_and_nominees(run, tmp_path):
    key_of("buyer").save(tmp_path / "buyer.key")
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer = host.open(secret_bolts(), key_of("buyer"))
        acme = host.join(run("invite", "acme", *BUYER).stdout, key_of("acme"))
        stolen = buyer.invite("brio")
        host.join(stolen, key_of("thief"))
        assert refusal(host.join, stolen, key_of("brio")) == "link-used"
        assert refusal(buyer.invite, "brio") == "already-admitted"
        brio = host.join(buyer.invite("brio", reason="Stolen"), key_of("brio"))
        assert refusal(host.supplier, key_of("thief"), buyer.id) == "retired-key"
        key_of("firm").save(tmp_path / "firm.key")
        link = run("invite", "Firm", "--auditor", *BUYER).stdout
        joined = run("join", link, "--store", "store.db", "--key", "firm.key", "--json").json
        assert joined["auditor"] == joined["status"]["auditors"][0]["name"] == "Firm"

        number = brio.ask("Are nuts included?").entry
        assert run("questions", *BUYER, "--json").json["questions"][0]["entry"] == number
        assert "This names brio" in run("clarify", "No, Brio.", *BUYER, status=2).stderr
        with pytest.raises(bidproof.InputError, match="not a question"):
            buyer.clarify("No nuts.", answers=1)
        run("clarify", "No\nnuts.", "--answers", number, *BUYER)
        assert acme.status().clarifications == ("No nuts.",) and not acme.status().questions
        assert brio.status().questions[0].answered

        brio.nominate("Counsel", counsel := key_of("counsel").public)
        assert "brio nominated" in run("admit-auditor", "C", counsel, *BUYER, status=2).stderr
        run("admit-nominee", "brio", "Counsel", *BUYER, "--yes")
        assert brio.status().auditors[0].admitted


def test_a_workbook_keeps_terms_confidential(tmp_path):
    of = secret_production(feedback="price-to-beat", debrief="winners", clerk="host")
    bidproof.write_scenario(of, tmp_path / "terms.xlsx")
    assert bidproof.preview(bidproof.read_scenario(tmp_path / "terms.xlsx")) == bidproof.preview(of)
    assert (as_tender(of)[0].debrief, as_tender(of)[0].clerk) == ("winners", "host")
