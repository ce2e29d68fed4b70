"""A tender's round by the parties' commands, in a buyer's words."""

import bidproof
from tests.bidproof.parties.test_tenders import bolts
from tests.stories import key_of


def test_a_tender_by_hand(run, tmp_path):
    bidproof.write_scenario(bolts(disclosure="open"), tmp_path / "tender.json")
    for name in ("buyer", "acme", "brio"):
        key_of(name).save(tmp_path / name)
    said = []

    def by(name, *arguments, **more):
        done = run(*arguments, "--store", "store.db", "--key", name, **more)
        said.append(done.stdout + done.stderr)
        return said[-1]

    by("buyer", "open", "tender.json")
    late = ["buyer", "admit", "cato", key_of("cato").public]
    assert "name each item once" in by(*late, "--extra", "12", status=2)
    assert "unknown item 'nut'" in by(*late, "--extra", "nut=1", status=1)
    for name in ("acme", "brio"):
        by("buyer", "admit", name, key_of(name).public)
        by(name, "bid", "tender.json", "--yes")
    by("buyer", "close")
    assert "minimum step is 0.5%, and the round as a whole must reach 995.00" in by(
        "buyer", "award"
    )
    assert "17.09% off every price" in by("brio", "least-cut")
    assert "11.40" in by("brio", "update", "--costs", "tender.json", "--yes")
    assert "(pass)" in by("acme", "update", "--costs", "tender.json", "--or-pass", "--yes")
    assert "the stage is open" in by("buyer", "reopen", "--reason", "Why not", status=1)
    by("buyer", "close")
    assert "a plan exists" in by("buyer", "end", "--yes", status=1)
    assert "This is the final round" in by("buyer", "award")
    assert "Bids are valid until" in by("brio", "status")
    assert "still valid" in by("buyer", "lapse", status=1)
    said.append(run("advise", "tender.json").stdout)
    assert not [word for word in ("profit", "witness", "budget") if word in "".join(said).lower()]
