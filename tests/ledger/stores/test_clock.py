"""The machine's clock leaps, or has done."""

import time
from contextlib import closing

import pytest

from ledger.auditing.audit import audit
from ledger.stores.store import Store
from rules.auction import statements as said
from rules.values.errors import RefusedError, UnavailableError
from tests.stories import START, Story, in_round_one, key_of

YEAR = 365 * 86_400


class Machine:
    def __init__(self, monkeypatch):
        self.passed = self.wrong = 0
        monkeypatch.setattr(time, "time_ns", self.clock)
        monkeypatch.setattr(time, "monotonic_ns", self.stopwatch)
        monkeypatch.setattr(time, "clock_gettime_ns", self.stopwatch, raising=False)

    def clock(self):
        return START * 10**6 + (self.passed + self.wrong) * 10**9

    def stopwatch(self, *_):
        return self.passed * 10**9


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


@pytest.fixture
def store(machine, tmp_path):
    with closing(Store(str(tmp_path / "store.db"), key_of("host"))) as store:
        yield store


def test_nothing_is_stamped_after_a_leap_until_the_clock_is_put_back(machine, store):
    opening, admission = Story().admit("acme").records
    store.append(opening.signed)
    machine.wrong = YEAR
    for _ in range(2):
        with pytest.raises(UnavailableError, match="jumped ahead by 365 days"):
            store.append(admission.signed)
    assert store.append(opening.signed) == opening
    machine.wrong, machine.passed = 0, 5
    assert store.append(admission.signed).time == START + 5000


def test_a_quiet_year_and_a_small_correction_are_no_leap(machine, store):
    opening, admission = Story().admit("acme").records
    store.append(opening.signed)
    machine.passed, machine.wrong = YEAR, 90
    assert store.append(admission.signed).time == START + 1000 * (YEAR + 90)


def test_a_clock_that_was_set_back_and_put_right_leaves_no_trace(machine, store):
    opening, first, second = Story().admit("acme", "brio").records
    store.append(opening.signed)
    machine.wrong = -YEAR
    assert store.append(first.signed).time == START
    machine.wrong, machine.passed = 0, 7
    assert store.append(second.signed).time == START + 7000


def test_a_round_keeps_its_length_after_an_entry_from_the_future(machine, store, caplog):
    story = Story(schedule={"round_seconds": 600}).admit().bid().wait(YEAR).close().award("acme")
    store.adopt(story.records, {})
    store.chain(story.state.auction)
    close = story.signed("buyer", said.Closed()).data
    machine.passed = 599
    with pytest.raises(RefusedError, match="still waiting"):
        store.append(close)
    machine.passed = 600
    assert store.append(close).time == START + 1000 * (YEAR + 600)
    assert caplog.text.count("stamped 365 days") == 1
    assert audit(store.lines(story.state.auction, 0), lambda _: None).fault is None
    assert store.append(in_round_one(nonce="1").records[0].signed).time == START + 600_000
