"""Audits, histories and proofs as terminal text."""

from collections.abc import Sequence

from bidproof import Audit, History, Verified
from bidproof.checking.audit_tables import auditors_table, awards_table, spend_table
from bidproof.checking.audits import why_ended
from bidproof.checking.status import worded
from bidproof.checking.verdicts import Assurance, Remark
from bidproof.cli.output import say, table
from bidproof.markets.kinds import words_of
from bidproof.values.figures import money, rough
from rules.auction.stages import STAGE_IN_WORDS
from rules.markets.terms import BaseTerms


def show_audit(audit: Audit, terms: BaseTerms | None, *, proof_wanted: bool = False) -> None:
    """The verdict first. There are no terms only if the first entry is at fault."""
    if audit.fault:
        say(f"INVALID at entry {audit.fault.entry}: {audit.fault.reason} [{audit.fault.code}]")
        if audit.proof:
            say(f"The proof against the host is in {audit.proof}. `bidproof verify` checks it.")
            if audit.disclosure == "confidential" and not audit.assurance:
                say("It may hold hidden terms and bids, so guard it as you do the ledger.")
        elif proof_wanted:
            say("No proof was written: these files alone do not show that the host is at fault.")
        return
    assert terms and audit.stage
    where = f"still open in round {audit.rounds}: {worded(STAGE_IN_WORDS[audit.stage], terms)}"
    if audit.ending:
        where = (
            f"finished after {audit.rounds} rounds: {why_ended(audit.ending, audit.rounds, terms)}"
        )
    extent = f", as far as {audit.assurance.supplier} can see" if audit.assurance else ""
    say(f"VALID{extent}: {audit.entries:,} entries; {where}.")
    say(f"{audit.title}\nAuction {audit.auction}")
    say(f"Under version {audit.rules_version} of the rules.\n")
    _show_remarks(
        "WARNINGS: the rules allowed this, but it may have decided who won", audit.warnings
    )
    keys = (k for k in audit.keys if k.role != "used-link")
    table(["role", "name", "key fingerprint"], ((k.role, k.name, k.fingerprint) for k in keys))
    if audit.assurance:
        _show_assurance(audit.assurance)
        say()
        _show_remarks("What the buyer chose to do about you", audit.choices)
        return
    _show_oversight(audit)
    for one in (awards_table(audit, terms), spend_table(audit)):
        if one.rows:
            say()
            table(one.header, one.rows)
    say()
    _show_remarks("What the buyer chose to do, and who has no bid", audit.choices)
    say("A ledger proves nothing about keys that you do not recognise: compare them, or the id.")


def _show_assurance(assurance: Assurance) -> None:
    for heading, sentences in (
        ("What you have checked for yourself", assurance.checked),
        ("What you take from the auditors", assurance.from_auditors),
        ("What nobody has proved to you", assurance.unproved),
    ):
        say(f"\n{heading}:")
        say("\n".join(f"  - {sentence}" for sentence in sentences))


def _show_oversight(audit: Audit) -> None:
    if audit.disclosure == "confidential" or any(
        a.entries or a.chain_only for a in audit.attestations
    ):
        say()
        if (auditors := auditors_table(audit.attestations)).rows:
            table(auditors.header, auditors.rows)
        else:
            say("There is no auditor, so suppliers have only the host's word.")
    if audit.clerk_entries:
        say(f"\nThe clerk signed {audit.clerk_entries:,} of the entries, all within its powers.")
    if audit.notices:
        say(f"\nThe suppliers' exports are part of this ledger. True notices: {audit.notices:,}.")


def _show_remarks(heading: str, remarks: Sequence[Remark]) -> None:
    if remarks:
        lines = (f"  - Entry {one.entry}: {one.message} [{one.code}]\n" for one in remarks)
        say(f"{heading}:\n{''.join(lines)}")


def show_history(history: History, terms: BaseTerms) -> None:
    """A row per round, like the paper's Table 9."""
    say(f"{history.title}\nAuction {history.auction}")
    noun, judged = terms.measure.noun, "each update"
    if terms.mechanism.pooled:
        judged = "each round as a whole"
    say(
        f"Under version {history.rules_version} of the rules. "
        f"The required {noun} is for {judged}.\n"
    )
    rows = []
    for one in history.rounds:
        rows.append(
            (
                one.round,
                f"{rough(100 * one.gamma, 4)}%" if one.gamma else "-",
                money(getattr(one, f"required_{noun}")),
                ", ".join(name for name, act in one.acts.items() if act == "update") or "-",
                money(getattr(one, noun)),
                ", ".join(one.winners) or "-",
                "; ".join(one.notes),
            )
        )
    words = words_of(terms)
    value = f"{words.value} ({history.currency})"
    table(["round", words.step, "required", "updates", value, "winners", "notes"], rows)
    if history.ending:
        say(f"\nThe auction ended: {why_ended(history.ending, len(rows) - 1, terms)}.")


def show_verified(verified: Verified) -> None:
    """What a proof establishes, and what it does not."""
    about = f" of auction {verified.auction}" if verified.auction else ""
    kind = "certificate" if verified.kind == "certificate" else f"{verified.kind} proof"
    say(f"VALID {kind}{about}")
    if verified.rules_version:
        say(f"Under version {verified.rules_version} of the rules.")
    say("\nIt establishes:")
    say("\n".join(f"  - {sentence}" for sentence in verified.establishes))
    if verified.leaves_open:
        say("It does not establish:")
        say("\n".join(f"  - {sentence}" for sentence in verified.leaves_open))
