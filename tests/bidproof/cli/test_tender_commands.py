"""A tender's round by the parties' commands, in a buyer's words."""

import bidproof
from tests.bidproof.parties.test_confidential import link_for
from tests.bidproof.parties.test_tenders import bolts
from tests.live import serving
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


def test_a_suppliers_commands_in_a_confidential_tender(run, tmp_path):
    of = bolts(debrief="winners", feedback="price-to-beat")
    bidproof.write_scenario(of, tmp_path / "tender.json")
    key_of("brio").save(tmp_path / "brio")
    key_of("thief").save(tmp_path / "thief")
    with serving(tmp_path / "store.db") as server:
        host, told = bidproof.connect(server.url), []

        def brio(*arguments, **more):
            done = run(*arguments, "--store", server.url, "--key", "brio", **more)
            told.append(done.stdout + done.stderr)
            return told[-1]

        buyer = host.open(of, key_of("buyer"))
        buyer.admit("acme", key_of("acme").public)
        link, acme = link_for(buyer, "brio", server.url), host.supplier(key_of("acme"))
        assert "not a whole invitation link" in brio("join", link[:-1], status=2)
        assert "as brio" in run("join", link, "--key", "brio").stdout
        assert "already been used" in run("join", link, "--key", "thief", status=1).stderr
        assert '"volume": "100"' in brio("invitation", "--json")
        assert ["bolt", "100"] in [line.split()[:2] for line in brio("invitation").splitlines()]
        brio("ask", "Which zinc?")
        brio("nominate", "Counsel", key_of("counsel").public)
        brio("bid", "tender.json", "--yes")
        acme.bid(of.quotes()["acme"])
        buyer.close_round()
        buyer.award()
        shown = " ".join(brio("status").split())
        assert "bolt 2 10.00" in shown and "from brio (entry 6): Which zinc?" in shown
        assert "Counsel, nominated by brio, is not admitted" in shown
        assert "go by your ranks" in brio("least-cut", status=1)
        assert "only its auditors can challenge" in brio("challenge", status=1)
        assert "9.50" in brio("update", "--costs", "tender.json", "--dry-run")
        brio("pass")
        acme.pass_round()
        assert "acme" not in "".join(told) and "1,000" not in "".join(told)
        buyer.close_round()
        shown = " ".join(brio("status").split())
        assert all(part in shown for part in ("won nothing", "on price", "acme 1,000.00"))
        assert "notices.jsonl" in brio("export", "--out", "own")
    run("audit", "own")
    for command in ("orders --out a.xlsx", "report --out a.html", "replay"):
        assert "supplier's" in run(*command.split(), "own", status=2).stderr
