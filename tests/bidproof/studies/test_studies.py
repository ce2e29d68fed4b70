import csv
import json
import signal
import subprocess
import sys
import time
from collections import Counter
from decimal import Decimal
from statistics import pstdev

import pytest

import bidproof
from bidproof.studies.experiments import EXPERIMENTS, generated
from bidproof.studies.runs import crossed
from tests.cases import CASES, tender

DUEL = tender({"a": [(10, 0)], "b": [(12, 0)]}, capacity=100)


def lines_of(scenario):
    for supplier in scenario.suppliers:
        for bid in supplier.bids:
            for item in bid.tiers[0]:
                yield supplier, item, [tier[item] for tier in bid.tiers]


@pytest.mark.parametrize("seed", range(10))
def test_generated_scenarios_follow_the_papers_distributions(seed):
    scenario = bidproof.generate(suppliers=5, items=4, bids=2, tiers=4, seed=seed)
    assert scenario == bidproof.generate(suppliers=5, items=4, bids=2, tiers=4, seed=seed)
    first, second = (product.uses for product in scenario.products)
    for supplier, item, tiers in lines_of(scenario):
        total, unit = (
            float(250 * first[item] + 500 * second[item]),
            207.5 / float(first[item] + second[item]),
        )
        costs, least = [float(x.cost) for x in tiers], [float(x.min_quantity) for x in tiers]
        assert 0.0499 <= costs[0] / unit <= 0.1501 and 0.009 <= least[0] / total <= 0.051
        assert all(0.69 <= costs[n + 1] / costs[n] <= 0.91 for n in range(3))
        assert all(1.35 <= least[n + 1] / least[n] <= 2.7 for n in range(3))
        assert all(1.49 <= x.price / x.cost <= 2.51 for x in tiers)
        assert supplier.capacity[item] >= max(0.4 * total, 1.5 * least[-1])
        assert 50 <= supplier.truck_rate == 100 * supplier.ltl_rate <= 300
        assert 40 <= supplier.admin_cost <= 100 and 10 <= supplier.order_cost <= 30


def test_every_item_has_two_suppliers_even_when_bids_are_few():
    scenario = bidproof.generate(suppliers=3, items=30, bids=1, tiers=1)
    offered = Counter(item for supplier in scenario.suppliers for item in supplier.capacity)
    assert len(offered) == 30 and min(offered.values()) >= 2


def test_likeness_draws_costs_together_and_changes_nothing_else():
    drawn = [bidproof.generate(suppliers=20, likeness=likeness) for likeness in (0, 0.5, 1)]
    spreads = [
        pstdev(float(t[0].cost) for _, item, t in lines_of(s) if item == "item-1") for s in drawn
    ]
    assert spreads == pytest.approx([spreads[0], spreads[0] / 2, 0], abs=0.01) and spreads[0] > 0.3
    assert len({scenario.terms().model_dump_json() for scenario in drawn}) == 1


def test_the_generate_command(run):
    run(
        "generate",
        "--suppliers",
        4,
        "--items",
        2,
        "--bids",
        1,
        "--tiers",
        3,
        "--seed",
        7,
        "--out",
        "s.json",
    )
    assert float(run("solve", "s.json", "--json").json["profit"]) > 0
    assert "2 to 1,000" in run("generate", "--suppliers", 1, "--out", "s.json", status=2).stderr


def test_the_papers_experiments_have_its_sizes():
    assert [len(EXPERIMENTS[name]()) for name in EXPERIMENTS] == [10, 9, 90]
    assert {run.scenario.mechanism.max_rounds for run in EXPERIMENTS["table-11"]()} == {8}


@pytest.mark.soak
def test_a_study_survives_interruption_and_failure(run, tmp_path):
    (tmp_path / "duel.json").write_text(json.dumps(DUEL))
    (tmp_path / "costless.json").write_text(json.dumps(DUEL).replace(', "cost": 7', ""))
    asked = ["study", "duel.json", "costless.json", "--out", "out", "--workers", "1"]
    asked += [word for gamma in ("0.2", "0.1", "0.05", "0.02") for word in ("--gamma", gamma)]
    with subprocess.Popen(
        [sys.executable, "-m", "bidproof", *asked], cwd=tmp_path, stderr=subprocess.PIPE
    ) as first:
        while not (done := list(tmp_path.glob("out/runs/*/result.json"))):
            assert first.poll() is None
            time.sleep(0.01)
        first.send_signal(signal.SIGINT)
        assert b"Traceback" not in first.communicate()[1] and first.returncode == 130
    ledger = done[0].with_name("ledger.jsonl")
    before = ledger.read_bytes()
    assert "needs the costs" in run(*asked, status=1).stderr
    assert ledger.read_bytes() == before
    rows = list(csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines()))
    assert [bool(row["error"]) for row in rows] == [False] * 4 + [True] * 4
    # Both cost 7, so the best possible is 1300, and the loser stops within a step of it.
    assert all(
        1300 / 1.02 <= float(row["final_profit"]) <= float(row["best_possible_profit"]) == 1300
        for row in rows[:4]
    )
    rounds = list(csv.DictReader((tmp_path / "out/rounds.csv").read_text().splitlines()))
    assert len(rounds) == sum(int(row["rounds"]) + 1 for row in rows[:4])
    assert "<svg" in (tmp_path / "out/charts.html").read_text()


@pytest.mark.soak
def test_a_dask_cluster_gives_the_same_results(tmp_path):
    from distributed import LocalCluster

    runs = crossed(generated(["3x2x1x2"], 2), max_rounds=[3])
    runs.append(
        bidproof.Run(
            bidproof.Scenario(**json.loads(json.dumps(DUEL).replace(', "cost": 7', ""))), {}
        )
    )
    local = bidproof.study(runs, tmp_path / "local")
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert bidproof.study(runs, tmp_path / "dask", cluster=cluster.scheduler_address) == local
    assert [result.error is None for result in local] == [True, True, False]
    assert (tmp_path / "dask/results.csv").read_bytes() == (
        tmp_path / "local/results.csv"
    ).read_bytes()


def test_what_the_papers_parameters_mean(run):
    advice = run("advise", CASES / "paper.json", "--json").json
    assert len(advice["ladder"]) == 6 and round(100 * float(advice["lost_improvement"]), 3) == 0.003
    assert [float(x) for x in advice["nearby_gammas"]] == pytest.approx(
        [0.005 / 0.55**5, 0.005 / 0.55**6], rel=1e-5
    )
    assert advice["round_bound"] == 6 + 207  # ln(46,571.36 / 16,437) / ln(1.0050328) = 207.5
    for gamma, rungs in zip(advice["nearby_gammas"], (6, 7), strict=True):
        mended = bidproof.advise(bidproof.Scenario(**DUEL, mechanism={"gamma": gamma}))
        assert len(mended.ladder) == rungs and mended.lost_improvement < Decimal("1e-7")


@pytest.mark.soak
def test_the_best_parameters_for_a_budget_of_rounds():
    # In one round b can lift the profit from 1000 by any γ up to 30%, so 20% does best.
    trials = bidproof.advise(bidproof.Scenario(**DUEL), max_rounds=1, draws=1).trials
    assert (trials[0].gamma, round(trials[0].final_profit)) == (Decimal("0.2"), 1200)
    assert (trials[-1].gamma, trials[-1].final_profit) == (Decimal("0.4"), 1000)
