"""The award as an Open Contracting (OCDS 1.1) release, with the bids extension."""

import re
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from bidproof.checking.audits import examine
from bidproof.checking.publication import Publication, publication_of
from bidproof.checking.standing_award import standing_award
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.sheets.currencies import is_iso_code
from bidproof.values.documents import write_document
from bidproof.values.figures import nearest
from ledger.auditing.audit import require_valid
from ledger.disk.files import File
from rules.auction.stages import moment
from rules.auction.state import Bidder, State
from rules.values.errors import InputError

BIDS_EXTENSION = (
    "https://raw.githubusercontent.com/open-contracting-extensions/ocds_bid_extension/v1.1.5/"
    "extension.json"
)
_UNAWARDED = {None: "active", "cancelled": "cancelled"}


def write_ocds(
    ledger: File,
    path: File,
    *,
    prefix: str,
    buyer_name: str = "",
    uri: str,
    periods: int = 1,
    public: bool | None = None,
) -> None:
    """Audit a ledger, and write a release package of one release.

    `prefix` is the publisher's registered ocid prefix, and `uri` where the package will be
    published. Values and quantities are for so many of the terms' periods, if they have any.
    `buyer_name` is needed only if the terms have none.

    The `public` form holds only what the terms disclose: no bidder that lost, no item's price, and
    the winners' totals only if the debrief gives them. It is a confidential auction's default.
    """
    write_release(Path(ledger), Path(path), prefix, buyer_name, uri, periods, public=public)


def write_release(
    ledger: Path,
    path: Path,
    prefix: str,
    buyer_name: str,
    uri: str,
    periods: int,
    *,
    public: bool | None,
) -> State:
    """The same. Returns the ledger's last state."""
    if not re.fullmatch(r"ocds-[a-z0-9]{6}", prefix):
        raise InputError("an ocid prefix is 'ocds-' and six letters or digits")
    if not re.fullmatch(r"[a-zA-Z][a-zA-Z0-9+.-]*:[!-~]+", uri) or periods < 1:
        raise InputError("give the package's whole URI, and 1 period or more")
    findings = examine(ledger)
    state = require_valid(findings)
    if not (buyer_name := buyer_name.strip() or state.terms.buyer_name or ""):
        raise InputError("give the buyer's name, since the terms have none")
    if not is_iso_code(state.terms.currency):
        raise InputError(f"OCDS needs an ISO 4217 currency code, not {state.terms.currency!r}")
    if periods > 1 and not words_of(state.terms).period:
        raise InputError("these volumes are bought once, so there are no periods to count")
    told = publication_of(findings)
    release = _public_release(told, prefix, buyer_name, periods)
    if not (state.terms.confidential if public is None else public):
        release = _whole_release(release, state, _description(told, periods), periods)
    package = {
        "uri": uri,
        "version": "1.1",
        "extensions": [BIDS_EXTENSION],
        "publishedDate": release["date"],
        "publisher": {"name": buyer_name},
        "releases": [release],
    }
    write_document(path, package)
    return state


def _public_release(told: Publication, prefix: str, buyer: str, periods: int) -> dict[str, Any]:
    own, winners = {"id": "buyer", "name": buyer}, told.winners or {}
    party = {
        name: {"id": f"supplier-{n}", "name": name} for n, name in enumerate(sorted(winners), 1)
    }
    status = "complete" if told.awarded else _UNAWARDED.get(told.ending, "unsuccessful")
    awards = [
        {
            "id": f"award-{party[name]['id']}",
            "description": _description(told, periods),
            "status": "active",
            "date": _date(told.time),
            "value": _value(periods * Fraction(winners[name]), told.currency),
            "suppliers": [party[name]],
        }
        for name in party
    ]
    return {
        "ocid": f"{prefix}-{told.auction}",
        "id": f"public-{told.head[:16]}",
        "date": _date(told.time),
        "tag": ["award" if awards else "tenderUpdate" if told.ending else "tender"],
        "initiationType": "tender",
        "parties": [
            {**own, "roles": ["buyer", "procuringEntity"]},
            *({**party[name], "roles": ["tenderer", "supplier"]} for name in party),
        ],
        "buyer": own,
        "tender": {
            "id": told.auction,
            "title": told.title,
            "status": status,
            "procuringEntity": own,
            "awardCriteria": "costOnly",
            "submissionMethod": ["electronicAuction"],
            "items": [
                {"id": str(number), "description": item.id, "unit": {"name": item.unit}}
                | ({} if item.volume is None else {"quantity": float(item.volume)})
                for number, item in enumerate(told.items, 1)
            ],
        },
    } | ({"awards": awards} if awards else {})


def _whole_release(
    public: dict[str, Any], state: State, description: str, periods: int
) -> dict[str, Any]:
    """The public release, with every bidder and each line of the standing award."""
    lines = presentation_of(state.terms).order_lines(state.market, standing_award(state).plan)
    ids = {name: f"supplier-{number}" for number, name in enumerate(state.bidders, 1)}
    party = {name: {"id": id, "name": name} for name, id in ids.items()}
    winners = list(dict.fromkeys(line.supplier for line in lines))
    bidders = [name for name, bidder in state.bidders.items() if bidder.offer or bidder.commitment]
    value = partial(_value, currency=state.terms.currency)

    def award(name: str) -> dict[str, Any]:
        won = [line for line in lines if line.supplier == name]
        return {
            "id": f"award-{ids[name]}",
            "description": description,
            "status": "active" if state.ending else "pending",
            "date": _date(state.award_time),
            "value": value(periods * sum((line.spend for line in won), Fraction(0))),
            "suppliers": [party[name]],
            "relatedBid": f"bid-{ids[name]}",
            "items": [
                {
                    "id": str(number),
                    "description": line.item,
                    "quantity": float(nearest(periods * line.volume, 4)),
                    "unit": {"name": line.unit, "value": value(Fraction(line.price), places=12)},
                }
                for number, line in enumerate(won, 1)
            ],
        }

    roles = {name: ["tenderer", *["supplier"] * (name in winners)] for name in bidders}
    statistics = {"bids": len(bidders), "validBids": len(state.market.suppliers)}
    tenderers = {"numberOfTenderers": len(bidders), "tenderers": [party[name] for name in bidders]}
    return public | {
        "id": f"award-{state.anchor[:16]}",
        "tag": ["award"],
        "parties": [public["parties"][0], *({**party[n], "roles": roles[n]} for n in bidders)],
        "tender": public["tender"] | tenderers,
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


def _description(told: Publication, periods: int) -> str:
    if told.period:
        return f"Values and quantities are for {periods} × {told.period}."
    return "Values are after any rebate, and in the buyer's currency."


def _value(amount: Fraction, currency: str, places: int = 2) -> dict[str, Any]:
    return {"amount": float(nearest(amount, places)), "currency": currency}


def _status(bidder: Bidder) -> str:
    if bidder.disqualified:
        return "disqualified"
    return "valid" if bidder.offer else "withdrawn"  # a sealed bid that was never revealed


def _date(time: int) -> str:
    return moment(time).strftime("%Y-%m-%dT%H:%M:%SZ")
