"""The operator's command."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from bidproof.cli import options as o
from bidproof.cli.output import emit, say, warn

_LISTED = 20


def serve(
    store: Annotated[
        str, typer.Option(envvar="BIDPROOF_DATABASE", help="A SQLite file, or a PostgreSQL URL.")
    ] = "auctions.db",
    key: Annotated[
        Path | None, typer.Option(help="The host's key. For SQLite, one is made beside the file.")
    ] = None,
    buyer: Annotated[
        list[str] | None,
        typer.Option(help="The public key of a buyer that may open auctions. May be repeated."),
    ] = None,
    address: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8440,
    rate: Annotated[
        float, typer.Option(min=1, help="Requests a second, for each party or stranger's address.")
    ] = 100,
    max_body: Annotated[int, typer.Option(min=1, help="The largest request, in MiB.")] = 128,
    new_store: Annotated[
        bool,
        typer.Option(
            "--new-store", help="Start on an empty store with a key that has signed for auctions."
        ),
    ] = False,
    solvers: Annotated[
        int, typer.Option(min=1, max=64, help="How many awards it solves for at once, as clerk.")
    ] = 3,
    clerk: Annotated[
        bool, typer.Option(help="Run the auctions whose terms name the host as their clerk.")
    ] = True,
    as_json: o.Json = False,
) -> None:
    """Host auctions over HTTP. The server holds the host's key, and no other."""
    from bidproof.server.app import run
    from bidproof.server.service import Service
    from bidproof.server.start_up import prepare
    from ledger.chain.keys import fingerprint, read_public

    buyers = [read_public(given) for given in buyer or ()]
    start = prepare(store, o.load_key(key) if key else None, new_store=new_store)
    own = start.key

    def ready(url: str) -> None:
        for warning in start.warnings:
            warn(warning)
        if not buyers:
            say("No --buyer is listed, so nobody can open an auction here.", aside=True)
        if as_json:
            emit({"url": url, "host": own.public})
        else:
            say(f"Serving at {url}\nThe host's fingerprint is {fingerprint(own.public)}")
        count = len(start.titles)
        lines = [f"The store is {start.store}, with {count} auction{'s' * (count != 1)}."]
        lines += [f"  {id[:16]}  {title}" for id, title in list(start.titles.items())[-_LISTED:]]
        lines += [f"  and {count - _LISTED} older"] if count > _LISTED else []
        say("\n".join(lines), aside=True)

    with closing(Service(store, own, buyers, rate, max_body * 2**20, solvers * clerk)) as service:
        run(service, address, port, ready)


COMMANDS: o.Commands = {"serve": serve}
