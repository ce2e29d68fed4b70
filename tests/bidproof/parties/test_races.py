"""The buyer acts while its agent moves the auction on."""

import pytest

import bidproof
from tests.live import in_round_one
from tests.stories import key_of

DECISIONS = {
    "cancel": lambda buyer: buyer.cancel("no longer needed"),
    "disqualify": lambda buyer: buyer.disqualify("acme", "no licence"),
    "admit-auditor": lambda buyer: buyer.admit_auditor("audit", key_of("audit").public),
}


@pytest.mark.parametrize("kind", DECISIONS)
def test_a_decision_stands_though_the_stage_closes_as_it_is_signed(tmp_path, monkeypatch, kind):
    buyer, bidders = in_round_one(tmp_path / "store.db")
    for bidder in bidders.values():
        bidder.pass_round()
    agent = bidproof.connect(tmp_path / "store.db").buyer(key_of("buyer"))
    send, moves = buyer._send, [agent.close_round]

    def overtaken(statement):
        while moves:
            moves.pop()()
        return send(statement)

    monkeypatch.setattr(buyer, "_send", overtaken)
    assert DECISIONS[kind](buyer).kind == kind and not moves
