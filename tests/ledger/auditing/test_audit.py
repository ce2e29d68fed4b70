import pytest

from ledger.auditing.audit import audit
from ledger.auditing.replay import Replay
from ledger.chain.entries import Record
from rules.auction import statements as said
from rules.markets.production.terms import Supplier
from rules.values.errors import InputError
from tests.stories import Story, finished, in_round_one, key_of, plan, update

STORY = finished()
LINES = STORY.lines


def fault(lines, **pins):
    found = audit(lines, lambda _: None, **pins).fault
    return found and (found.entry, found.code)


def test_an_honest_ledger_and_each_of_its_beginnings():
    assert STORY.audit().chain.state.stage == "ended"
    assert all(fault(LINES[:size]) is None for size in range(1, len(LINES) + 1))


@pytest.mark.parametrize(
    "kind",
    ["open", *(pytest.param(k, marks=pytest.mark.soak) for k in ("bid", "award", "update", "end"))],
)
def test_any_changed_byte_names_its_entry(kind):
    at = next(n for n, entry in enumerate(STORY.entries) if entry.statement.body.kind == kind)
    for position, byte in enumerate(LINES[at]):
        changed = LINES[at][:position] + bytes([byte ^ 1]) + LINES[at][position + 1 :]
        assert fault([*LINES[:at], changed, *LINES[at + 1 :]])[0] == at + 1


@pytest.mark.parametrize("at", range(len(LINES) - 1))
def test_a_dropped_swapped_repeated_withheld_or_foreign_entry_is_named(at):
    before, after = LINES[:at], LINES[at + 1 :]
    assert fault(before + after)[0] == at + 1
    assert fault([*before, after[0], LINES[at], *after[1:]])[0] == at + 1
    assert fault([*before, LINES[at], LINES[at], *after])[0] == at + 2
    assert fault([*before, STORY.records[at].withheld(), *after]) == (at + 1, "withheld")
    foreign = [*before, finished(nonce="1").lines[at], *after]
    assert fault(foreign, auction=STORY.state.auction) == (at + 1, "wrong-auction")


def test_a_receipt_exposes_truncation_and_forks():
    receipt = STORY.records[12]
    assert fault(LINES, receipts=[receipt]) is None
    assert fault(LINES[:10], receipts=[receipt]) == (11, "truncated")
    fork = in_round_one().passes().close().cut()
    assert fault(fork.lines) is None
    assert fault(fork.lines, receipts=[receipt]) == (13, "fork")


def test_a_forged_receipt_accuses_nobody():
    signed = STORY.records[3].holds()
    forged = Record.of(signed, 99, "0" * 64, 0, key_of("acme"))
    with pytest.raises(InputError, match="receipt for entry 99 is false"):
        fault(LINES, receipts=[forged])


def after_an_update():
    return in_round_one().say("brio", update("brio", 9)).passes().close()


def after_a_quiet_round():
    return in_round_one().passes().close()


WEAK = said.SupplierAdmitted(supplier=Supplier(id="weak"), key="01" + "00" * 31)
DISHONEST = [
    ("short-witness", in_round_one, "brio", lambda s: update("brio", "9.01")),
    ("price-raised", in_round_one, "brio", lambda s: update("brio", 14)),
    ("poor-award", after_an_update, "buyer", lambda s: s.awarded(plan("acme"))),
    ("wrong-profit", after_an_update, "buyer", lambda s: said.Awarded(plan=plan("brio"), profit=2)),
    ("wrong-stage", in_round_one, "buyer", Story.next_gamma),
    ("wrong-stage", after_an_update, "buyer", Story.next_gamma),
    ("wrong-gamma", after_a_quiet_round, "buyer", lambda s: said.GammaCut(gamma="0.01")),
    ("wrong-stage", after_a_quiet_round, "buyer", Story.ended),
    ("wrong-stage", in_round_one, "buyer", Story.ended),
    ("still-open", in_round_one, "buyer", lambda s: said.Closed()),
    ("wrong-role", in_round_one, "buyer", lambda s: said.Passed()),
    ("wrong-role", after_an_update, "brio", lambda s: s.awarded(plan("brio"))),
    ("unknown-signer", in_round_one, "host", lambda s: said.Passed()),
    ("weak-key", Story, "buyer", lambda s: WEAK),
    ("ended", finished, "acme", lambda s: said.Passed()),
]


@pytest.mark.parametrize(("code", "start", "who", "body"), DISHONEST)
def test_a_perfectly_signed_history_that_breaks_a_rule(code, start, who, body):
    story = start()
    story.force(who, body(story))
    assert fault(story.lines) == (len(story.lines), code)


def test_the_host_cannot_speak_for_a_supplier():
    story = in_round_one()
    honest = story.signed("brio", update("brio", 9))
    forged = type(honest).read(honest.data.replace(b'"bolt":"9"', b'"bolt":"1"'))
    assert fault([*story.lines, story.record(forged).line]) == (10, "bad-signature")


def test_replay_whole_and_up_to_a_round():
    whole, part = Replay(), Replay(last_round=1)
    STORY.audit(observers=[whole, part])
    assert [one.award.value for one in whole.rounds] == [1000, 1100, 1100, 1155, 1155]
    assert [one.required_value for one in whole.rounds[1:4]] == [1100, 1210, 1155]
    assert whole.rounds[1].acts == {"brio": "update", "acme": "pass", "cato": "pass"}
    assert part.rounds == whole.rounds[:2]
