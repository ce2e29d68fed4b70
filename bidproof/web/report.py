"""The report: one HTML file that needs nothing else, and holds no script."""

import html
from collections import defaultdict
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from bidproof.checking.audits import Audit, examine, verdict
from bidproof.checking.proofs import terminated
from bidproof.checking.publication import publication_of
from bidproof.checking.simulation_results import PRIVATE_FILE, Simulation
from bidproof.markets.kinds import words_of
from bidproof.values.documents import read_document, validated
from bidproof.web.award import ended_because, named, plainly
from bidproof.web.charts import Chart, Series
from bidproof.web.overview import Overview
from bidproof.web.rendering import render_alone
from ledger.auditing.export import read_lines
from ledger.auditing.replay import Replay
from ledger.chain.entries import Record
from ledger.chain.keys import fingerprint
from ledger.disk.files import File, write_file
from rules.auction.outline import outline_of
from rules.auction.state import State
from rules.auction.statements import Ended, Entry
from rules.markets.terms import BaseTerms
from rules.termination.checker import Termination, check_termination

_MOST_SHOWN = 20_000
"""Characters of one statement."""
_ROOM, _ALWAYS_SHOWN = 2_000_000, 1500
"""Once long statements have taken so many characters, each gets no more than these."""
_STOPS = {
    "quiet": "The suppliers had a round in which to lower their prices, and none did. "
    "The terms end the bidding there.",
    "converged": "A round fell short of the smallest step that the terms allow. "
    "After that, they bring the bidding to an end.",
    "round-limit": "Every round that the terms allow was held.",
}


class _Shown(NamedTuple):
    entry: Entry
    signer: str
    key: str
    previous: str
    text: Markup


def write_report(ledger: File, path: File, *, private: bool = True, public: bool = False) -> Audit:
    """Audit a ledger and write its report, which for a broken ledger shows where it breaks.

    If the ledger's own simulation.json lies beside it, what the suppliers earn and the best
    possible award are added, unless `private` is false.

    The `public` form holds only what the terms disclose, and is refused for a broken ledger.
    """
    if public:
        return _write_public(Path(ledger), Path(path))
    ledger, replay = Path(ledger), Replay()
    entries: dict[int, list[_Shown]] = defaultdict(list)
    room = _ROOM

    def keep(before: State | None, record: Record, entry: Entry, after: State) -> None:
        nonlocal room
        key = entry.statement.signer
        text = _quoted(record.holds().payload, _MOST_SHOWN if room > 0 else _ALWAYS_SHOWN)
        room -= max(len(text) - _ALWAYS_SHOWN, 0)
        shown = _Shown(entry, after.parties[key].name, fingerprint(key), record.previous, text)
        entries[before.round if before else 0].append(shown)

    findings = examine(ledger, observers=[replay, keep])
    audit, state = verdict(findings), findings.chain.state
    termination = broken = None
    if findings.fault:
        broken = _quoted(next(islice(read_lines(ledger), findings.fault.entry - 1, None), b""))
    elif state and isinstance(state.ending, Ended):
        outline = outline_of(shown.entry for some in entries.values() for shown in some)
        termination = check_termination(outline)
    simulation = _simulation_of(ledger, audit) if private and audit.valid else None
    proved = bool(audit.awards) and audit.awards[-1].proof == "proved"
    page = render_alone(
        "report.html",
        audit=audit,
        buyer_name=state.terms.buyer_name if state else None,
        view=Overview(state, replay.rounds, proved) if state else None,
        why_stopped=_why_stopped(termination) if termination else [],
        steps=_steps(termination) if termination else [],
        broken=broken,
        entries=entries,
        simulation=simulation,
        suppliers_chart=_suppliers_chart(simulation, state.terms) if simulation and state else None,
    )
    write_file(
        Path(path),
        page.encode(),
        private=simulation is not None or audit.disclosure == "confidential",
    )
    return audit


def _why_stopped(proof: Termination) -> list[str]:
    """For a reader who will not unfold the steps. Only an end after rounds needs a reason."""
    if not proof.rounds or proof.cut_short or proof.reason not in _STOPS:
        return []
    silent = [f"{named(proof.silent)} did not answer in the last round."] if proof.silent else []
    return [_STOPS[proof.reason], *silent]


def _steps(proof: Termination) -> list[str]:
    return [*map(plainly, terminated(proof, with_ledger=True).establishes[1:])]


def _write_public(ledger: Path, path: Path) -> Audit:
    findings = examine(ledger)
    told = publication_of(findings)
    assert findings.chain.state is not None
    page = render_alone(
        "public_report.html",
        told=told,
        why=told.ending and ended_because(told.ending, told.rounds, findings.chain.state.terms),
        winners=named(list(told.winners)) if told.winners else None,
    )
    write_file(path, page.encode())
    return verdict(findings)


def _quoted(data: bytes, most: int = _MOST_SHOWN) -> Markup:
    """Escaped for an element's text. Quotes are left, which makes a long report much smaller."""
    text = data[:most].decode(errors="replace") + " …" * (len(data) > most)
    return Markup(html.escape(text, quote=False))


def _simulation_of(ledger: Path, audit: Audit) -> Simulation | None:
    path = (ledger if ledger.is_dir() else ledger.parent) / PRIVATE_FILE
    if not path.exists():
        return None
    simulation = validated(Simulation, read_document(path), path)
    return simulation if simulation.auction == audit.auction and audit.awards else None


def _suppliers_chart(simulation: Simulation, terms: BaseTerms) -> Chart:
    """The eight that earned most at any time."""
    rounds = simulation.earnings_by_round
    names = sorted(rounds[-1], key=lambda name: -max(r.get(name, 0) for r in rounds))
    series = [
        Series(name, [(number, float(one.get(name, 0))) for number, one in enumerate(rounds)], tone)
        for tone, name in enumerate(sorted(names[:8]))
    ]
    return Chart(f"The suppliers' {words_of(terms).earnings}s", series)
