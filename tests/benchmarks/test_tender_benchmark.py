"""The benchmark of tenders, whose peers are also a second opinion on our own program."""

import json
import math

import pytest

from benchmarks import tenders
from benchmarks.draws import drawn
from benchmarks.peers import Answer, Textbook, by_highs
from bidproof.markets.scenario import market_of as market_of_scenario
from tests.tiny_tenders import least_cost, market_of, tiny


def test_it_runs_on_a_folder(tmp_path, capsys):
    pytest.importorskip("pyscipopt")
    for seed in range(3):
        (tmp_path / f"{seed}.json").write_text(json.dumps({"kind": "tender", **tiny(seed)}))
    tenders.main([str(tmp_path), "--only", "folders"])
    printed = capsys.readouterr().out
    assert printed.count("HiGHS: ") == printed.count("SCIP: ") == 3
    assert "met    closed: 3 of 3" in printed and "against the faster peer" in printed


def test_the_textbook_model_agrees_with_brute_force():
    for seed in range(40):
        least = least_cost(case := tiny(seed))
        cost = by_highs(Textbook(market_of(case)), 0, 60).cost
        assert cost == pytest.approx(math.inf if least is None else float(least), abs=1e-5), seed


@pytest.mark.parametrize("family", tenders.SIZES)
def test_a_drawn_tender_has_a_plan_on_which_we_and_highs_agree(family):
    scenario = drawn(family, 2 if family == "parts" else 12, 4, 1)
    own = tenders.ours(scenario, 1e-4, 600)[0]
    peer = by_highs(Textbook(market_of_scenario(scenario)), 1e-4, 600)
    assert own.closed and own.cost < math.inf
    tenders.require_agreement(family, own, peer)


@pytest.mark.parametrize(("cost", "least"), [(98.9, 90), (110, 100.1), (math.inf, math.inf)])
def test_it_fails_on_a_contradiction(cost, least):
    with pytest.raises(SystemExit, match="UNSOUND"):
        tenders.require_agreement("bolts", Answer(100, 99, 1, True), Answer(cost, least, 1, True))
