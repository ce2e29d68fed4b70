"""Which server is solving for an auction's award, and what its clerk has to tell the buyer.

Leases only save work. If two servers do solve, the rules take one award and refuse the other.
"""

import secrets

from ledger.stores.events import Events
from ledger.stores.side_tables import SideTable

_COLUMNS = "auction text PRIMARY KEY, holder text, expires bigint, anchor text, note text"


class Leases(SideTable):
    """One process's view. Times are the host's, in milliseconds."""

    def __init__(self, events: Events) -> None:
        super().__init__(events, "bidproof_leases", _COLUMNS)
        self._holder = secrets.token_hex(16)

    def hold(self, auction: str, now: int, expires: int) -> bool:
        """Take or renew an auction's lease, unless another process has it."""
        statement = (
            f"INSERT INTO bidproof_leases SELECT ?, ?, ?, '', '' {self.unsynced} "
            "ON CONFLICT (auction) DO UPDATE SET holder = excluded.holder, "
            "expires = excluded.expires "
            "WHERE bidproof_leases.holder = excluded.holder OR bidproof_leases.expires <= ?"
        )
        return self.change(statement, auction, self._holder, expires, now) == 1

    def release(self, auction: str) -> None:
        """Let another process have it at once."""
        statement = "UPDATE bidproof_leases SET expires = 0 WHERE auction = ? AND holder = ?"
        self.change(statement, auction, self._holder)

    def release_all(self) -> None:
        """The same for every auction."""
        self.change("UPDATE bidproof_leases SET expires = 0 WHERE holder = ?", self._holder)

    def leave_note(self, auction: str, anchor: str, note: str) -> None:
        """Keep a note for as long as the stage with this anchor lasts."""
        statement = (
            f"INSERT INTO bidproof_leases SELECT ?, '', 0, ?, ? {self.unsynced} "
            "ON CONFLICT (auction) DO UPDATE SET anchor = excluded.anchor, note = excluded.note"
        )
        self.change(statement, auction, anchor, note)

    def note(self, auction: str, anchor: str) -> str | None:
        """The last note that any process left in this stage."""
        query = "SELECT note FROM bidproof_leases WHERE auction = ? AND anchor = ?"
        found = self.row(query, auction, anchor)
        return str(found[0]) if found else None

    def forget(self, auction: str) -> None:
        """Drop the row of an auction that is over."""
        self.change("DELETE FROM bidproof_leases WHERE auction = ?", auction)
