"""The pages after each entry of the golden ledgers, which have every statement of both versions."""

import json
from contextlib import suppress
from types import SimpleNamespace

import pytest

from bidproof.files.bid_sheets import bid_sheet_bytes
from bidproof.server.pages.invitation import invitation
from bidproof.server.pages.parts import PARTS, part_of, whole_view
from bidproof.server.pages.results import bids, downloads
from bidproof.server.pages.running.proposals import Asking
from bidproof.server.pages.running.routes import Wish
from bidproof.server.pages.running.situation import situation
from bidproof.server.pages.watchlist import Watched
from bidproof.sheets.bid_sheet import expected_of
from bidproof.transport.host_time import HostTime
from ledger.auditing.export import certificate_beside, read_lines
from ledger.stores.readers import has_share
from rules.auction.disclosure import may_read, veiled_for
from rules.values.errors import InputError, RefusedError
from tests.fuzzing.routes import WISHES
from tests.golden import GOLDEN

_YEAR = 365 * 86_400_000
_WITHOUT_A_SEARCH = ("admit", "replace", "clarify", "close")
_QUICK = ("open", "cancelled")
LEDGERS = [
    pytest.param(
        path,
        id=f"{path.parent.parent.name}/{path.parent.name}",
        marks=[pytest.mark.soak] * (path.parent.name not in _QUICK),
    )
    for pattern in ("golden/*/ledger.jsonl", "golden-2/auctions/*/ledger.jsonl")
    for path in sorted(GOLDEN.parent.glob(pattern))
]


def moments(path):
    """The auction as a server follows it, one entry at a time."""
    lines, watched = list(read_lines(path)), Watched("")
    store = SimpleNamespace(
        lines=lambda _, after: lines[after : after + 1],
        certificate=lambda _, name: certificate_beside(path, name),
    )
    for size in range(1, len(lines) + 1):
        watched.catch_up(store, size)
        yield watched


def sights(watched):
    state = watched.chain.state
    for key in ("", *state.parties):
        if may_read(state, key) and (veiled_for(state, key) or not has_share(state, key)):
            yield key, watched.sight(key)


def pages(sight):
    """All that is drawn for a reader, as it is sent."""
    parts = (name for name, (audience, _) in PARTS.items() if audience.includes(sight))
    shown = {name: part_of(sight, name) for name in parts} | {"view": whole_view(sight)}
    if name := sight.name:
        offer = expected_of(sight.state, name).last
        shown["sheet"] = {"csv": bid_sheet_bytes("csv", sight.state, name, offer, None).decode()}
    return {name: json.dumps(part | {"entries": None}) for name, part in shown.items()}


def ask_as_the_buyer(sight):
    """A refusal is an answer. Any other failure would be a status of 500."""
    state, coverage = sight.state, bids.coverage(sight)
    assert invitation(state.terms)["heading"] == state.terms.title
    for evaluated in (False, True):
        grid = bids.grid_page(sight, 0, evaluated=evaluated)
        assert len(grid["rows"]) == coverage["items"]
    bids.item_bids(sight, grid["rows"][0]["id"])
    for column in grid["columns"]:
        assert column["sealed"] or bids.whole_bid(sight, column["name"])["table"]["rows"]
    for name in downloads.DOWNLOADS:
        with suppress(InputError):
            downloads.job_for(downloads.Order(sight, downloads.Wanted(name=name), bytes))
    for now in (state.time, state.deadline or state.time, state.time + _YEAR):
        for since in (0, now):
            assert situation(state, HostTime(now, since), no_plan=False, noted=False).title
        for wish in (one for one in WISHES if one["want"] in _WITHOUT_A_SEARCH):
            with suppress(InputError, RefusedError):
                Wish(to=wish).to.proposal(Asking(None, sight, now))


@pytest.mark.parametrize("path", LEDGERS)
def test_each_page_is_drawn_and_none_moves_with_what_is_hidden_from_its_reader(path):
    before, compared = {}, 0
    for watched in moments(path):
        chain, (record, _) = watched.chain, watched.history[-1]
        now = {key: pages(sight) for key, sight in sights(watched)}
        ask_as_the_buyer(watched.sight(chain.state.buyer))
        # A supplier in a confidential auction is told, in its notice, what the buyer's steps do.
        if record.holds().signer not in (chain.state.buyer, chain.state.clerk):
            for key in now.keys() & before.keys():
                reader = veiled_for(chain.state, key)
                if reader is not None and chain.hides(record, reader):
                    assert now[key] == before[key], (record.index, reader)
                    compared += 1
        before = now
    assert compared or sum(bool(one.revision) for one in chain.state.bidders.values()) < 2
