"""What suppliers would see of an auction, for its buyer to read before opening it."""

from collections.abc import Iterator
from typing import Any

from bidproof.markets.kinds import presentation_of
from bidproof.markets.scenario import BaseScenario
from bidproof.values.tables import Table, Value
from rules.auction.opening import shown_terms
from rules.markets.terms import BaseTerms, Disclosure
from rules.values.models import Model

_FEEDBACK = {
    "rank": "",
    "distance": " and how far it is from the best price",
    "price-to-beat": " and the price to beat",
}
_DEBRIEF = {"own": "", "winners": ", and who won and for what totals"}


class Preview(Model):
    """What each supplier will see, and what of that the buyer may not want it to."""

    title: str
    disclosure: Disclosure
    terms: dict[str, Any]
    """The terms as the opening entry will hold them, less the salted hash of hidden ones."""
    in_words: tuple[str, ...]
    """Of those terms, the rules and the formula for quality, in sentences."""
    hidden: tuple[str, ...]
    """The fields of your terms that are kept from suppliers, such as `items.reserve_price`."""
    later: tuple[str, ...]
    """What they will learn as the auction goes on, in sentences."""
    warnings: tuple[str, ...]


def preview(terms: BaseTerms) -> Preview:
    """What `Host.open` would show suppliers of these terms. Nothing is signed or sent."""
    terms = terms.terms() if isinstance(terms, BaseScenario) else terms
    shown = shown_terms(terms, salt="")
    seen = shown.model_dump(mode="json", exclude={"terms_hash"})
    readers = "Anyone" if terms.public else "Suppliers"
    return Preview(
        title=terms.title,
        disclosure=terms.disclosure,
        terms=seen,
        in_words=tuple(presentation_of(shown).terms_sentences()),
        hidden=tuple(dict.fromkeys(_differences(terms.model_dump(mode="json"), seen, ()))),
        later=tuple(_later(terms)),
        warnings=tuple(f"{readers} will see {what}" for what in presentation_of(shown).exposures()),
    )


def terms_tables(terms: dict[str, Any]) -> list[Table]:
    """A table for each list in the terms, and one of all other fields. Blank ones are left out."""
    settings: list[list[Value]] = []
    tables = [Table("Settings", "Settings", [], ["setting", "value"], settings)]
    for name, value in terms.items():
        if value and isinstance(value, list) and isinstance(value[0], dict):
            columns = [
                column
                for column in dict.fromkeys(column for row in value for column in row)
                if any(_cell(row, column) for row in value)
            ]
            rows = [[_cell(row, column) for column in columns] for row in value]
            tables.append(Table(name, name.capitalize(), [], columns, rows))
        elif isinstance(value, dict):
            settings += [[f"{name}.{k}", _text(v)] for k, v in value.items() if _text(v)]
        elif _text(value):
            settings.append([name, _text(value)])
    return tables


def _cell(row: dict[str, Any], column: str) -> str:
    """A blank would read as every supplier, where a rule is for some whose names are hidden."""
    return "some" if (column, row.get(column)) == ("suppliers", []) else _text(row.get(column))


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_text(part)}" for name, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return str(value)


def _differences(whole: object, seen: object, path: tuple[str, ...]) -> Iterator[str]:
    if whole == seen:
        return
    if isinstance(whole, dict) and isinstance(seen, dict):
        for name, part in whole.items():
            yield from _differences(part, seen.get(name), (*path, name))
    elif isinstance(whole, list) and isinstance(seen, list) and len(whole) == len(seen):
        for part, shown in zip(whole, seen, strict=True):
            yield from _differences(part, shown, path)
    else:
        yield ".".join(path)


def _later(terms: BaseTerms) -> Iterator[str]:
    if not terms.confidential:
        readers = "anyone at all" if terms.public else "every supplier"
        yield f"Once a stage has closed, {readers} sees each supplier's name and all its prices."
        yield "They see every award with its figures, and all that you sign, with your reasons."
        return
    yield (
        "After each award a supplier is told what it holds, and for each item its rank"
        f"{_FEEDBACK[terms.feedback]}. It sees no rival's name or bid, and no total."
    )
    yield "It sees your clarifications, attestations, and how many entries there are and when."
    yield f"After the end it is told why it lost{_DEBRIEF[terms.debrief]}."
    yield "The host, a clerk and the auditors see everything."
    if not terms.auditors:
        yield "The terms name no auditor, so until you admit one a loser has only the host's word."
