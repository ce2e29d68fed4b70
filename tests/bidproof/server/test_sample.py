"""The sample tender's simulated suppliers."""

import bidproof
from bidproof.server.sample import admissions, sample
from rules.auction.statements import SupplierAdmitted
from tests.live import ask, code, serving
from tests.stories import key_of


def asked(server, buyer, who="buyer"):
    return ask(server, who, "POST", f"/v1/auctions/{buyer.id}/sample")


def test_they_bid_and_cut_when_asked_and_after_a_restart(tmp_path):
    with serving(tmp_path / "store.db") as server:
        buyer = bidproof.connect(server.url).open(sample(), key_of("buyer"))
        for body in asked(server, buyer).json()["admissions"]:
            buyer._say(SupplierAdmitted.model_validate(body))
        assert len(buyer.status().waiting_for) == len(sample().quotes())
        asked(server, buyer)
        entries = buyer.status().entries
        assert asked(server, buyer).json()["people"] == [] and buyer.status().entries == entries
        buyer.close_round()
        buyer.award()
    with serving(tmp_path / "store.db") as server:
        buyer = bidproof.connect(server.url).buyer(key_of("buyer"))
        assert asked(server, buyer).json()["seat"] is None
        state = buyer._refresh()
        assert not state.waiting_for() and state.updates and len(state.questions) == 1


def test_they_take_no_part_in_any_other_tender(tmp_path):
    terms = sample().terms()
    other = terms.but(items=(terms.items[0].but(volume=121), *terms.items[1:]))
    with serving(tmp_path / "store.db") as server:
        host = bidproof.connect(server.url)
        real, buyer = host.open(other, key_of("buyer")), host.open(terms, key_of("buyer"))
        theirs, samples = (admissions(x._refresh(), server.store.key) for x in (real, buyer))
        assert not {body.key for body in theirs} & {body.key for body in samples}
        real._say(theirs[0])
        assert code(asked(server, real)) == (409, "wrong-auction")
        assert real.status().entries == 3
        buyer.admit(samples[0].supplier.id, key_of("acme").public)
        assert code(asked(server, buyer, "acme")) == (403, "wrong-role")
        asked(server, buyer)
        assert buyer.status().entries == 3
