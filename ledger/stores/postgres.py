"""Connecting the `eventsourcing` application to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rules.values.errors import InputError, UnavailableError

# The connection's own parameters come from the URL, through `configure`.
SETTINGS = {
    "PERSISTENCE_MODULE": "eventsourcing.postgres",
    "APPLICATION_RECORDER_TOPIC": "ledger.stores.postgres_recorder:DirectRecorder",
    **dict.fromkeys(["POSTGRES_DBNAME", "POSTGRES_HOST", "POSTGRES_USER", "POSTGRES_PASSWORD"], ""),
    "POSTGRES_CONNECT_TIMEOUT": "2",
    "POSTGRES_IDLE_IN_TRANSACTION_SESSION_TIMEOUT": "30",
    "POSTGRES_POOL_SIZE": "4",
    "POSTGRES_MAX_OVERFLOW": "16",
}
_LACKS = """
    SELECT quote_ident(current_user),
        NOT (has_schema_privilege('public', 'USAGE') AND has_schema_privilege('public', 'CREATE')),
        (SELECT tablename FROM pg_tables
            WHERE schemaname = 'public' AND tablename = 'bidproof_events'
            AND NOT pg_has_role(tableowner, 'USAGE'))"""


def is_url(location: str) -> bool:
    """Whether a store's location is a PostgreSQL URL, and not a path."""
    return location.startswith(("postgresql://", "postgres://"))


@contextmanager
def setting_up(url: str) -> Iterator[dict[str, Any]]:
    """A URL's connection parameters, while no other process is making the tables."""
    try:
        import psycopg
    except ImportError:
        raise InputError("PostgreSQL needs bidproof's `postgres` extra to be installed") from None
    try:
        given = psycopg.conninfo.conninfo_to_dict(url)
    except psycopg.Error:
        raise InputError("the PostgreSQL URL is malformed") from None
    unset = dict.fromkeys(["dbname", "host", "port", "user", "password"])  # left to libpq
    options = f"{given.get('options', '')} -c synchronous_commit=on -c lock_timeout=10s".strip()
    parameters: dict[str, Any] = {"connect_timeout": 5, "tcp_user_timeout": 10_000}
    parameters |= {**unset, **given, "options": options}
    try:
        with psycopg.connect(**parameters, autocommit=True) as connection:
            _require_rights(*connection.execute(_LACKS).fetchall()[0])
            connection.execute("SELECT pg_advisory_lock(hashtext('bidproof_tables'))")
            yield parameters
    except psycopg.Error as error:
        raise UnavailableError(f"PostgreSQL: {str(error).splitlines()[0]}") from None


def _require_rights(role: str, lacks_schema: bool, foreign_table: str | None) -> None:
    if lacks_schema:
        raise InputError(
            f"the PostgreSQL role lacks rights. In this database, have its owner run: "
            f"GRANT USAGE, CREATE ON SCHEMA public TO {role}"
        )
    if foreign_table:
        raise InputError(
            f"the PostgreSQL role {role} must own {foreign_table} and bidproof's other objects: "
            f"connect as their owner, or restore with pg_restore --no-owner --role {role}"
        )


def configure(factory: Any, parameters: dict[str, Any]) -> None:
    """Set up the library's pool, before it has connected."""
    from psycopg_pool import PoolTimeout

    pool = factory.datastore.pool
    pool.kwargs.update(parameters)
    pool.reconnect_timeout = 3  # its pauses between attempts double until then
    take = pool.getconn

    def take_or_give_up(timeout: float | None = None) -> Any:
        """The library retries a broken connection, rightly, but would also wait ten times over."""
        try:
            return take(timeout=timeout)
        except PoolTimeout:
            raise UnavailableError("PostgreSQL does not answer") from None

    pool.getconn = take_or_give_up
