"""The sheet of named auditors, which the workbook of every kind of market has."""

from collections.abc import Iterable

from bidproof.sheets.forms import Form
from bidproof.sheets.table_reader import Column, Layout
from rules.markets.terms import NamedAuditor

AUDITOR_COLUMNS = Layout(
    auditor=Column(required=True, aliases=("name",)),
    key=Column(required=True, aliases=("public key",)),
    required=Column(),
    wait_seconds=Column("quantity"),
)
_HINTS = {
    1: "The 64 characters in the auditor's .pub file.",
    2: "yes makes the end wait for this auditor to attest the last award.",
    3: "How long the end waits at most, such as 2 days. Blank is a day.",
}


def auditors_table(auditors: Iterable[NamedAuditor]) -> Form:
    """Every auditor, and room for more."""
    return Form(
        "Auditors",
        "Who checks the auction",
        ["Optional. An auditor sees everything, and vouches for what suppliers cannot see."],
        list(AUDITOR_COLUMNS.columns),
        [[x.name, x.key, "yes" if x.required else "no", x.wait_seconds] for x in auditors],
        to_fill=range(4),
        hints=_HINTS,
        choices={2: ("yes", "no")},
        spare_rows=4,
        widths={0: 28, 1: 72},
    )
