"""Commands that work on a scenario, outside any live auction."""

import time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bidproof
from bidproof.cli import options as o
from bidproof.cli import quotes as q
from bidproof.cli.output import emit, say, table, warn, working, wrote
from bidproof.data import PAPER, WAREHOUSE

if TYPE_CHECKING:
    from bidproof import Alternative, Simulation, Solved, Status
    from bidproof.exports.orders import Outcome
    from bidproof.markets.scenario import BaseScenario
    from rules.markets.terms import BaseTerms

Folder = Annotated[Path, typer.Option(help="The folder for the ledger and its proofs.")]
StrategyName = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="How suppliers bid: paper, or forecast as `update --costs` does."
    ),
]


def demo(
    out: Folder = Path("bidproof-demo"),
    tender: Annotated[
        bool, typer.Option("--tender", help="Play an equipment tender, and write its orders too.")
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Play a whole auction, check it, and write its report.

    Without --tender it plays a manufacturer's auction, the example of Abbaas and Ventura's paper.
    """
    from bidproof.cli import auction_text, audit_text

    played, outcome = _simulated(WAREHOUSE if tender else PAPER, out, o.SOLVER, o.GAP)
    ledger = out / "ledger.jsonl"
    audit = bidproof.write_report(ledger, out / "report.html")
    verified = bidproof.verify(out / "termination.json", ledger=ledger)
    if tender:
        bidproof.write_orders(ledger, out / "orders.xlsx")
    if as_json:
        parts = {"simulation": outcome, "audit": audit, "termination": verified}
        emit({name: part.model_dump(mode="json") for name, part in parts.items()})
    else:
        audit_text.show_history(bidproof.replay(ledger), played)
        auction_text.show_simulation(outcome, played)
        say(f"\n$ bidproof audit {ledger}")
        audit_text.show_audit(audit, played)
        say(f"\n$ bidproof verify {out / 'termination.json'} --ledger {ledger}")
        audit_text.show_verified(verified)
        if tender:
            say(f"\n$ bidproof orders {ledger} --out {out / 'orders.xlsx'}")
            _show_orders(ledger)
        say(f"\nThe report is in {(out / 'report.html').resolve()}: open it in a browser.")
    raise typer.Exit(0 if audit.valid else 1)


def _show_orders(ledger: Path) -> None:
    from bidproof.checking.standing_award import read_award, warnings_of
    from bidproof.cli.auction_text import show_table
    from bidproof.markets.kinds import presentation_of

    state, award, _ = read_award(ledger)
    for one in presentation_of(state.terms).award_tables(state.market, award.plan):
        say(f"\n{one.title or one.name}")
        show_table(one)
    for warning in warnings_of(state):
        warn(warning)


def simulate(
    scenario: o.ScenarioFile,
    out: Folder,
    strategy: StrategyName = "paper",
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Play a whole auction on a real ledger, each supplier bidding from its private costs."""
    from bidproof.cli import auction_text, audit_text

    loaded, outcome = _simulated(scenario, out, solver, gap, time_limit, strategy)
    if as_json:
        emit(outcome)
        return
    audit_text.show_history(bidproof.replay(out / "ledger.jsonl"), loaded)
    auction_text.show_simulation(outcome, loaded)
    say(f"\nWrote {out / 'ledger.jsonl'} and {out / 'termination.json'}.")


def _simulated(
    path: Path,
    out: Path,
    solver: str,
    gap: float,
    time_limit: float | None = None,
    strategy: str = "paper",
) -> tuple["BaseScenario", "Simulation"]:
    from bidproof.cli.auction_text import headline
    from bidproof.markets.scenario import costings_of
    from ledger.disk.files import within

    scenario = o.read_with_bids(path)
    with within(path):
        costings_of(scenario)
    solving = bidproof.Solving(solver=solver, gap=gap, time_limit=time_limit)
    with working("Opening the auction") as show:

        def progress(status: "Status") -> None:
            show(headline(status, scenario))

        outcome = bidproof.simulate(scenario, out, solving, progress=progress, strategy=strategy)
    return scenario, outcome


def solve(
    scenario: o.ScenarioFile,
    out: Annotated[Path | None, typer.Option(help="Write the award to this workbook.")] = None,
    purchase_orders: q.OrdersFolder = None,
    bids: q.BidsFolder = None,
    max_winners: q.MaxWinners = None,
    max_share: q.MaxShare = None,
    max_spend_share: q.MaxSpendShare = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    certificate: Annotated[
        Path | None, typer.Option(help="Write the proof of how close the award is to the best.")
    ] = None,
    plan: Annotated[Path | None, typer.Option(help="Price this plan instead of solving.")] = None,
    as_json: o.Json = False,
) -> None:
    """Find the best award for quotes that you already have.

    It needs no auction and no key. Ctrl-C stops the search and gives the best award so far.
    """
    began = time.monotonic()
    from bidproof.files.reading import read_plan
    from bidproof.solving.awards import what_is_left
    from ledger.disk.files import write_file

    q.check_target(out, scenario)
    loaded, reading = q.gathered(scenario, bids, out)
    loaded = q.limited(o.with_bids(loaded, scenario), max_winners, max_share, max_spend_share)
    given = read_plan(plan) if plan else None
    q.show_reading(None if as_json else reading)
    with o.solving(solver, gap, time_limit, certify=certificate is not None) as solving:
        solved = bidproof.solve(loaded, what_is_left(solving, began), plan=given)
    if certificate and solved.certificate:
        write_file(certificate, solved.certificate)
    if solved.warning:
        warn(solved.warning)
    more: dict[str, object] = {"reading": reading.model_dump(mode="json")} if reading else {}
    outcome, files = None, []
    if solved.plan and (reading or out or purchase_orders):
        from bidproof.exports.orders import savings_of, write_award

        outcome = q.outcome_of(loaded, solved, reading)
        files = write_award(outcome, out, purchase_orders)
        more |= {"savings": dict(savings_of(outcome)), "files": files}
    if as_json:
        emit(solved.model_dump(mode="json") | more)
    else:
        _show_solved(solved, loaded, outcome if reading else None)
        if files:
            say()
            wrote(files, as_json=False)
        elif outcome:
            say("\nAdd --out award.xlsx for the purchase orders and the bids side by side.")
    raise typer.Exit(0 if solved.plan else 1)


def _show_solved(solved: "Solved", scenario: "BaseScenario", priced: "Outcome | None") -> None:
    from bidproof.cli.auction_text import show_plan
    from bidproof.markets.kinds import words_of
    from bidproof.values.figures import money, proved_gap

    if solved.plan:
        proof = "unproved" if solved.gap is None else f"within {proved_gap(solved.gap)} of the best"
        words = words_of(scenario)
        figure = money(getattr(solved, scenario.measure.noun))
        say(f"{words.value.capitalize()}: {figure} {words.unit}, {proof}.")
        if solved.spend is not None:
            say(f"Spend: {money(solved.spend)} {words.unit}.")
        if priced:
            q.show_award(priced)
        else:
            say()
            show_plan(solved.plan, scenario)
    elif solved.infeasible:
        say("No plan can meet the demand and the limits with these bids. That is proved.")
    else:
        say("No plan was found. That does not prove that none exists.")


def what_if(
    source: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="An export, a workbook, a bid tabulation or JSON."),
    ],
    without: Annotated[
        list[str] | None, typer.Option(metavar="SUPPLIER", help="Leave out this supplier.")
    ] = None,
    max_winners: Annotated[list[int] | None, typer.Option(help="At most so many winners.")] = None,
    max_share: Annotated[
        list[str] | None,
        typer.Option(metavar="SHARE", help="Nobody over this share of any item, such as 60%."),
    ] = None,
    demand: Annotated[
        list[str] | None,
        typer.Option(metavar="CHANGE", help="More or less volume, such as +10% or -5%."),
    ] = None,
    together: Annotated[
        bool, typer.Option("--together", help="Apply all of them at once.")
    ] = False,
    bids: q.BidsFolder = None,
    solver: o.SolverName = o.SOLVER,
    gap: o.Gap = o.GAP,
    time_limit: o.TimeLimit = None,
    as_json: o.Json = False,
) -> None:
    """Compare awards under other conditions, and show what each rule of a tender costs.

    Each condition gives a row of its own, and may be repeated.
    """
    from bidproof.studies.what_if import alternatives_and_terms
    from bidproof.values.documents import validated
    from ledger.auditing.export import is_ledger

    asked: list[dict[str, object]] = [{"without": [name]} for name in without or ()]
    asked += [{"max_winners": count} for count in max_winners or ()]
    asked += [{"max_share": o.share("--max-share", text)} for text in max_share or ()]
    asked += [{"demand": o.share("--demand", text)} for text in demand or ()]
    if together and asked:
        if any(len(given or ()) > 1 for given in (max_winners, max_share, demand)):
            raise bidproof.InputError("with --together, only --without may be repeated")
        asked = [
            {name: value for one in asked for name, value in one.items()}
            | {"without": without or ()}
        ]
    variations = [validated(bidproof.Variation, one) for one in asked]
    loaded: Path | BaseScenario = source
    if bids or not is_ledger(source):
        scenario, reading = q.gathered(source, bids)
        loaded = o.with_bids(scenario, source)
        q.show_reading(reading, aside=True)
    with o.solving(solver, gap, time_limit) as solving:
        found, terms = alternatives_and_terms(loaded, variations, solving, must_vary=True)
    if as_json:
        emit({"alternatives": [one.model_dump(mode="json") for one in found]})
    else:
        _show_alternatives(found, terms)


def _show_alternatives(found: list["Alternative"], terms: "BaseTerms") -> None:
    from bidproof.markets.kinds import kind_of, words_of
    from bidproof.values.figures import money, proved_gap

    words, names = words_of(terms), kind_of(terms).result_fields

    def row(one: "Alternative", difference: Decimal | None) -> list[str]:
        figures = getattr(one, names["value"]), difference, getattr(one, names["outlay"])
        none = "proved impossible" if one.infeasible else "no plan was found"
        winners = ", ".join(one.plan.winners) if one.plan else none
        return [one.rule or one.name, *map(money, figures), proved_gap(one.gap), winners]

    varied, rest = [one for one in found if not one.rule], [words.outlay, "proved gap", "winners"]
    table(["variation", words.value, words.loss, *rest], (row(one, one.loss) for one in varied))
    if eased := [amendment for one in found for amendment in one.amendments or ()]:
        say("\nNo plan exists as the terms stand, so the figures assume that these are eased:")
        say("\n".join(f"  - {amendment}" for amendment in eased))
    if rules := [row(one, one.rule_cost) for one in found if one.rule]:
        say("\nWhat each rule costs, with all the others in force:")
        table(["without the rule", words.value, "the rule costs", *rest], rules)
    for one in found:
        if one.warning and (one is found[0] or one.warning != found[0].warning or not one.rule):
            warn(f"{one.name}: {one.warning}")


COMMANDS: o.Commands = {"demo": demo, "simulate": simulate, "solve": solve, "what-if": what_if}
