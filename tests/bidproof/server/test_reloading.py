"""A restarted server, while it verifies one long auction."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.live import ask, opened, serving, until


def test_health_and_other_auctions_answer_while_a_crowd_waits(tmp_path, monkeypatch):
    with serving(tmp_path / "store.db") as server:
        long, short = (opened(server.url, [])[0].id for _ in range(2))
    arrived, loaded = [], threading.Event()

    def counting(app):
        async def answer(scope, receive, send):
            arrived.append(scope["path"])
            await app(scope, receive, send)

        return answer

    with serving(tmp_path / "store.db", wrap=counting) as server, ThreadPoolExecutor(90) as pool:
        lines = server.store.lines
        monkeypatch.setattr(
            server.store, "lines", lambda id, *x: (id != long or loaded.wait(60)) and lines(id, *x)
        )

        def crowd(route):
            wanted = len(arrived) + 45
            waiting = [pool.submit(ask, server, "buyer", "GET", route) for _ in range(45)]
            until(lambda: len(arrived) >= wanted)
            return waiting

        try:
            waiting = crowd(f"/v1/auctions/{long}/entries")
            assert ask(server, "buyer", "GET", f"/v1/auctions/{short}/entries").status_code == 200
            waiting += crowd("/v1/auctions")
            assert ask(server, None, "GET", "/v1/health").status_code == 200
            assert not any(one.done() for one in waiting)
        finally:
            loaded.set()
        assert {one.result().status_code for one in waiting} == {200}
