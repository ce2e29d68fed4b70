import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from ledger.auditing.proofs import records_of, verify_termination
from rules.auction import statements as said
from rules.auction.outline import SLOTS, Outline, outline_of
from rules.auction.shares import raised_by
from rules.markets.production.terms import Supplier
from rules.termination.checker import check_termination
from rules.termination.round_bound import most_gains
from rules.values.errors import BidproofError, RefusedError
from tests.stories import PRICES, Story, finished, in_round_one, key_of, offer, plan, terms, update

STORY = finished()
OWNER = {key_of(name).public: name for name in PRICES}


def verify(document):
    return verify_termination(records_of(document))


def test_what_the_proof_establishes():
    proof = verify(json.loads(STORY.proof()))
    assert (proof.reason, proof.rounds, proof.cuts, proof.value) == ("converged", 4, 2, 1155)
    # From 1000 to the ceiling of 2000 at 5% a round: 1.05**14 < 2 < 1.05**15. Then two cuts.
    assert proof.round_bound == 14 + 2


@pytest.mark.parametrize("start", [-5000, -1, Fraction(-1, 3), 0, 1, 1999, 2000])
def test_the_bound_is_never_below_the_slowest_climb(start):
    reached, rounds = Fraction(start), 0
    while (reached := raised_by(Decimal("0.05"), reached, reached)) <= terms().ceiling():
        rounds += 1
    assert rounds <= most_gains(terms(), Fraction(start)) <= rounds + 10


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for step in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[step], (*path, step))
    else:
        yield path, value


def test_every_changed_value_fails():
    text = STORY.proof()
    for path, value in leaves(json.loads(text)["entries"]):
        document = json.loads(text)
        holder = document["entries"]
        for step in path[:-1]:
            holder = holder[step]
        if isinstance(value, str):
            holder[path[-1]] = value[:-1] + ("1" if value[-1] != "1" else "2")
        else:
            holder[path[-1]] = value + 1 if type(value) is int else not value
        with pytest.raises(BidproofError):
            verify(document)


def test_every_dropped_repeated_swapped_or_added_entry_fails():
    whole = json.loads(STORY.proof())
    entries = whole["entries"]
    doctored = []
    for at in range(len(entries)):
        doctored += [entries[:at] + entries[at + 1 :], entries[: at + 1] + entries[at:]]
        if at:
            doctored.append([*entries[: at - 1], entries[at], entries[at - 1], *entries[at + 1 :]])
    for extra in (json.loads(line) for line in STORY.lines + finished(nonce="1").lines):
        if extra not in entries:
            doctored.append(sorted([*entries, extra], key=lambda e: e["header"]["index"]))
    for wrong in doctored:
        with pytest.raises(RefusedError):
            verify({**whole, "entries": wrong})


def reoutlined(entries):
    """What a buyer and host in league would do: sign for exactly the doctored entries."""
    outline = Outline()
    for entry in entries[:-1]:
        outline = outline.with_entry(entry, OWNER.get(entry.statement.signer))
    return [*entries[:-1], saying(entries[-1], outline=outline.hash)]


def saying(entry, **changes):
    body = entry.statement.body.model_copy(update=changes)
    return replace(entry, statement=entry.statement.model_copy(update={"body": body}))


def at(entries, kind, number):
    return [n for n, entry in enumerate(entries) if entry.statement.body.kind == kind][number]


@pytest.mark.parametrize(
    ("kind", "number", "changes", "cause"),
    [
        ("cut", 0, {"gamma": Decimal("0.049")}, "ladder"),
        ("award", 1, {"profit": Decimal("1099.99999")}, "nor a gain"),
        ("award", 2, {"profit": Decimal(2001)}, "ceiling"),
        ("award", 2, {"profit": Decimal(1156)}, "profit is wrong"),
        ("award", 2, {"plan": plan("acme", quantity=99)}, "not feasible"),
        ("end", 0, {"reason": "round-limit"}, "bear out"),
        ("end", 0, {"reason": "no-bids"}, "bear out"),
        ("update", 1, {"prices": update("acme", 11).prices}, "never rise"),
        ("pass", -1, None, "neither passed"),
        ("update", 1, None, "profit is wrong"),
        ("cut", 1, None, "missing"),
    ],
)
def test_each_step_fails_even_if_everything_is_signed(kind, number, changes, cause):
    entries = outline_of(STORY.entries)
    assert check_termination(reoutlined(entries)).rounds == 4
    index = at(entries, kind, number)
    entries[index : index + 1] = [saying(entries[index], **changes)] if changes else []
    with pytest.raises(RefusedError, match=cause):
        check_termination(reoutlined(entries))


def test_an_early_end_fails_even_if_it_is_signed():
    story = in_round_one().passes().close().cut()
    story.force("buyer", story.ended("converged"))
    story.entries.append(story.records[-1].entry())
    with pytest.raises(RefusedError, match="never closed"):
        verify(json.loads(story.proof()))


def test_the_proof_holds_no_superseded_entry():
    kinds = [entry.statement.body.kind for entry in outline_of(STORY.entries)]
    assert sum(kind in SLOTS for kind in kinds) == 3 + 2 + 3


def forged(story, *steps, reason="converged"):
    """A proof by a buyer and host in league. Every step but an admission begins a stage."""
    entries, anchor = outline_of(story.entries), story.state.anchor
    for who, body in (*steps, ("buyer", story.ended(reason))):
        entries.append(story.force(who, body, anchor=anchor).records[-1].entry())
        anchor = anchor if body.kind == "admit" else entries[-1].hash
    with pytest.raises(RefusedError) as raised:
        check_termination(reoutlined(entries))
    return raised.value.reason


def test_what_else_a_buyer_and_host_in_league_cannot_prove():
    def one_shot(**more):
        return Story(mechanism={"gamma": "0.001", **more}).admit().bid().close()

    story, challenge = one_shot(), ("cato", said.Challenged(plan=plan("acme")))
    poor = "buyer", story.awarded(plan("brio"))
    assert "unanswered" in forged(story, poor, challenge)
    assert "a challenge beats" in forged(one_shot(), poor, challenge, poor)
    assert "closes twice" in forged(one_shot(), poor, ("buyer", said.Closed()))
    again = said.SupplierAdmitted(supplier=Supplier(id="brio"), key=key_of("other").public)
    assert "late, twice" in forged(one_shot(), ("buyer", again), poor)
    assert "lacks the proof" in forged(one_shot(max_gap="0.01"), poor)


def in_the_only_round(**more):
    return in_round_one(mechanism={"gamma": "0.1", "max_rounds": 1}, **more)


def test_an_award_below_a_witness_fails_even_if_it_is_signed():
    story = in_the_only_round().say("cato", update("cato", 5)).say("brio", update("brio", 9))
    story.passes().close()
    poor = "buyer", story.awarded(plan("brio"))
    assert "a witness beats" in forged(story, poor, reason="round-limit")


def test_a_last_round_closed_early_fails_even_at_the_round_limit():
    story = in_the_only_round().say("brio", update("brio", 9))
    award = said.Awarded(plan=plan("brio"), profit=1100)
    steps = ("buyer", said.Closed()), ("buyer", award)
    assert "acme, cato neither passed" in forged(story, *steps, reason="round-limit")


def test_a_last_round_may_time_out_at_the_round_limit():
    story = in_the_only_round(schedule={"round_seconds": 60}).say("brio", update("brio", 9))
    story.passes("acme").wait(60).close().award("brio").end()
    assert verify(json.loads(story.proof())).silent == ("cato",)


def test_an_opening_closed_early_fails_even_if_it_is_signed():
    story = Story(mechanism={"gamma": "0.001"}).admit().bid("brio", "cato")
    award = said.Awarded(plan=plan("brio"), profit=800)
    assert "acme neither bid" in forged(story, ("buyer", said.Closed()), ("buyer", award))


def test_a_version_1_gap_is_a_share_of_the_profit():
    """10 is under 1% of the profit of 1,500, and over 1% of the 500 that is spent."""
    story = Story(mechanism={"gamma": "0.001", "max_gap": "0.01"}).admit("acme")
    story.say("acme", said.Offered(revision=1, offer=offer(5))).close()
    proved = said.Optimality(certificate="c" * 64, bound=1510)
    story.say("buyer", story.awarded(plan("acme"), optimality=proved)).end()
    assert verify(json.loads(story.proof())).vouched == "proof"
