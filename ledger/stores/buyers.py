"""Who has become a buyer on this host by a one-time link, and the links that are still open.

It is one sequence of events in the store itself, so every server and every backup has it, and of
two writers only one is first. A link is known by its public key: its secret is never stored.
"""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ledger.stores.events import BuyersChanged, Events, sequence_id
from ledger.stores.store import BATCH
from rules.values.errors import InputError, RefusedError, UnavailableError, require

LINK_DAYS = 7
MOST_OPEN_LINKS = 50
_SEQUENCE = sequence_id("buyers")


class BuyerLink(NamedTuple):
    """`by` is the buyer that made it, or "" for the operator."""

    name: str
    by: str
    expires: int
    first: bool
    """Whether it was made for want of any buyer. It is then void once there is one."""


@dataclass
class Roll:
    """What the events come to."""

    size: int = 0
    names: dict[str, str] = field(default_factory=dict)
    """By the buyer's key."""
    links: dict[str, BuyerLink] = field(default_factory=dict)
    """Those that are neither used nor withdrawn, by their key."""
    spent: dict[str, str] = field(default_factory=dict)
    """By a link's key, the buyer that used it, or "" if it was withdrawn."""

    def open_links(self, now: int) -> dict[str, BuyerLink]:
        """Those that have not run out either."""
        return {key: link for key, link in self.links.items() if now < link.expires}

    def link(self, key: str, now: int) -> BuyerLink:
        """A link that can be used, or else why it cannot."""
        require(not self.spent.get(key), "link-used", "this link has already been used")
        if key not in self.open_links(now):
            raise RefusedError("retired-key", "this link has run out, or has been withdrawn")
        return self.links[key]

    def require_buyer(self, key: str) -> None:
        """Refuse one that was removed while its request was on the way. "" is the operator."""
        require(not key or key in self.names, "unlisted-buyer", "you are no longer a buyer here")

    def after(self, events: list[dict[str, Any]]) -> "Roll":
        """A changed copy."""
        roll = Roll(self.size + len(events), {**self.names}, {**self.links}, {**self.spent})
        for event in events:
            roll._take(event)
        return roll

    def _take(self, event: dict[str, Any]) -> None:
        key, void = event["key"], []
        if event["kind"] == "link":
            self.links[key] = BuyerLink(*(event[name] for name in BuyerLink._fields))
        elif event["kind"] == "join":
            self.names[key], self.spent[event["link"]] = self.links.pop(event["link"]).name, key
            void = [one for one, link in self.links.items() if link.first]
        else:
            self.names.pop(key, None)
            void = [one for one, link in self.links.items() if key in (one, link.by)]
        for one in void:
            del self.links[one]
            self.spent[one] = ""


class Buyers:
    """Safe to share between threads, and between processes that open the same database."""

    def __init__(self, events: Events, clock: Callable[[], int]) -> None:
        self._events, self._clock = events, clock
        self._roll, self._lock = Roll(), threading.Lock()

    def roll(self) -> Roll:
        """As it stands, whichever server changed it last."""
        with self._lock:
            try:
                while rows := self._events.after(_SEQUENCE, self._roll.size, BATCH):
                    self._roll = self._roll.after(list(map(json.loads, rows)))
            except (ValueError, KeyError, TypeError, InputError):
                damaged = "the store's list of buyers is damaged, so only --buyer can name one"
                raise UnavailableError(damaged) from None
            return self._roll

    def add_link(self, key: str, name: str, *, by: str = "", first: bool = False) -> None:
        """Let the holder of a one-time key make one buyer."""

        def decide(roll: Roll) -> dict[str, Any]:
            now = self._clock()
            roll.require_buyer(by)
            require(key not in {*roll.links, *roll.spent}, "key-in-use", "that link is not new")
            made = sum(link.by == by for link in roll.open_links(now).values())
            too_many = f"you have {MOST_OPEN_LINKS} links that are not yet used: withdraw one first"
            require(not by or made < MOST_OPEN_LINKS, "too-many", too_many)
            require(not (first and roll.names), "already-admitted", "the host has a buyer by now")
            link = BuyerLink(name, by, now + LINK_DAYS * 86_400_000, first)
            return {"kind": "link", "key": key, **link._asdict()}

        self._change(decide)

    def join(self, link: str, key: str) -> None:
        """Use a link up. Doing so again for the same key changes nothing."""

        def decide(roll: Roll) -> dict[str, Any] | None:
            if roll.spent.get(link) == key and key in roll.names:
                return None
            roll.link(link, self._clock())
            require(key not in roll.names, "already-admitted", "that key is a buyer's already")
            return {"kind": "join", "link": link, "key": key}

        self._change(decide)

    def remove(self, key: str, *, by: str = "") -> None:
        """Withdraw a link, or a buyer with the links that it made. Its auctions stay its own."""

        def decide(roll: Roll) -> dict[str, Any] | None:
            roll.require_buyer(by)
            is_known = key in roll.names or key in roll.links
            return {"kind": "remove", "key": key} if is_known else None

        self._change(decide)

    def _change(self, decide: Callable[[Roll], dict[str, Any] | None]) -> None:
        while event := decide(roll := self.roll()):
            row = BuyersChanged(_SEQUENCE, roll.size + 1, json.dumps(event).encode())
            if self._events.record([row]):
                return
            if self.roll().size == roll.size:
                raise UnavailableError("the store's list of buyers has lost a row")
