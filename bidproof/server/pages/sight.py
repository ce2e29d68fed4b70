"""An auction at one moment, as one reader has it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bidproof.checking.status import Status, status_of
from bidproof.values.memo import Memo
from bidproof.web.overview import Overview
from ledger.auditing.replay import Round
from rules.auction.state import State
from rules.auction.statements import Entry


@dataclass(frozen=True, kw_only=True)
class Sight:
    """Later entries do not change it.

    For a supplier in a confidential auction, `state` is its own share and there are no rounds.
    In an open one it is the whole state, so a part must leave out what rivals say in this stage.
    """

    role: str
    """That of the reader's key, or `public`."""
    name: str | None
    """The supplier that is reading, if one is."""
    sees_all: bool
    state: State
    entries: int
    rounds: Sequence[Round]
    said: Sequence[Entry]
    """A supplier's own bids and moves."""
    proved: bool
    """Whether the host has checked the last award's certificate. An import may lack one."""
    memo: Memo
    """Shared by all the auction's sights, for what is costly and outlasts an entry."""
    disqualified_for: str | None = None
    """The reason that the buyer gave for removing the supplier."""

    @cached_property
    def status(self) -> Status:
        """Of `state`, and so with all that it holds."""
        return status_of(self.state, self.entries, 0)

    @cached_property
    def overview(self) -> Overview:
        """The award and the rounds."""
        return Overview(self.state, self.rounds, self.proved, self.memo)
