"""The public report and OCDS release, with marks planted in all that the terms hide."""

import json
import re

import jsonschema
import pytest

import bidproof
from tests.bidproof.parties.test_tenders import after_opening, scenario, seller
from tests.ocds import release_schema
from tests.stories import key_of

HIDDEN = ["MARK", "7.3917", "8.6421", "9.5139", "77.777", "66.666", "55.555", "4.2424"]
WINNER = ["Ash", "739.17"]
NAMES = {"prefix": "ocds-a1b2c3", "buyer_name": "Harbour", "uri": "https://tenders.example/1"}


def marked_ledger(folder, debrief, ending, **more):
    item = {"id": "bolt", "volume": 100, "reserve_price": "77.777", "baseline_price": "66.666"}
    of = scenario(
        seller("Ash", bolt=("7.3917", 1), more={"fixed_cost": "55.555", "tags": ["MARK-tag"]}),
        seller("MARK-loser", bolt=("8.6421", 1), more={"factor": "4.2424"}),
        seller("MARK-removed", bolt=("9.5139", 1)),
        items=[item],
        rules=[{"name": "MARK-rule", "measure": "winners", "at_most": 1}],
        auditors=[{"name": "Open Books", "key": key_of("audit").public}],
        title="Bolts <b>",
        disclosure="confidential",
        debrief=debrief,
        **more,
    )
    buyer, winner, loser, _ = after_opening(folder / "store.db", of)
    buyer.disqualify("MARK-removed", "MARK-reason")
    loser.ask("MARK-question")
    loser.nominate("MARK-nominee", key_of("counsel").public)
    buyer.admit_nominee("MARK-loser", "MARK-nominee")
    buyer.award()
    if ending == "cancelled":
        buyer.cancel("MARK-cancelled")
    elif ending:
        winner.pass_round()
        loser.pass_round()
        buyer.close_round()
    bidproof.connect(folder / "store.db", records=folder).auditor(key_of("audit")).attest()
    return buyer.export(folder / "export")


@pytest.mark.parametrize(
    ("debrief", "ending", "status"),
    [
        ("winners", "quiet", "complete"),
        ("own", "quiet", "complete"),
        ("winners", "cancelled", "cancelled"),
        ("winners", None, "active"),
    ],
)
def test_they_hold_only_what_the_terms_disclose(tmp_path, debrief, ending, status):
    ledger = marked_ledger(tmp_path, debrief, ending)
    assert all(mark in ledger.read_text() for mark in HIDDEN)
    bidproof.write_report(ledger, report := tmp_path / "report.html", public=True)
    bidproof.write_ocds(ledger, ocds := tmp_path / "release.json", **NAMES)
    told = WINNER if (debrief, ending) == ("winners", "quiet") else []
    for text in (report.read_text(), ocds.read_text()):
        assert [mark for mark in HIDDEN + WINNER if mark in text] == told
        totals = set(re.findall(r"\d[\d,]{2,}\.\d+", text.rpartition("</style>")[2]))
        assert totals <= {"100.0", *told}
    (release,) = json.loads(ocds.read_text())["releases"]
    assert release["tender"]["status"] == status and "numberOfTenderers" not in release["tender"]
    jsonschema.Draft4Validator(release_schema()).validate(release)


def test_ocds_refuses_a_currency_that_is_not_in_iso_4217(tmp_path):
    ledger = marked_ledger(tmp_path, "winners", "quiet", currency="RMB")
    with pytest.raises(bidproof.InputError, match="ISO 4217 currency code, not 'RMB'"):
        bidproof.write_ocds(ledger, tmp_path / "release.json", **NAMES)


def test_the_commands(run, tmp_path):
    ledger = marked_ledger(tmp_path, "winners", "quiet")
    names = "--prefix", "ocds-a1b2c3", "--buyer-name", "Harbour", "--uri", NAMES["uri"]
    assert "keep hidden" in run("ocds", ledger, "--out", "whole.json", "--whole", *names).stderr
    assert "MARK-loser" in (tmp_path / "whole.json").read_text()
    run("report", ledger, "--out", "whole.html")
    assert "Confidential. This report holds every" in (tmp_path / "whole.html").read_text()
    run("report", ledger, "--out", "public.html", "--public")
    ledger.write_bytes(ledger.read_bytes().replace(b"MARK-reason", b"MARK-changed"))
    run("report", ledger, "--out", "broken.html", "--public", status=1)
    assert not (tmp_path / "broken.html").exists()
