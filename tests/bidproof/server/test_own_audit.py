"""What the server gives an auditor's page."""

from tests import live
from tests.stories import key_of


def test_the_hosts_audit_is_for_auditors_and_is_kept_until_there_is_a_new_entry(tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        buyer, _ = live.in_round_one(server.url)
        buyer.admit_auditor("Audit", key_of("auditor").public)
        target, calls = f"/v1/auctions/{buyer.id}/audit", []
        server.audits.call = lambda audit, *given: calls.append(audit) or audit(*given)
        assert live.code(live.ask(server, "acme", "GET", target)) == (403, "wrong-role")
        first, again = (live.ask(server, "auditor", "GET", target).json() for _ in range(2))
        assert first == again and len(calls) == 1 and "all 10 entries keep" in first["verdict"]
        assert first["awards"]["rows"] == [["9", "0", "1,000.00", "unproved", "-"]]
        buyer.disqualify("cato", "No licence")
        later = live.ask(server, "auditor", "GET", target).json()
        assert later["entries"] == 11 and "No licence" in later["choices"][-1]["message"]
