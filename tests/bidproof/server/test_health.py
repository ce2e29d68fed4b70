"""Health, the log, and the rights of the PostgreSQL role."""

import re
import secrets
import sqlite3
from contextlib import closing

import psycopg
import pytest

import bidproof
from tests.conftest import ROOT
from tests.live import ask, in_round_one, opened, serving, until


def health(server):
    return ask(server, None, "GET", "/v1/health").status_code


def test_a_read_only_sqlite_store_is_not_healthy(tmp_path):
    store = tmp_path / "store.db"
    with serving(store) as server:
        opened(server.url, [])
        assert health(server) == 200
    with closing(sqlite3.connect(store)) as database:
        assert database.execute("SELECT count(*) FROM stored_events").fetchall() == [(1,)]
    with store.open("r+b") as file:  # a write version over 2 binds root too, unlike a file's mode
        file.seek(18)
        file.write(b"\3")
    with serving(store) as server:
        answer = ask(server, None, "GET", "/v1/health")
        assert answer.status_code == 503 and "readonly" in answer.text


@pytest.fixture
def role(postgres):
    """A database that grants nothing to the public, a role without rights, and that role's URL."""
    location, name = postgres.new_database(), f"role_{secrets.token_hex(4)}"
    with psycopg.connect(location, autocommit=True) as owner:
        owner.execute(f"CREATE ROLE {name} LOGIN PASSWORD 'hunter2'")
        owner.execute(f"REVOKE ALL ON DATABASE {owner.info.dbname} FROM PUBLIC")
        owner.execute("REVOKE ALL ON SCHEMA public FROM PUBLIC")
        documented = re.search(r"```sql\n(.*?)```", (ROOT / "docs/server.md").read_text(), re.S)[1]
        grants = documented.replace("auctions", owner.info.dbname).replace("bidproof", name)
        url = re.sub(r"//[^@]*@", f"//{name}:hunter2@", location)
        yield owner, name, url, grants.splitlines()


def test_the_documented_rights_are_needed_and_are_enough(role):
    owner, name, url, (connect, schema) = role
    with pytest.raises(bidproof.UnavailableError, match="permission denied"), serving(url):
        pass
    owner.execute(connect)
    with pytest.raises(bidproof.InputError, match=schema.rstrip(";")), serving(url):
        pass
    owner.execute(schema)
    for _ in ("the first start", "a restart"):
        with serving(url) as server:
            assert in_round_one(server.url)[0].status().round == 1 and health(server) == 200
    owner.execute("ALTER TABLE bidproof_events OWNER TO CURRENT_USER")
    with pytest.raises(bidproof.InputError, match=f"{name} must own"), serving(url):
        pass


@pytest.mark.parametrize(
    ("harm", "cure"),
    [
        ("ALTER ROLE {} SET default_transaction_read_only = on", "ALTER ROLE {} RESET ALL"),
        ("REVOKE INSERT ON bidproof_events FROM {}", "GRANT INSERT ON bidproof_events TO {}"),
    ],
)
@pytest.mark.soak
def test_a_read_only_database_is_not_healthy_and_is_logged_once(role, serve, harm, cure):
    owner, name, url, grants = role
    owner.execute("".join(grants))
    server = serve(url)

    def change(statement):
        owner.execute(statement.format(name))
        ending = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = %s"
        owner.execute(ending, [name])

    assert health(server) == 200
    at_start = server.log.read_text()
    before = ask(server, None, "GET", "/v1/host").json()["time"]
    change(harm)
    assert [health(server) for _ in range(12)] == [503] * 12
    change(cure)
    until(lambda: "works again" in server.log.read_text())  # with no request to prompt it
    assert health(server) == 200
    assert ask(server, None, "GET", "/v1/host").json()["serving_since"] > before
    log = server.log.read_text().removeprefix(at_start)
    assert len(log.splitlines()) == 3 and "out of service" in log and "hunter2" not in log


def test_no_route_tells_a_stranger_of_a_damaged_auction(tmp_path):
    with serving(tmp_path / "store.db") as server:
        auction = opened(server.url)[0].id
    with closing(sqlite3.connect(tmp_path / "store.db")) as database, database:
        database.execute("UPDATE stored_events SET state = x'00' WHERE originator_version = 3")
    with serving(tmp_path / "store.db") as server:
        for route in ("entries", "view", "export", f"certificates/{'0' * 64}"):
            damaged, absent = (f"/v1/auctions/{id}/{route}" for id in (auction, "0" * 64))
            answers = [ask(server, "stranger", "GET", target) for target in (damaged, absent)]
            assert answers[0].status_code == 403 and answers[0].text == answers[1].text
            assert "damaged at entry 3" in ask(server, "acme", "GET", damaged).text
        assert health(server) == 200
