"""Commands for every party: keys, status, export and import."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import emit, say, table, warn, wrote


def keygen(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Such as buyer.key.")],
    passphrase: Annotated[
        bool, typer.Option("--passphrase", help=f"Encrypt it: asks, or reads {o.PASSPHRASE}.")
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Make a private key that only you can read, and a .pub file to hand to others."""
    from ledger.chain.keys import fingerprint, public_pem
    from ledger.disk.files import write_file

    public = path.parent / f"{path.name.removesuffix('.key')}.pub"
    for taken in filter(os.path.lexists, (path, public)):
        raise bidproof.InputError(f"{taken}: already exists, and is left as it is")
    secret = os.environ.get(o.PASSPHRASE) if passphrase else None
    if passphrase and not secret:
        if not sys.stdin or not sys.stdin.isatty():
            raise bidproof.InputError(f"there is no terminal to ask at: set {o.PASSPHRASE}")
        secret = typer.prompt("Passphrase", hide_input=True, confirmation_prompt=True, err=True)
    key = bidproof.Key.generate()
    key.save(path, secret)
    write_file(public, public_pem(key.public), overwrite=False)
    known_as = fingerprint(key.public)
    if as_json:
        emit({"files": [path, public], "key": key.public, "fingerprint": known_as})
    else:
        say(f"Keep {path} secret, and hand out {public}.")
        say(f"Public key:  {key.public}\nFingerprint: {known_as}")


def auctions(store: o.Store, key: o.ReaderKey = None, as_json: o.Json = False) -> None:
    """List the auctions in a store."""
    with bidproof.connect(store, create=False) as host:
        found = host.auctions(o.load_key(key) if key else None)
    if as_json:
        emit({"auctions": [{"auction": id, "title": title} for id, title in found.items()]})
    else:
        table(["auction", "title"], found.items())


def status(
    store: o.Store, key: o.ReaderKey = None, auction: o.AuctionId = None, as_json: o.Json = False
) -> None:
    """Show where an auction stands, and the deadline.

    It shows the standing award. A supplier in a confidential auction sees its own ranks instead.
    """
    from bidproof.checking.status import lost_salt_in_words
    from bidproof.cli.auction_text import show_status

    with o.as_reader(store, key, auction) as reader:
        now = reader.status()
    if as_json:
        emit(now)
    else:
        show_status(now, reader.terms)
    if now.clerk_note:
        warn(f"from the clerk: {now.clerk_note}")
    if now.salt_lost:
        warn(lost_salt_in_words(now))


def export(
    store: o.Store,
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    key: o.ReaderKey = None,
    auction: o.AuctionId = None,
    as_json: o.Json = False,
) -> None:
    """Save an auction's ledger and proofs, for anyone to check.

    A supplier in a confidential auction gets its own share of the ledger, and its notices.
    """
    with o.as_reader(store, key, auction) as reader:
        ledger, now = reader.export(out), reader.status()
    if now.withheld and not now.notice:
        warn("the ledger stops before the first statement that is still withheld from you")
    wrote(
        [ledger, *out.glob("notices.jsonl" if now.notice else "termination.json")], as_json=as_json
    )


def import_ledger(
    ledger: o.LedgerFile, store: o.Store, key: o.ReaderKey = None, as_json: o.Json = False
) -> None:
    """Audit an exported ledger and, if it is valid, add it to a store."""
    with bidproof.connect(store) as host:
        auction = host.import_ledger(ledger, o.load_key(key) if key else None)
    if as_json:
        emit({"auction": auction})
    else:
        say(f"The ledger is valid. The store holds auction {auction}.")


COMMANDS: o.Commands = {
    "keygen": keygen,
    "auctions": auctions,
    "status": status,
    "export": export,
    "import": import_ledger,
}
