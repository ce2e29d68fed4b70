"""What is checked before a server signs anything: that its store and its key belong together."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from bidproof.transport.local import check_store_file
from ledger.chain.keys import Key
from ledger.stores import host_keys, postgres
from ledger.stores.events import Events
from ledger.stores.store import opening_state
from rules.values.errors import InputError


class Start(NamedTuple):
    """What the operator is told. `store` never holds a password."""

    key: Key
    store: str
    titles: dict[str, str]
    warnings: list[str]


def prepare(location: str, key: Key | None, *, new_store: bool) -> Start:
    """Refuse a start that would convict an honest host, before any store or key is made."""
    in_postgres, lines = postgres.is_url(location), []
    if not in_postgres:
        check_store_file(location, create=True)
    elif key is None:
        raise InputError("with PostgreSQL, give every server the same host's --key")
    if in_postgres or Path(location).exists():
        with closing(Events(location)) as events:
            lines = list(events.openings())
    key = key or host_keys.key_beside(Path(location), in_use=bool(lines))
    if key is None:
        raise host_keys.missing_key(Path(location))

    shown = _database(location) if in_postgres else str(Path(location).resolve())
    states = [state for state in map(opening_state, lines) if state]
    own = {state.auction for state in states if state.host == key.public}
    absent, damaged = sorted(host_keys.signed_for(key) - own), len(lines) - len(states)
    lacks = (
        f"{shown} lacks {len(absent)} of the auctions that this host's key has signed for, such "
        f"as {''.join(absent)[:16]}, and their parties would get a proof of truncation from it"
    )
    if absent and not (own or damaged or new_store):
        raise InputError(
            f"{lacks}. Check --store and BIDPROOF_DATABASE. To restore by import, or to start "
            "afresh on purpose, add --new-store"
        )

    warnings = [lacks] if absent else []
    if damaged:
        warnings.append(f"the first entry of {damaged} of the store's auctions is damaged")
    if others := len(states) - len(own):
        warnings.append(f"{others} of the auctions name another host's key, and can only be read")
    try:
        host_keys.note_signed(key, own)
    except InputError as error:
        warnings.append(f"{error}; without this list, a start on the wrong store is not noticed")
    return Start(key, shown, {state.auction: state.terms.title for state in states}, warnings)


def _database(url: str) -> str:
    from psycopg.conninfo import conninfo_to_dict

    given = conninfo_to_dict(url)
    parts = [f"{name} {given[name]}" for name in ("host", "port", "dbname") if given.get(name)]
    return f"PostgreSQL ({', '.join(parts)})" if parts else "PostgreSQL"
