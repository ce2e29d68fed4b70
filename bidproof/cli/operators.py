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
    new_buyer: Annotated[
        bool, typer.Option("--new-buyer", help="Print a one-time link that makes one more buyer.")
    ] = False,
    remove_buyer: Annotated[
        list[str] | None,
        typer.Option(help="The name or fingerprint of a buyer that came by a link, to remove."),
    ] = None,
    address: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8440,
    tls_certificate: Annotated[
        Path | None, typer.Option(help="Serve HTTPS with this PEM certificate, and its chain.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(help="The certificate's private key.")] = None,
    url: Annotated[
        str | None, typer.Option(help="The address that others use, for links to start with.")
    ] = None,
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
    from bidproof.server import first_run, reach
    from bidproof.server.app import run
    from bidproof.server.service import Service
    from bidproof.server.start_up import prepare
    from ledger.chain.keys import fingerprint, read_public

    buyers = [read_public(given) for given in buyer or ()]
    tls, url = reach.checked_tls(tls_certificate, tls_key), reach.checked_url(url)
    start = prepare(store, o.load_key(key) if key else None, new_store=new_store)
    own = start.key

    def ready(listening: str) -> None:
        for warning in start.warnings:
            warn(warning)
        for name in first_run.remove_buyers(service.gate, remove_buyer or (), warn):
            say(f"Removed the buyer {name}.", aside=True)
        for_links = url or reach.address_for_links(listening, tls)
        link, told = first_run.welcome(service.gate, for_links, warn, new_buyer=new_buyer)
        count = len(start.titles)
        lines = [f"The store is {start.store}, with {count} auction{'s' * (count != 1)}."]
        lines += [f"  {id[:16]}  {title}" for id, title in list(start.titles.items())[-_LISTED:]]
        lines += [f"  and {count - _LISTED} older"] if count > _LISTED else []
        lines += filter(None, [reach.who_is_left_out(listening, url), *told])
        say("\n".join(lines), aside=True)
        if as_json:
            emit({"url": listening, "host": own.public, **({"buyer_link": link} if link else {})})
            return
        lines = [f"Serving at {listening}", f"The host's fingerprint is {fingerprint(own.public)}"]
        if link:
            lines += ["", "To become a buyer, open this link in your browser. It works once:", link]
        say("\n".join(lines))

    service = Service(store, own, buyers, rate, max_body * 2**20, solvers * clerk, url)
    with closing(service):
        run(service, address, port, ready, tls)


COMMANDS: o.Commands = {"serve": serve}
