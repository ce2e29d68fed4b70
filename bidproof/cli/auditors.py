"""The auditor's commands. None of them imports a solver."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli import quotes as q
from bidproof.cli.output import emit, say, working

if TYPE_CHECKING:
    from ledger.chain.entries import Record


def audit(
    ledger: o.LedgerFile,
    auction: Annotated[
        str | None, typer.Option(metavar="ID", help="The id that you expect the auction to have.")
    ] = None,
    receipt: Annotated[
        list[Path] | None,
        typer.Option(help="A receipt that must be in it, or a folder of them. May be repeated."),
    ] = None,
    supplier_export: Annotated[
        list[Path] | None,
        typer.Option(help="A supplier's export, whose notices must be true. May be repeated."),
    ] = None,
    proof: Annotated[
        Path | None, typer.Option(help="If the host is at fault, write the proof to this new file.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Check every entry of a ledger, or of your own export from a confidential auction."""
    from bidproof.checking.audits import audit_and_terms
    from bidproof.cli.audit_text import show_audit

    with working("Auditing") as show:

        def count(_: object, record: "Record", *__: object) -> None:
            if record.index % 1000 == 0:
                show(f"Audited {record.index:,} entries")

        found, terms = audit_and_terms(
            ledger, auction, receipt or (), supplier_export or (), proof, [count]
        )
    if as_json:
        emit(found)
    else:
        show_audit(found, terms, proof_wanted=proof is not None)
    raise typer.Exit(0 if found.valid else 1)


def replay(
    ledger: o.LedgerFile,
    last_round: Annotated[
        int | None, typer.Option("--round", help="Stop after this round; 0 is the opening.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Audit a ledger and show its history, round by round."""
    from bidproof.checking.audits import history_and_terms
    from bidproof.cli.audit_text import show_history

    with working("Replaying"):
        history, terms = history_and_terms(ledger, last_round)
    if as_json:
        emit(history)
    else:
        show_history(history, terms)


def verify(
    proof: Annotated[
        Path,
        typer.Argument(metavar="PROOF", help="The proof's file, or an export's folder or zip."),
    ],
    ledger: Annotated[
        Path | None, typer.Option(help="Also check a termination proof against its ledger.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(help="The tender or quotes that a certificate is about.")
    ] = None,
    bids: q.BidsFolder = None,
    max_winners: q.MaxWinners = None,
    max_share: q.MaxShare = None,
    max_spend_share: q.MaxSpendShare = None,
    as_json: o.Json = False,
) -> None:
    """Check a proof.

    A certificate proves how close an award is to the best. A termination proof shows that an
    auction stopped when its rules say. A proof against a host shows that the host misbehaved.
    """
    from bidproof.cli.audit_text import show_verified

    about, limits = None, (max_winners, max_share, max_spend_share)
    if scenario:
        about = q.limited(q.gathered(scenario, bids)[0], *limits)
    elif bids or any(limits):
        raise bidproof.InputError("--bids and the options that add a rule need --scenario")
    with working("Verifying"):
        verified = bidproof.verify(proof, ledger=ledger, scenario=about)
    (emit if as_json else show_verified)(verified)


def report(
    ledger: o.LedgerFile,
    out: Annotated[Path, typer.Option(help="The .html file to write.")],
    private: Annotated[
        bool, typer.Option(help="After a simulation, add what the suppliers' costs show.")
    ] = True,
    public: Annotated[
        bool, typer.Option("--public", help="Hold only what the terms disclose to every supplier.")
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Audit a ledger, and write one self-contained HTML page about it."""
    with working("Writing the report"):
        found = bidproof.write_report(ledger, out, private=private, public=public)
    if as_json:
        emit({"files": [out], **found.model_dump(mode="json", include={"valid", "fault"})})
    else:
        say(f"Wrote {out}.")
        if found.fault:
            say(f"The ledger is INVALID at entry {found.fault.entry}: {found.fault.reason}")
    raise typer.Exit(0 if found.valid else 1)


COMMANDS: o.Commands = {"audit": audit, "replay": replay, "verify": verify, "report": report}
