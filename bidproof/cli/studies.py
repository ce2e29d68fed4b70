"""Commands that make scenarios, and run many auctions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli.output import emit, say, table, warn, working, wrote
from bidproof.cli.scenarios import StrategyName

if TYPE_CHECKING:
    from rules.markets.terms import BaseTerms

Likeness = "How alike suppliers' costs are: 0 as in the paper, 1 the same."


def generate(
    out: Annotated[Path, typer.Option(help="The .json or .xlsx file to write.")],
    size: Annotated[
        str,
        typer.Option(
            help="Suppliers x items x bids x tiers, as in 5x4x2x4; or the paper's set 1 or 2."
        ),
    ] = "1",
    suppliers: Annotated[
        int | None, typer.Option(help="In place of the size's first number.")
    ] = None,
    items: Annotated[int | None, typer.Option(help="In place of its second.")] = None,
    bids: Annotated[int | None, typer.Option(help="Per supplier; in place of its third.")] = None,
    tiers: Annotated[int | None, typer.Option(help="Per bid; in place of its fourth.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same scenario.")] = 0,
    likeness: Annotated[float, typer.Option(help=Likeness)] = 0,
    tender: Annotated[
        str | None, typer.Option(help="Make a tender: lanes, parts or rebates.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Make up a scenario with bids and private costs, to test or study."""
    from bidproof.studies.experiments import size_of

    given = {"suppliers": suppliers, "items": items, "bids": bids, "tiers": tiers}
    counts = size_of(size) | {name: count for name, count in given.items() if count is not None}
    drawn = bidproof.generate(**counts, seed=seed, likeness=likeness, tender=tender)
    bidproof.write_scenario(drawn, out)
    wrote([out], as_json=as_json)


def study(
    out: Annotated[Path, typer.Option(help="The folder. Run it again to resume.")],
    scenarios: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Workbooks or JSON, with private costs."),
    ] = None,
    paper: Annotated[
        str | None,
        typer.Option(help="An experiment of the paper: figure-6, table-11 or like-costs."),
    ] = None,
    size: Annotated[list[str] | None, typer.Option(help="Make up scenarios of this size.")] = None,
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="How many of each size.")] = 5,
    likeness: Annotated[list[float] | None, typer.Option(help=Likeness)] = None,
    gamma: Annotated[
        list[str] | None, typer.Option(metavar="SHARE", help="A first minimum step, γ₀.")
    ] = None,
    alpha: Annotated[
        list[str] | None, typer.Option(metavar="SHARE", help="The factor α that lowers it.")
    ] = None,
    beta: Annotated[
        list[str] | None, typer.Option(metavar="SHARE", help="A smallest minimum step, β.")
    ] = None,
    max_rounds: Annotated[
        list[str] | None, typer.Option(metavar="NUMBER", help="A limit on rounds.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Local processes; one a core.")] = None,
    cluster: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    strategy: StrategyName = "paper",
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Simulate and audit many auctions, over scenarios, seeds and parameters.

    Repeat --size, --likeness, --gamma, --alpha, --beta or --max-rounds to run every combination.
    """
    from bidproof.studies.experiments import EXPERIMENTS, generated
    from bidproof.studies.results import groups_of
    from bidproof.studies.runs import crossed
    from bidproof.values.figures import percent
    from rules.values.models import unknown

    if paper is not None and paper not in EXPERIMENTS:
        raise bidproof.InputError(f"{unknown('experiment', paper, EXPERIMENTS)}: see --help")
    runs = [
        bidproof.Run(o.read_with_bids(path), {"scenario": path.stem}) for path in scenarios or ()
    ]
    runs += generated(size or (), seeds, likeness or (0,)) + (EXPERIMENTS[paper]() if paper else [])
    if not runs:
        raise bidproof.InputError("give scenario files, --size or --paper")
    shares = {"gamma": gamma, "alpha": alpha, "beta": beta}
    values = {
        name: [o.share(f"--{name}", x) for x in given or ()] for name, given in shares.items()
    }
    runs = crossed(runs, **values, max_rounds=max_rounds or ())
    solving = bidproof.Solving(solver=solver, gap=gap, time_limit=time_limit)
    with working(f"Running {len(runs)} auctions") as show:
        results = bidproof.study(
            runs,
            out,
            solving,
            workers=workers,
            cluster=cluster,
            strategy=strategy,
            progress=lambda done, total: show(f"{done} of {total} auctions are done"),
        )
    failed = [result for result in results if result.error]
    for result in failed:
        warn(f"run {result.run} ({', '.join(result.labels.values())}) failed: {result.error}")
    if as_json:
        emit({"runs": [result.model_dump(mode="json") for result in results]})
    else:
        rows = [
            (
                g.name,
                len(g.runs),
                *map(percent, (g.opening_share, g.final_share, g.error)),
                f"{g.rounds:.1f}",
            )
            for g in groups_of(results)
        ]
        table(["group", "runs", "opening share", "final share", "standard error", "rounds"], rows)
        wrote([out / name for name in ("results.csv", "rounds.csv", "charts.html")], as_json=False)
    raise typer.Exit(1 if failed else 0)


def advise(
    scenario: o.ScenarioFile,
    max_rounds: Annotated[
        int | None, typer.Option(min=1, help="Also simulate other steps, within so many rounds.")
    ] = None,
    draws: Annotated[
        int,
        typer.Option(min=1, max=100, help="How many sets of costs to simulate, yours among them."),
    ] = 3,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Help to choose the minimum step, before you open an auction.

    It shows what the settings γ₀, α and β mean in money, and how many rounds they can take.
    """
    loaded, solving = o.read_scenario(scenario), bidproof.Solving(gap=gap, time_limit=time_limit)
    with working("Solving") as show:
        advice = bidproof.advise(
            loaded,
            solving,
            max_rounds=max_rounds,
            draws=draws,
            progress=lambda done, total: show(f"{done} of {total} simulations are done"),
        )
    if as_json:
        emit(advice)
    else:
        _show_advice(advice, loaded)


def _show_advice(advice: "bidproof.Advice", terms: "BaseTerms") -> None:
    """What the parameters mean, and how others did."""
    from bidproof.markets.kinds import words_of
    from bidproof.values.figures import exact, money, rough
    from bidproof.values.measured import figure_in

    opening, words = figure_in(advice, terms.measure, "opening_{}"), words_of(terms)
    base = max(advice.base or 0, 1)
    steps = [(n, f"{rough(100 * g, 4)}%", money(g * base)) for n, g in enumerate(advice.ladder)]
    at_first = f"opening {words.value}"
    columns = ["cuts so far", words.step, f"{words.gain} asked at the {at_first}"][
        : 3 if opening else 2
    ]
    table(columns, (step[: len(columns)] for step in steps))
    start = f"an {at_first} of {money(opening)}" if opening else f"any {at_first} of 0 or more"
    if opening is None:
        say(f"\nThe most rounds depend on the {at_first}: add bids that give a plan.")
    else:
        say(f"\nFrom {start}, the auction ends within {advice.round_bound:,} rounds.")
    if advice.lost_improvement is None:
        say("γ₀ is below β, so the opening award is final.")
    elif terms.mechanism.pooled:
        say(f"Rounds go on while each reaches {steps[-1][1]}. Then one final round follows.")
    else:
        say(f"The gap of lost improvement is {100 * advice.lost_improvement:.3f} points.")
    if advice.nearby_gammas:
        say(f"With γ₀ = {' or '.join(map(exact, advice.nearby_gammas))} the ladder ends on β.")
    if advice.trials:
        rows = [
            (
                exact(t.gamma),
                exact(t.alpha),
                money(figure_in(t, terms.measure, "final_{}")),
                t.rounds,
            )
            for t in advice.trials
        ]
        say()
        table(["γ₀", "α", f"mean final {words.value} ({terms.currency})", "mean rounds"], rows)
        say(f"\nBest in simulation: γ₀ = {rows[0][0]} and α = {rows[0][1]}.")


COMMANDS: o.Commands = {"advise": advise, "generate": generate, "study": study}
