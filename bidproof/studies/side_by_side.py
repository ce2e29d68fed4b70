"""What-if's cases as columns that are solved one at a time, and read side by side."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from bidproof.markets.analysis import Variation, in_words
from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.solving.awards import Solved, Solving, fields_of
from bidproof.studies.what_if import Case, base_cases, case_without_rules, rules_cost, varied_case
from bidproof.values.figures import nearest
from bidproof.values.tables import MONEY, Table, Value
from rules.markets.market import BaseMarket
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import ONE, Money, round_up

DIFFERENCE, RULES_COST, PROVED = "Difference", "What the rule costs", "Proved to within"
_SHARES = ("0.9", "0.8", "0.75", "0.7", "0.6", "0.5", "0.4", "0.3", "0.25", "0.2")
_DEMANDS = ("0.05", "0.1", "0.2", "0.3", "0.5", "-0.05", "-0.1", "-0.2", "-0.3", "-0.5")
_MOST_TOLD = 5
_Text = Annotated[str, Field(max_length=20_000, pattern=r"^[^\x00-\x08\x0b-\x1f]*$")]


class Question(Model):
    """Some rules to leave out, by their places, or else a variation. With neither, the award."""

    without_rules: tuple[Annotated[int, Field(ge=0)], ...] = ()
    variation: Variation | None = None


class Column(Model):
    """One solved case. Its figures are in cents, and its winners' shares in per cent."""

    name: _Text
    figures: dict[_Text, Money | None]
    shares: dict[_Text, Money]
    failure: _Text | None
    notes: tuple[_Text, ...]


def questions(market: BaseMarket) -> dict[str, list[tuple[str, Question]]]:
    """All that can be picked, by kind, each with its name."""
    rules, names = kind_of(market.terms).analysis.rule_names(market), list(market.suppliers)
    without = [[place] for place in range(len(rules))] + [list(range(len(rules)))] * (
        len(rules) > 1
    )
    variations = {
        "Leave out a supplier": [Variation(without=(name,)) for name in names],
        "Limit the winners": [Variation(max_winners=count) for count in range(1, len(names))],
        "Cap a supplier's share of each item": [
            Variation(max_share=x) for x in map(Decimal, _SHARES)
        ],
        "Change the demand": [Variation(demand=x) for x in map(Decimal, _DEMANDS)],
    }
    asked = {"Leave out a rule": [Question(without_rules=tuple(places)) for places in without]}
    asked |= {kind: [Question(variation=x) for x in some] for kind, some in variations.items()}
    return {kind: [(_name(x, rules), x) for x in some] for kind, some in asked.items() if some}


def _name(question: Question, rules: Sequence[str]) -> str:
    if question.variation:
        return _capital(in_words(question.variation))
    places = question.without_rules
    if len(set(places)) == len(rules) > 1:
        return "No rules at all"
    return f"Without {' and '.join(f'“{rules[place]}”' for place in places)}"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def solved_base(market: BaseMarket, solving: Solving) -> tuple[Case, list[Column]]:
    """Where no award stands: what to measure against, and its columns."""
    first, *eased = base_cases(market, solving)
    columns = [column_of(first._replace(name="Under the terms as they stand"))]
    columns += [column_of(case._replace(name="With the least amendments")) for case in eased]
    base = (first, *eased)[-1]
    return base._replace(solution=replace(base.solution, certificate=None)), columns


def answer(base: Case, question: Question, solving: Solving) -> Column:
    """Solve one case."""
    rules = kind_of(base.market.terms).analysis.rule_names(base.market)
    places = question.without_rules
    if bool(places) == bool(question.variation) or max(places, default=-1) >= len(rules):
        raise InputError("a scenario leaves out rules that the terms have, or is one variation")
    if question.variation:
        case = varied_case(base, question.variation, solving)
    else:
        case = case_without_rules(base, places, solving)
    name = _name(question, rules) + ", after the amendments" * bool(base.amendments)
    column = column_of(case._replace(name=name), base)
    cost = rules_cost(base, case) if places else None
    more = {} if cost is None else {RULES_COST: nearest(cost, 2)}
    return column.but(figures=column.figures | more)


def column_of(case: Case, base: Case | None = None) -> Column:
    """A difference is that of the figures as they are shown."""
    market, solution = case.market, case.solution
    presentation = presentation_of(market.terms)
    words, plan, sign = presentation.words, solution.plan, int(market.terms.measure.figure(ONE))
    notes = _notes(case)
    if plan is None or solution.value is None:
        failure = "No award is possible" if solution.infeasible else "No award was found in time"
        return Column(name=case.name, figures={}, shares={}, failure=failure, notes=tuple(notes))
    value, before = nearest(sign * solution.value, 2), base.solution.value if base else None
    gap = None if solution.bound is None else Fraction(solution.bound) - solution.value
    figures = {
        _capital(words.value): value,
        DIFFERENCE: None if before is None else value - nearest(sign * before, 2),
        RULES_COST: None,
        _capital(words.outlay): nearest(dict(presentation.totals(market, plan))[words.outlay], 2),
        PROVED: None if gap is None else round_up(gap, 2),
    }
    notes += ["It is not proved to be the best"] * (gap is None)
    spends = market.spends(plan)
    whole = sum(spends.values(), Fraction(0)) or 1
    shares = {name: nearest(100 * spend / whole, 1) for name, spend in spends.items()}
    return Column(name=case.name, figures=figures, shares=shares, failure=None, notes=tuple(notes))


def _notes(case: Case) -> list[str]:
    conflicts = [
        f"These conflict: {', and '.join(_few(x.limits))}" for x in case.solution.conflicts
    ]
    eased = [f"It eases {what}. So do the scenarios beside it" for what in case.amendments]
    warning = None if conflicts else fields_of(Solved, case.market, case.solution)["warning"]
    return [*_few(eased), *_few(conflicts), *filter(None, [warning])]


def _few(texts: Sequence[str]) -> list[str]:
    more = len(texts) - _MOST_TOLD
    return [*texts[:_MOST_TOLD], *[f"{more:,} more like that"] * (more > 0)]


def tables_of(columns: Sequence[Column], unit: str) -> list[Table]:
    """For a workbook: the figures, and the notes on them."""
    labels = dict.fromkeys(label for one in columns for label in one.figures)
    rows: list[list[Value]] = [[x, *(one.figures.get(x) for one in columns)] for x in labels]
    rows.append(["Winners", *(one.failure or str(len(one.shares)) for one in columns)])
    for name in sorted({name for one in columns for name in one.shares}):
        rows.append([f"{name}: % of the orders", *(one.shares.get(name) for one in columns)])
    header = ["figure", *(one.name for one in columns)]
    formats = dict.fromkeys(range(1, len(header)), MONEY)
    about = [f"Amounts are in {unit}. A scenario changes nothing in the auction."]
    notes = [[one.name, f"{note}."] for one in columns for note in one.notes]
    tables = [Table("Scenarios", "Scenarios side by side", about, header, rows, formats)]
    return tables + [Table("Notes", "Notes", [], ["scenario", "note"], notes)] * bool(notes)
