"""A study's results as tidy CSV, as means over seeds, and as charts."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

from bidproof.sheets.writing import csv_bytes
from bidproof.studies.runs import RunResult
from bidproof.values.tables import Table, Value
from bidproof.web.charts import Chart, Series, in_per_cent
from bidproof.web.rendering import render_alone
from ledger.disk.files import write_file

_SHARES = {
    "profit": "Share of the best possible profit",
    "cost": "Best possible cost, as a share of the cost",
}
_BARS, _LINES = 10, 9
"""The most in one chart."""


class Group(NamedTuple):
    """Means over the runs that differ only in their seed."""

    name: str
    runs: list[RunResult]
    opening_share: float
    final_share: float
    error: float | None
    """The standard error of the final share."""
    rounds: float


def write_tables(results: Sequence[RunResult], folder: Path) -> None:
    """A row for each run, and a row for each round of each."""
    labels = list(dict.fromkeys(name for result in results for name in result.labels))

    def start(result: RunResult) -> list[Value]:
        return [result.run, *map(result.labels.get, labels)]

    nouns = _nouns(results)
    figures = [f"{at}_{noun}" for noun in nouns for at in ("opening", "final", "best_possible")]
    figures = ["error", "ending", "rounds", *figures, "opening_share", "final_share"]
    runs = [[*start(one), *(getattr(one, name) for name in figures)] for one in results]
    rounds = [
        [*start(one), n, *(figure if noun == one.noun else None for noun in nouns)]
        for one in results
        for n, figure in enumerate(one.by_round)
    ]
    for name, columns, rows in (("results", figures, runs), ("rounds", ["round", *nouns], rounds)):
        table = Table(name, "", (), ["run", *labels, *columns], rows)
        write_file(
            folder / f"{name}.csv", csv_bytes(table, bare=True).removeprefix(b"\xef\xbb\xbf")
        )


def _nouns(results: Sequence[RunResult]) -> list[str]:
    return list(dict.fromkeys(one.noun for one in results)) or ["profit"]


def _title(groups: list[Group]) -> str:
    first, *others = _nouns([run for group in groups for run in group.runs])
    return "Share of the best possible" if others else _SHARES[first]


def groups_of(results: Sequence[RunResult], *, over_seeds: bool = True) -> list[Group]:
    """The runs that have a share, named by the labels in which they differ."""
    usable = [
        one for one in results if one.final_share is not None and one.opening_share is not None
    ]
    labels = dict.fromkeys(name for one in usable for name in one.labels)
    telling = [
        name
        for name in labels
        if len({one.labels.get(name) for one in usable}) > 1 and not (over_seeds and name == "seed")
    ]
    grouped: dict[str, list[RunResult]] = {}
    for one in usable:
        parts = (f"{name} {one.labels[name]}" for name in telling if name in one.labels)
        grouped.setdefault(", ".join(parts).replace("scenario ", "") or "all", []).append(one)
    return [_group(name, runs) for name, runs in grouped.items()]


def _group(name: str, runs: list[RunResult]) -> Group:
    finals = [float(one.final_share or 0) for one in runs]
    return Group(
        name,
        runs,
        fmean(float(one.opening_share or 0) for one in runs),
        fmean(finals),
        stdev(finals) / len(finals) ** 0.5 if len(finals) > 1 else None,
        fmean(one.rounds or 0 for one in runs),
    )


def write_charts(results: Sequence[RunResult], folder: Path) -> None:
    """Shares at the opening and the end, like the paper's Figure 6, and by round, like its 7."""
    groups = groups_of(results)
    shown = groups_of(results, over_seeds=False) if len(results) <= _BARS else groups
    charts = [_shares(shown[start : start + _BARS]) for start in range(0, len(shown), _BARS)]
    charts += [_paths(groups[start : start + _LINES]) for start in range(0, len(groups), _LINES)]
    failed = [one for one in results if one.error]
    page = render_alone(
        "study.html", charts=charts, groups=groups, failed=failed, count=len(results)
    )
    write_file(folder / "charts.html", page.encode())


def _shares(groups: list[Group]) -> Chart:
    opening = [(n, 100 * group.opening_share) for n, group in enumerate(groups)]
    final = [(n, 100 * group.final_share) for n, group in enumerate(groups)]
    series = [Series("Opening award", opening, 8, "bar"), Series("Final award", final, 0, "bar")]
    names = [group.name for group in groups]
    return Chart(_title(groups), series, "", in_per_cent, categories=names)


def _paths(groups: list[Group]) -> Chart:
    def share(run: RunResult, number: int) -> float:
        figure = float(run.by_round[min(number, len(run.by_round) - 1)] or 0)
        if run.best_possible_cost is not None:
            return 100 * float(run.best_possible_cost) / (figure or 1)
        return 100 * figure / float(run.best_possible_profit or 1)

    series = [
        Series(
            group.name,
            [
                (n, fmean(share(run, n) for run in group.runs))
                for n in range(1 + max(r.rounds or 0 for r in group.runs))
            ],
            tone,
        )
        for tone, group in enumerate(groups)
    ]
    return Chart(f"{_title(groups)}, by round", series, y_format=in_per_cent)
