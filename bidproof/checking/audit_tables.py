"""An audit in words and tables, for the terminal and the page alike."""

from collections.abc import Iterable

from bidproof.checking.audits import why_ended, worded
from bidproof.checking.verdicts import Attestation, Audit
from bidproof.markets.kinds import words_of
from bidproof.values.figures import money, proved_gap
from bidproof.values.tables import MONEY, Table, Value
from rules.auction.stages import STAGE_IN_WORDS
from rules.markets.terms import BaseTerms

_NO_PROOF = {"unproved": "unproved", "missing": "its certificate is missing"}


def where_it_stands(audit: Audit, terms: BaseTerms) -> str:
    """How far the auction of a valid ledger has got."""
    assert audit.stage
    if audit.ending:
        why = why_ended(audit.ending, audit.rounds, terms)
        return f"finished after {audit.rounds} rounds: {why}"
    return f"still open in round {audit.rounds}: {worded(STAGE_IN_WORDS[audit.stage], terms)}"


def auditors_table(attestations: Iterable[Attestation]) -> Table:
    """What each auditor has attested to."""
    rows: list[list[Value]] = [[a.name, f"the {a.chosen_by}", a.extent] for a in attestations]
    return Table("Auditors", "Auditors", [], ["auditor", "chosen by", "has attested to"], rows)


def award_tables(audit: Audit, terms: BaseTerms) -> list[Table]:
    """Each award with what its certificate proves, and the rules on spend, if there are any."""
    awards: list[list[Value]] = [
        [
            one.entry,
            one.round,
            money(getattr(one, terms.measure.noun)),
            _NO_PROOF.get(one.proof, f"within {proved_gap(one.gap)}"),
            money(one.gap_amount),
        ]
        for one in audit.awards
    ]
    figures = f"award's {words_of(terms).value}", "optimality", f"gap ({terms.currency})"
    kept: list[list[Value]] = [
        [one.rule, one.limit, one.measured, "yes" if one.kept else "NO"]
        for one in audit.spend_rules
    ]
    limits = ["rule on spend", "asks for", "at the award's prices", "kept"]
    title, in_money = "Awards and their certificates", {2: MONEY, 4: MONEY}
    tables = (
        Table("Awards", title, [], ["entry", "round", *figures], awards, in_money),
        Table("Spend", "Rules on spend", [], limits, kept),
    )
    return [one for one in tables if one.rows]
