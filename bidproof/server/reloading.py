"""Waiting for an auction that the server has yet to verify, as after a restart.

That can take many seconds. If each of its parties waited in a thread, none would be left for
health checks or for other auctions.
"""

import asyncio
import re
from contextlib import suppress

from starlette.concurrency import run_in_threadpool

from ledger.stores.store import Store
from rules.values.errors import BidproofError


class Reloading:
    """For use in the event loop only."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._loads: dict[str, asyncio.Task[None]] = {}

    async def wait_for(self, auction: str) -> None:
        """Return once an auction is in memory. If it cannot be, the route finds that out itself."""
        if self._store.is_loaded(auction) or not re.fullmatch("[0-9a-f]{64}", auction):
            return
        if auction not in self._loads:
            self._loads[auction] = asyncio.create_task(self._load(auction))
        await asyncio.shield(self._loads[auction])

    async def _load(self, auction: str) -> None:
        try:
            with suppress(BidproofError):
                await run_in_threadpool(self._store.chain, auction)
        finally:
            del self._loads[auction]
