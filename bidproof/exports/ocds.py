"""The award as an Open Contracting (OCDS 1.1) release, with the bids extension."""

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from bidproof.checking.standing_award import read_award
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.markets.presentation import OrderLine
from bidproof.values.documents import write_document
from bidproof.values.figures import nearest
from ledger.disk.files import File
from rules.auction.stages import moment
from rules.auction.state import Bidder, State
from rules.values.errors import InputError

BIDS_EXTENSION = (
    "https://raw.githubusercontent.com/open-contracting-extensions/ocds_bid_extension/v1.1.5/"
    "extension.json"
)


def write_ocds(
    ledger: File, path: File, *, prefix: str, buyer_name: str, uri: str, periods: int = 1
) -> None:
    """Audit a ledger, and write a release package of one release.

    `prefix` is the publisher's registered ocid prefix, and `uri` where the package will be
    published. Values and quantities are for so many of the terms' periods, if they have any.
    """
    if not re.fullmatch(r"ocds-[a-z0-9]{6}", prefix):
        raise InputError("an ocid prefix is 'ocds-' and six letters or digits")
    if (
        not re.fullmatch(r"[a-zA-Z][a-zA-Z0-9+.-]*:[!-~]+", uri)
        or not buyer_name.strip()
        or periods < 1
    ):
        raise InputError("give the buyer's name, the package's whole URI, and 1 period or more")
    state, award, _ = read_award(Path(ledger))
    if not re.fullmatch("[A-Z]{3}", state.terms.currency):
        raise InputError(f"OCDS needs an ISO 4217 currency code, not {state.terms.currency!r}")
    if periods > 1 and not words_of(state.terms).period:
        raise InputError("these volumes are bought once, so there are no periods to count")
    lines = presentation_of(state.terms).order_lines(state.market, award.plan)
    release = _release(state, lines, prefix, buyer_name, periods)
    package = {
        "uri": uri,
        "version": "1.1",
        "extensions": [BIDS_EXTENSION],
        "publishedDate": release["date"],
        "publisher": {"name": buyer_name},
        "releases": [release],
    }
    write_document(Path(path), package)


def _release(
    state: State, lines: Sequence[OrderLine], prefix: str, buyer: str, periods: int
) -> dict[str, Any]:
    terms, ended = state.terms, state.stage == "ended"
    units, period = presentation_of(terms).units(), words_of(terms).period
    ids = {name: f"supplier-{number}" for number, name in enumerate(state.bidders, 1)}
    party = {name: {"id": id, "name": name} for name, id in ids.items()}
    own = {"id": "buyer", "name": buyer}
    winners = list(dict.fromkeys(line.supplier for line in lines))
    bidders = [name for name, bidder in state.bidders.items() if bidder.offer or bidder.commitment]

    description = f"Values and quantities are for {periods} × {period}."
    volumes = {}
    if not period:
        description = "Values are after any rebate, and in the buyer's currency."
        needs = presentation_of(terms).needs()
        volumes = {item: {"quantity": float(need)} for item, need in needs.items()}

    def value(amount: Fraction, places: int = 2) -> dict[str, Any]:
        return {"amount": float(nearest(amount, places)), "currency": terms.currency}

    def award(name: str) -> dict[str, Any]:
        won = [line for line in lines if line.supplier == name]
        return {
            "id": f"award-{ids[name]}",
            "description": description,
            "status": "active" if ended else "pending",
            "date": _date(state.award_time),
            "value": value(periods * sum((line.spend for line in won), Fraction(0))),
            "suppliers": [party[name]],
            "relatedBid": f"bid-{ids[name]}",
            "items": [
                {
                    "id": str(number),
                    "description": line.item,
                    "quantity": float(nearest(periods * line.volume, 4)),
                    "unit": {"name": line.unit, "value": value(Fraction(line.price), 12)},
                }
                for number, line in enumerate(won, 1)
            ],
        }

    roles = {name: ["tenderer", *["supplier"] * (name in winners)] for name in bidders}
    statistics = {"bids": len(bidders), "validBids": len(state.market.suppliers)}
    return {
        "ocid": f"{prefix}-{state.auction}",
        "id": f"award-{state.anchor[:16]}",
        "date": _date(state.time),
        "tag": ["award"],
        "initiationType": "tender",
        "parties": [
            {**own, "roles": ["buyer", "procuringEntity"]},
            *({**party[name], "roles": roles[name]} for name in bidders),
        ],
        "buyer": own,
        "tender": {
            "id": state.auction,
            "title": terms.title,
            "status": "complete" if ended else "active",
            "procuringEntity": own,
            "awardCriteria": "costOnly",
            "submissionMethod": ["electronicAuction"],
            "items": [
                {"id": str(number), "description": item, "unit": {"name": unit}}
                | volumes.get(item, {})
                for number, (item, unit) in enumerate(units.items(), 1)
            ],
            "numberOfTenderers": len(bidders),
            "tenderers": [party[name] for name in bidders],
        },
        "bids": {
            "statistics": [{"id": k, "measure": k, "value": n} for k, n in statistics.items()],
            "details": [
                {
                    "id": f"bid-{ids[n]}",
                    "status": _status(state.bidders[n]),
                    "tenderers": [party[n]],
                }
                for n in bidders
            ],
        },
        "awards": [award(name) for name in winners],
    }


def _status(bidder: Bidder) -> str:
    if bidder.disqualified:
        return "disqualified"
    return "valid" if bidder.offer else "withdrawn"  # a sealed bid that was never revealed


def _date(time: int) -> str:
    return moment(time).strftime("%Y-%m-%dT%H:%M:%SZ")
