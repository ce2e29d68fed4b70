"""The first release, taken from the repository's history, against today's server."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile

import pytest

import bidproof
from tests.conftest import ROOT
from tests.live import serving
from tests.stories import key_of, offer, terms

RELEASE = "6d04b74"
PROGRAM = """
import json, sys
import bidproof

url, terms, offer = sys.argv[1], *map(json.loads, sys.argv[2:])
assert not hasattr(bidproof.Buyer, "reopen")
host, keys = bidproof.connect(url), {n: bidproof.Key.load(n) for n in ("buyer", "acme", "brio")}
buyer = host.open(bidproof.Terms(**terms), keys["buyer"])
for name in ("acme", "brio"):
    buyer.admit(name, keys[name].public)
acme = host.supplier(keys["acme"])
acme.bid(bidproof.Offer(**offer))
input(buyer.id + "\\n")
buyer.close_round()
buyer.award()
acme.pass_round()
input("passed\\n")
status, audit = acme.status(), bidproof.audit(acme.export("released"))
print(json.dumps([status.ending, float(status.profit), audit.valid]))
"""


def git(*arguments):
    return subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)


def test_released_and_present_clients_share_a_version_1_auction(tmp_path):
    if not shutil.which("git") or git("cat-file", "-e", RELEASE).returncode:
        pytest.skip("this copy has no history back to the release")
    archive = git("archive", RELEASE, "bidproof", "ledger", "rules", "solvers").stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tmp_path, filter="data")
    for name in ("buyer", "acme", "brio"):
        key_of(name).save(tmp_path / name)
    given = [terms(mechanism={"max_rounds": 1}).model_dump_json(), offer(10).model_dump_json()]
    with (
        serving(tmp_path / "store.db") as server,
        subprocess.Popen(
            [sys.executable, "-c", PROGRAM, server.url, *given],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(tmp_path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as released,
    ):
        auction, host = released.stdout.readline().strip(), bidproof.connect(server.url)
        buyer, brio = host.buyer(key_of("buyer"), auction), host.supplier(key_of("brio"), auction)
        assert buyer.status().valid_until is None
        brio.bid(offer(12))
        print(file=released.stdin, flush=True)
        assert released.stdout.readline() == "passed\n"
        brio.update(brio.propose(offer(9)))
        buyer.replace_key("brio", key_of("cato").public, "Lost")
        buyer.close_round()
        buyer.award()
        assert json.loads(released.communicate("\n", 60)[0]) == ["round-limit", 1100, True]
