"""Nothing that a confidential auction hides reaches a supplier or a stranger, by any route."""

import re

import pytest

from rules.auction.opening import shown_terms
from tests.marked import TITLE, Played, World, without_chance


@pytest.fixture(
    scope="module",
    params=[
        ("tender", True),
        pytest.param(("tender", False), marks=pytest.mark.soak),
        pytest.param(("production", True), marks=pytest.mark.soak),
        pytest.param(("production", False), marks=pytest.mark.soak),
    ],
    ids=str,
)
def both(request, tmp_path_factory):
    """Two worlds of one kind of market, cancelled or played to the end."""
    kind, cancelled = request.param
    folders = (tmp_path_factory.mktemp(kind) for _ in range(2))
    return [Played(one, kind, World(n), cancelled=cancelled) for n, one in enumerate(folders)]


def answers(played):
    return [((step, *asked), *got) for step, seen in played.seen.items() for asked, *got in seen]


def test_no_byte_that_an_outsider_gets_holds_a_mark(both):
    for played in both:
        marks = re.compile("|".join(map(re.escape, played.world.marks)))
        got = {text: asked for asked, _, text in answers(played)}
        got |= {data.decode(): path for path, data in played.files.items()}
        assert not {got[text]: found for text in got if (found := marks.findall(text))}
        assert {"notices.jsonl", "opening.json", "audit.json"} <= {x.name for x in played.files}


def test_the_same_walk_finds_every_mark_for_the_buyer(both):
    """Or the test above could pass by asking for nothing."""
    for played in both:
        whole = "".join(text for *_, text in played.by_the_buyer)
        assert not [mark for mark in played.world.marks if mark not in whole]
        served = {a[3].rpartition("/")[2] for a, status, _ in answers(played) if status == 200}
        assert {"entries", "notices", "view", "export", "auctions", "docs"} <= served
        taken = {asked[2] for asked, status, _ in played.by_the_buyer if status == 200}
        assert {"bids", "downloads"} <= {path.rpartition("/")[2] for path in taken}
        assert any("xl/worksheets" in text for asked, _, text in answers(played) if "acme" in asked)


def test_a_stranger_does_not_even_get_the_title(both):
    told = {asked[1] for asked, _, text in answers(both[0]) if TITLE in text}
    assert told == {"acme", "unused link", "auditor's link"}


def test_two_auctions_that_differ_in_what_is_hidden_look_the_same(both):
    """That takes in the answer to each trial, challenge and refused statement."""
    for (asked, status, text), (_, *other) in zip(*map(answers, both), strict=True):
        assert (status, without_chance(text)) == (other[0], without_chance(other[1])), asked


def test_no_guess_is_confirmed_by_an_answer_or_a_hash(both):
    played = both[0]
    got = {asked: told for asked, *told in answers(played)}
    right = [asked for asked in got if "right guess" in asked[-1]]
    assert right
    for *asked, label in right:
        assert got[*asked, label] == got[*asked, label.replace("right", "wrong")], (asked, label)
    everything = "".join(text for _, text in got.values())
    assert not played.guessable & set(re.findall("[0-9a-f]{64}", everything))
    salts = [one.buyer._follower.history[1][1].statement.body.salt for one in both]
    assert len({shown_terms(played.of.terms(), salt).terms_hash for salt in salts}) == 2
