"""An audit's tables, for the terminal and the page alike."""

from collections.abc import Iterable

from bidproof.checking.verdicts import Attestation, Audit
from bidproof.markets.kinds import words_of
from bidproof.values.figures import money, proved_gap
from bidproof.values.tables import MONEY, Table, Value
from ledger.auditing.oversight import ChosenBy
from rules.markets.terms import BaseTerms

_NO_PROOF = {"unproved": "unproved", "missing": "its certificate is missing"}
_CHOOSERS: dict[ChosenBy, str] = {
    "terms": "the terms",
    "buyer": "the buyer",
    "supplier": "a supplier",
}


def auditors_table(attestations: Iterable[Attestation]) -> Table:
    """What each auditor has attested to."""
    rows: list[list[Value]] = [[a.name, _CHOOSERS[a.chosen_by], a.extent] for a in attestations]
    return Table("Auditors", "Auditors", [], ["auditor", "chosen by", "has attested to"], rows)


def awards_table(audit: Audit, terms: BaseTerms) -> Table:
    """Each award, with what its certificate proves."""
    rows: list[list[Value]] = [
        [
            one.entry,
            one.round,
            money(getattr(one, terms.measure.noun)),
            _NO_PROOF.get(one.proof, f"within {proved_gap(one.gap)}"),
            money(one.gap_amount),
        ]
        for one in audit.awards
    ]
    value, gap = f"award's {words_of(terms).value}", f"gap ({terms.currency})"
    header = ["entry", "round", value, "optimality", gap]
    return Table("Awards", "Awards and their certificates", [], header, rows, {2: MONEY, 4: MONEY})


def spend_table(audit: Audit) -> Table:
    """The rules on spend, at the standing award's own prices."""
    rows: list[list[Value]] = [
        [one.rule, one.limit, one.measured, "yes" if one.kept else "NO"]
        for one in audit.spend_rules
    ]
    header = ["rule on spend", "asks for", "at the award's prices", "kept"]
    return Table("Spend", "Rules on spend", [], header, rows)
