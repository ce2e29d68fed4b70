"""The buyer acts while its agent moves the auction on."""

import pytest

import bidproof
from tests.bidproof.parties.test_further_steps import later
from tests.live import in_round_one, opened, serving
from tests.stories import key_of

DECISIONS = {
    "cancel": lambda buyer: buyer.cancel("no longer needed"),
    "disqualify": lambda buyer: buyer.disqualify("acme", "no licence"),
    "admit-auditor": lambda buyer: buyer.admit_auditor("audit", key_of("audit").public),
    "replace-key": lambda buyer: buyer.replace_key("acme", key_of("new").public, "lost"),
}


def overtake(buyer, monkeypatch, *moves):
    """Gives the moves that are still to be made just before the buyer's next statement is sent."""
    send, moves = buyer._send, list(moves)

    def overtaken(statement):
        while moves:
            moves.pop()()
        return send(statement)

    monkeypatch.setattr(buyer, "_send", overtaken)
    return moves


@pytest.mark.parametrize("kind", DECISIONS)
def test_a_decision_stands_though_the_stage_closes_as_it_is_signed(tmp_path, monkeypatch, kind):
    buyer, bidders = in_round_one(tmp_path / "store.db")
    for bidder in bidders.values():
        bidder.pass_round()
    agent = bidproof.connect(tmp_path / "store.db").buyer(key_of("buyer"))
    moves = overtake(buyer, monkeypatch, agent.close_round)
    assert DECISIONS[kind](buyer).kind == kind and not moves


def test_an_admission_stands_though_the_opening_is_reopened_as_it_is_signed(tmp_path, monkeypatch):
    with serving(tmp_path / "store.db") as server:
        buyer, _ = opened(server.url, [], schedule={"opening_seconds": 20})
        agent = bidproof.connect(server.url).buyer(key_of("buyer"))
        later(server, 21)
        moves = overtake(buyer, monkeypatch, lambda: agent.reopen("the host was down"))
        assert buyer.admit("acme", key_of("acme").public).kind == "admit" and not moves
