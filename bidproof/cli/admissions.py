"""The buyer's commands that let suppliers and auditors in, and that speak to suppliers."""

from typing import Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import confirm, emit, say, table

SupplierId = Annotated[
    str, typer.Argument(metavar="SUPPLIER", help="The supplier's name, as in the terms.")
]
PublicKey = Annotated[
    str, typer.Argument(metavar="PUBLIC_KEY", help="A .pub file, or the key's 64 digits.")
]
AuditorName = Annotated[str, typer.Argument(metavar="NAME", help="The auditor's name.")]
FixedCost = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Tender: what it costs you if it wins at all.")
]
Factor = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Tender: weigh its prices by this factor.")
]
Quality = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Tender: its quality score, from 0 to 100.")
]
Tags = Annotated[
    list[str] | None, typer.Option(help="Tender: a tag that rules can select. May be repeated.")
]
Extras = Annotated[
    list[str] | None,
    typer.Option(metavar="ITEM=NUMBER", help="Tender: your added cost per unit. May be repeated."),
]
OrderCost = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Production: your cost for each order.")
]
AdminCost = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Production: your cost per period if it wins.")
]
TruckRate = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Production: the freight for a full truck.")
]
LtlRate = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Production: loose freight, per unit weight.")
]
_COSTS = ("order_cost", "admin_cost", "truck_rate", "ltl_rate", "fixed_cost", "factor", "quality")


def invite(
    supplier: SupplierId,
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    reason: Annotated[
        str | None, typer.Option(help="Replace its earlier link or key, and say why.")
    ] = None,
    auditor: Annotated[
        bool, typer.Option("--auditor", help="Invite an auditor, who will read everything.")
    ] = False,
    fixed_cost: FixedCost = None,
    factor: Factor = None,
    quality: Quality = None,
    tag: Tags = None,
    extra: Extras = None,
    order_cost: OrderCost = None,
    admin_cost: AdminCost = None,
    truck_rate: TruckRate = None,
    ltl_rate: LtlRate = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Print a link with which one supplier or auditor joins. It works once.

    Give costs only for a supplier that the terms do not list.
    """
    given = order_cost, admin_cost, truck_rate, ltl_rate, fixed_cost, factor, quality
    costs = _costs(*given, tag=tag, extra=extra)
    if auditor and (costs or reason):
        raise bidproof.InputError("--auditor takes neither a supplier's costs nor a reason")
    with o.as_buyer(store, key, auction) as buyer:
        confirm("Retire this supplier's present link or key for good?", agreed=yes or not reason)
        if auditor:
            link = buyer.invite_auditor(supplier)
        else:
            link = buyer.invite(supplier, reason=reason, **costs)
    if as_json:
        emit({"auction": buyer.id, "auditor" if auditor else "supplier": supplier, "link": link})
    else:
        say(f"Send this link to {supplier} alone. It works once, and is kept nowhere.", aside=True)
        say(link)


def admit(
    supplier: SupplierId,
    public_key: PublicKey,
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    fixed_cost: FixedCost = None,
    factor: Factor = None,
    quality: Quality = None,
    tag: Tags = None,
    extra: Extras = None,
    order_cost: OrderCost = None,
    admin_cost: AdminCost = None,
    truck_rate: TruckRate = None,
    ltl_rate: LtlRate = None,
    as_json: o.Json = False,
) -> None:
    """Admit a supplier by its public key, in place of a link.

    Give costs only for a supplier that the terms do not list.
    """
    from ledger.chain.keys import read_public

    given = order_cost, admin_cost, truck_rate, ltl_rate, fixed_cost, factor, quality
    costs = _costs(*given, tag=tag, extra=extra)
    with o.as_buyer(store, key, auction) as buyer:
        o.acknowledge(
            buyer, buyer.admit(supplier, read_public(public_key), **costs), as_json=as_json
        )


def _costs(*costs: str | None, tag: list[str] | None, extra: list[str] | None) -> dict[str, object]:
    extras = {item: cost for item, _, cost in (one.rpartition("=") for one in extra or ())}
    if "" in extras or len(extras) < len(extra or ()):
        raise bidproof.InputError("--extra: name each item once, as in --extra laptop=12.50")
    given = dict(zip(_COSTS, costs, strict=True)) | {"tags": tag or None, "extra": extras or None}
    return {name: cost for name, cost in given.items() if cost is not None}


def admit_auditor(
    name: AuditorName,
    public_key: PublicKey,
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Let an auditor read everything, open rounds too."""
    from ledger.chain.keys import fingerprint, read_public

    public = read_public(public_key)
    with o.as_buyer(store, key, auction) as buyer:
        for one in buyer.status().auditors:
            if one.nominated_by and one.fingerprint == fingerprint(public):
                question = (
                    f"{one.nominated_by} nominated this key, and `admit-nominee` lets it read "
                    "after the end. Let it read rivals' bids from now on instead?"
                )
                confirm(question, agreed=yes)
        o.acknowledge(buyer, buyer.admit_auditor(name, public), as_json=as_json)


def admit_nominee(
    supplier: SupplierId,
    name: AuditorName,
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Admit an auditor that a supplier has nominated.

    To refuse, do nothing. Every audit lists the nominees that you have not admitted.
    """
    from ledger.chain.keys import fingerprint

    with o.as_buyer(store, key, auction) as buyer:
        known_as = fingerprint(buyer._nominee(supplier, name))
        confirm(f"Let the key {known_as} read everything once the auction has ended?", agreed=yes)
        o.acknowledge(buyer, buyer.admit_nominee(supplier, name), as_json=as_json)


def questions(
    store: o.Store, key: o.KeyFile, auction: o.AuctionId = None, as_json: o.Json = False
) -> None:
    """List the suppliers' questions, each with the number that `clarify --answers` takes."""
    with o.as_reader(store, key, auction) as reader:
        asked = reader.status().questions
    if as_json:
        emit({"questions": [one.model_dump(mode="json") for one in asked]})
    elif asked:
        rows = [(q.entry, q.supplier, "yes" if q.answered else "no", q.text) for q in asked]
        table(["number", "from", "answered", "question"], rows)
    else:
        say("No question has been asked.")


def clarify(
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What to tell them.")],
    store: o.Store,
    key: o.KeyFile,
    auction: o.AuctionId = None,
    answers: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="The question that this answers.")
    ] = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
) -> None:
    """Tell every supplier the same thing. It does not show who asked."""
    with o.as_buyer(store, key, auction) as buyer:
        if named := buyer._suppliers_named_in(text):
            confirm(f"This names {', '.join(named)}. Tell it to every supplier?", agreed=yes)
        o.acknowledge(buyer, buyer.clarify(text, answers=answers), as_json=as_json)


COMMANDS: o.Commands = {
    "invite": invite,
    "admit": admit,
    "questions": questions,
    "clarify": clarify,
    "admit-auditor": admit_auditor,
    "admit-nominee": admit_nominee,
}
