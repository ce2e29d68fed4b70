"""What comes before the search counts towards its time limit."""

import time

import pytest
import typer

import bidproof
from bidproof.cli import quotes, scenarios
from bidproof.data import WAREHOUSE


def test_the_search_gets_what_reading_has_left(monkeypatch):
    read, solve, limits = quotes.gathered, bidproof.solve, []

    def slowly(*paths):
        time.sleep(0.2)
        return read(*paths)

    def watched(scenario, solving, plan):
        limits.append(solving.time_limit)
        return solve(scenario, plan=plan)

    monkeypatch.setattr(quotes, "gathered", slowly)
    monkeypatch.setattr(bidproof, "solve", watched)
    with pytest.raises(typer.Exit):
        scenarios.solve(WAREHOUSE, time_limit=30, as_json=True)
    assert 0 < limits[0] <= 29.8
