"""The award and the rounds, for whoever may read the whole of a closed stage."""

from typing import Any

from bidproof.server.pages.sight import Sight
from bidproof.server.pages.tables import page_table
from bidproof.web.rendering import render


def award(sight: Sight) -> dict[str, Any]:
    """Who wins what, what that saves, and how closely it is proved."""
    summary = sight.overview.summary

    def make() -> dict[str, Any]:
        return {
            "awarded": summary.award is not None,
            "final": summary.final,
            "headline": summary.headline,
            "status": summary.status,
            "figures": summary.figures,
            "proof": summary.proof,
            "proved": summary.is_proved,
            "warnings": [*summary.warnings, *summary.departures],
            "winners": page_table(summary.winners),
            "tables": [page_table(table) for table in summary.tables],
        }

    return sight.memo.of("award", [summary], make)


def rounds(sight: Sight) -> dict[str, Any]:
    """What each round gained, as markup."""
    return {"rounds": render("live_rounds.html", view=sight.overview)}
