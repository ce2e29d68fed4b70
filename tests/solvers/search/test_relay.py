"""Lanes overlap their waiting, and nothing that they do depends on how long it takes."""

import random
import threading
import time
from decimal import getcontext, localcontext

import pytest

from benchmarks.itemised import itemised
from bidproof.markets.scenario import market_of
from solvers.interface import Effort, Problem
from solvers.production import search
from solvers.production.certified import CertifiedSolver
from solvers.search.relay import Relay


def test_turns_go_round_whatever_the_work_takes():
    relay, turns, chance = Relay(), [], random.Random(0)

    def step():
        turns.append((relay.runner, getcontext().prec))
        pause = chance.uniform(0, 0.005)
        with relay.aside():
            time.sleep(pause)
        return len(turns) < 30

    with localcontext(prec=7):
        relay.repeat(step, 3)
    assert turns == [(0, 7), (1, 7), (2, 7)] * 10 and relay.runner == 0


def test_work_set_aside_runs_at_the_same_time():
    relay, together, met = Relay(), threading.Barrier(3, timeout=60), []

    def step():
        with relay.aside():
            met.append(together.wait())
        return False

    relay.repeat(step, 3)
    assert sorted(met) == [0, 1, 2]


@pytest.mark.parametrize("failing", [0, 2])
@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_a_failure_in_any_runner_ends_them_all(failing, error):
    relay, threads = Relay(), set()

    def step():
        threads.add(threading.current_thread())
        runner = relay.runner
        with relay.aside():
            if runner == failing:
                raise error
        return True

    with pytest.raises(error):
        relay.repeat(step, 3)
    assert [thread for thread in threads if thread.is_alive()] == [threading.current_thread()]


def test_a_search_in_runners_is_repeatable_and_agrees_with_one_without(monkeypatch):
    problem, solver = Problem(market_of(itemised(14, 4, 1))), CertifiedSolver(settle=False)
    runners, aside = set(), Relay.aside
    monkeypatch.setattr(Relay, "aside", lambda relay: (runners.add(relay.runner), aside(relay))[1])
    effort = Effort(certificate_version=1)  # lemmas would leave the runners nothing to do
    first, second = (solver.best_plan(problem, effort) for _ in range(2))
    assert first == second and first.warning is None and len(runners) > 1
    monkeypatch.setattr(search, "_WIDE", 1000)
    alone = solver.best_plan(problem, Effort())
    assert first.value <= alone.bound and alone.value <= first.bound
