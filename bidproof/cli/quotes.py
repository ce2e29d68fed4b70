"""Quotes that a buyer has already: the options that gather them, and the award that they give."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import say, warn

if TYPE_CHECKING:
    from bidproof import Solved
    from bidproof.exports.orders import Outcome
    from bidproof.markets.scenario import BaseScenario
    from bidproof.values.readings import Reading

BidsFolder = Annotated[
    Path | None,
    typer.Option("--bids", metavar="FOLDER", help="The sheets that suppliers sent back."),
]
MaxWinners = Annotated[int | None, typer.Option(min=1, help="Add a rule: at most so many winners.")]
MaxShare = Annotated[
    str | None,
    typer.Option(
        metavar="SHARE", help="Add a rule: nobody over this share of any item, such as 60%."
    ),
]
MaxSpendShare = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="Add a rule: nobody over this share of the whole spend."),
]
OrdersFolder = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Write each winner's purchase order as a file to send."),
]


def check_target(out: Path | None, source: Path) -> None:
    """Refuse, before any work is done, a name that will not do for the award."""
    if out:
        from bidproof.sheets.writing import file_format

        file_format(out)
        if out.exists() and source.exists() and out.samefile(source):
            raise bidproof.InputError(f"{out}: is the file being read")


def gathered(
    path: Path, bids: Path | None, out: Path | None = None
) -> tuple["BaseScenario", "Reading | None"]:
    """A scenario or a tabulation, with any returned sheets, and with its warnings shown."""
    from bidproof.files.reading import read_with_account

    if path.is_dir():
        raise bidproof.InputError(f"{path}: is a folder: name the tender, and add --bids {path}")
    scenario, reading = read_with_account(path, warn)
    if bids:
        from bidproof.files.returned_sheets import with_returned_sheets

        scenario, reading = with_returned_sheets(scenario, bids, (path, out or path))
        for warning in reading.warnings:
            warn(warning)
    return scenario, reading


def limited(
    scenario: "BaseScenario", winners: int | None, share: str | None, spend_share: str | None
) -> "BaseScenario":
    """The scenario under the rules that the options add."""
    from bidproof.markets.analysis import AwardLimits
    from bidproof.markets.kinds import kind_of
    from bidproof.values.documents import validated

    if (winners, share, spend_share) == (None, None, None):
        return scenario
    limits = {
        "max_winners": winners,
        "max_share": share and o.share("--max-share", share),
        "max_spend_share": spend_share and o.share("--max-spend-share", spend_share),
    }
    return kind_of(scenario).analysis.limited(scenario, validated(AwardLimits, limits))


def show_reading(reading: "Reading | None", *, aside: bool = False) -> None:
    """How the bids were read, if that is not plain."""
    if reading:
        say("\n  ".join(reading.sentences()) + "\n", aside=aside)


def outcome_of(scenario: "BaseScenario", solved: "Solved", reading: "Reading | None") -> "Outcome":
    """A solver's award, to be written or shown."""
    from bidproof.exports.orders import Outcome
    from bidproof.markets.kinds import presentation_of
    from bidproof.markets.scenario import market_of
    from bidproof.values.figures import proved_gap

    assert solved.plan is not None
    status = "It is not proved how near this award is to the best."
    if solved.gap is not None:
        status = f"Proved to be within {proved_gap(solved.gap)} of the best award for these bids."
    facts: list[tuple[str, Any]] = [("winners", "; ".join(solved.plan.winners)[:30_000])]
    facts += [("rule", rule.name) for rule in getattr(scenario, "rules", ())]
    facts += [("warning", text) for text in presentation_of(scenario).warnings(solved.plan)]
    if reading and reading.warnings:
        facts.append(("warning", f"See the {len(reading.warnings)} in 'How it was read'."))
    return Outcome(
        market=market_of(scenario),
        plan=solved.plan,
        title=f"{scenario.title}: the award",
        status=status,
        facts=facts,
        appendix=[reading.table()] if reading else [],
    )


def show_award(outcome: "Outcome") -> None:
    """Who gets what at which price, and what that saves."""
    from bidproof.cli.auction_text import show_table
    from bidproof.exports.orders import savings_of
    from bidproof.markets.kinds import presentation_of
    from bidproof.values.figures import money

    presentation = presentation_of(outcome.market.terms)
    for name, amount in savings_of(outcome):
        say(f"{name[0].upper()}{name[1:]}: {money(amount)} {presentation.words.unit}.")
    for one in presentation.award_tables(outcome.market, outcome.plan)[:2]:
        say()
        show_table(one.brief({"bid"}))
