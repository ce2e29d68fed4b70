"""Request nonces that have been used, shared by all the server processes of one store."""

from ledger.stores.events import Events
from ledger.stores.side_tables import SideTable

_SWEEP_EVERY = 1000


class Nonces(SideTable):
    """Each is kept until it expires."""

    def __init__(self, events: Events) -> None:
        super().__init__(events, "bidproof_nonces", "nonce text PRIMARY KEY, expires bigint")
        self._uses = 0

    def use(self, nonce: str, now: int, expires: int) -> bool:
        """Whether this is the nonce's first use."""
        self._uses += 1
        if self._uses % _SWEEP_EVERY == 1:
            self.change("DELETE FROM bidproof_nonces WHERE expires < ?", now)
        insert = f"INSERT INTO bidproof_nonces SELECT ?, ? {self.unsynced} ON CONFLICT DO NOTHING"
        return self.change(insert, nonce, expires) == 1
