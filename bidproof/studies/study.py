"""Running a study, and picking it up where it stopped."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bidproof.checking.audits import replay
from bidproof.checking.simulation_results import PRIVATE_FILE, Simulation
from bidproof.solving.awards import Solving
from bidproof.solving.strategies import strategy_named
from bidproof.studies import executors
from bidproof.studies.results import write_charts, write_tables
from bidproof.studies.runs import Run, RunResult, name_of
from bidproof.values.documents import read_document, validated, write_document
from bidproof.values.measured import figure_in, measured
from ledger.auditing.export import LEDGER_FILE
from ledger.disk.files import File, write_file
from rules.markets.measures import Measure
from rules.values.errors import BidproofError, InputError

_RESULT_FILE = "result.json"


def study(
    runs: Sequence[Run],
    folder: File,
    solving: Solving | None = None,
    *,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    strategy: str = "paper",
) -> list[RunResult]:
    """Simulate and audit each run, and write results.csv, rounds.csv, charts.html.

    Runs that the folder already holds are kept, and failed ones are tried again. They are played
    in local processes, or on the Dask cluster at an address. `progress` hears done and total.
    `strategy` is that of `simulate`.
    """
    strategy_named(strategy)  # a mistyped one should fail once, and not in every run
    folder, solving = Path(folder), replace(solving or Solving(), progress=None)
    names = [name_of(run, solving, strategy) for run in runs]
    results: dict[str, RunResult] = {}
    for name in names:
        with suppress(InputError):
            path = folder / "runs" / name / _RESULT_FILE
            if (kept := validated(RunResult, read_document(path))).error is None:
                results[name] = kept
    due = {name: run.scenario for name, run in zip(names, runs, strict=True) if name not in results}
    total = len(results) + len(due)
    played = (
        executors.on_cluster(due, solving, strategy, cluster)
        if cluster
        else executors.locally(due, solving, strategy, workers)
    )
    for name, files in played if due else ():
        results[name] = _kept(folder / "runs" / name, files, due[name].measure)
        if progress:
            progress(len(results), total)
    labelled = [
        results[name].model_copy(update={"labels": {k: str(v) for k, v in run.labels.items()}})
        for name, run in zip(names, runs, strict=True)
    ]
    write_tables(labelled, folder)
    write_charts(labelled, folder)
    return labelled


def _kept(folder: Path, files: dict[str, bytes] | str, measure: Measure) -> RunResult:
    """Write a run's files and audit them here. The result comes last, and marks it as done."""
    by_round = f"{measure.noun}_by_round"
    none = measured(measure, dict.fromkeys(["opening_{}", "final_{}", "best_possible_{}"]))
    none[by_round] = ()
    failure = files if isinstance(files, str) else None
    result = RunResult(run=folder.name, labels={}, error=failure, **none)
    if not isinstance(files, str):
        for name, content in files.items():
            if ".." not in Path(name).parts and not Path(name).is_absolute():
                write_file(folder / name, content, private=name == PRIVATE_FILE)
        try:
            path = tuple(figure_in(one, measure) for one in replay(folder / LEDGER_FILE).rounds)
            outcome = validated(Simulation, read_document(folder / PRIVATE_FILE))
            figures = outcome.model_dump(include=set(RunResult.model_fields))
            figures[by_round] = path
            result = RunResult(run=folder.name, labels={}, **figures)
        except BidproofError as error:
            result = result.model_copy(update={"error": str(error)})
    write_document(folder / _RESULT_FILE, result)
    return result
