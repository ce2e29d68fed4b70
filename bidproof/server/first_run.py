"""The operator's say in who the buyers are: the link for a new one, and removing one."""

from collections.abc import Callable, Iterable, Iterator

from bidproof.parties.links import Link
from bidproof.server.gate import Gate
from ledger.chain.keys import Key, fingerprint
from rules.values.errors import RefusedError, UnavailableError

Warn = Callable[[str], None]
_NOBODY = "No --buyer is listed, so nobody can open an auction here until the link is used."
_ANOTHER = "For a link that makes another buyer, start with --new-buyer."
_SHORTEST = 9
"""So much of a fingerprint names a buyer. It is what the page shows."""


def welcome(gate: Gate, url: str, warn: Warn, *, new_buyer: bool) -> tuple[str | None, list[str]]:
    """A link, if there is no buyer or one is asked for, and lines for the log that lack it."""
    key = Key.generate()
    try:
        names = gate.buyers.roll().names
        lines = [f"Buyer {_known_as(one, name)}" for one, name in names.items()]
        first = not (names or gate.listed)
        if not (first or new_buyer):
            return None, [*lines, _ANOTHER]
        gate.buyers.add_link(key.public, "", first=not new_buyer)
    except (RefusedError, UnavailableError) as error:
        warn(f"no link for a buyer was made: {error}")
        return None, []
    return Link(url, "buyer", key).text, [_NOBODY] if first else lines


def remove_buyers(gate: Gate, given: Iterable[str], warn: Warn) -> Iterator[str]:
    """Remove each buyer that is named. One that is gone already does not stop the server."""
    for asked in given:
        names, digits = gate.buyers.roll().names, asked.strip().lower()
        starts = [
            x for x in names if len(digits) >= _SHORTEST and fingerprint(x).startswith(digits)
        ]
        found = starts or [
            x for x, name in names.items() if x == digits or (name and name == asked)
        ]
        if len(found) == 1:
            gate.buyers.remove(found[0])
            yield _known_as(found[0], names[found[0]])
        else:
            who = "several; give a fingerprint" if found else "none that came by a link"
            warn(f"--remove-buyer: nobody was removed, since {asked!r} names {who}")


def _known_as(key: str, name: str) -> str:
    return f"{fingerprint(key)}  {name}".strip()
