"""An auction's terms as an invitation: the items, and in sentences what a supplier agrees to."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from bidproof.checking.previews import terms_tables
from bidproof.markets.kinds import presentation_of
from bidproof.values.figures import exact
from bidproof.values.tables import PRICE, QUANTITY, Table, Value
from rules.auction.opening import shown_terms
from rules.markets.terms import DAY, BaseTerms

_HEADS = {
    "id": "name",
    "tags": "groups",
    "max_volume": "most that may be bought",
    "ceiling_price": "highest price allowed",
    "step": "bought in multiples of",
    "max_share": "largest share for one supplier",
}
_FEEDBACK = {
    "rank": "",
    "distance": ", and how far you are from the best price",
    "price-to-beat": ", and the price to beat",
}
_DEBRIEF = {"own": "", "winners": ", who won, and for what totals"}


class InvitationText(NamedTuple):
    """It holds nothing that the terms hide from suppliers."""

    items: Table
    sections: dict[str, list[str]]
    """Sentences, by their heading."""
    others: list[Table]
    """The rest of the terms, field by field."""


def invitation_text(terms: BaseTerms) -> InvitationText:
    """From an auction's whole terms."""
    shown = shown_terms(terms, salt="")
    tables = terms_tables(shown.model_dump(mode="json", exclude={"terms_hash"}))
    sections = {
        "How it runs": list(_stages(shown)),
        "Who sees what": list(_readers(shown)),
        "Rules of the award": presentation_of(shown).terms_sentences(),
    }
    return InvitationText(
        items=_items(next(table for table in tables if table.name == "items"), shown),
        sections={heading: sentences for heading, sentences in sections.items() if sentences},
        others=[table for table in tables if table.name != "items"],
    )


def _items(table: Table, shown: BaseTerms) -> Table:
    """Figures are figures, and a column that only repeats the default is left out."""
    given = shown.model_dump(include={"items"}, exclude_defaults=True)["items"]
    wanted = {"unit", *(field for item in given for field in item)}
    fields = [field for field in table.header if field in wanted]
    fields.sort(key=lambda field: field not in ("id", "volume", "unit"))
    models = dict(shown)["items"]
    figures = [f for f in fields if any(isinstance(getattr(one, f), Decimal) for one in models)]
    places = [(field, table.header.index(field)) for field in fields]
    rows: list[list[Value]] = [
        [getattr(item, field) if field in figures else row[at] for field, at in places]
        for item, row in zip(models, table.rows, strict=True)
    ]
    presentation = presentation_of(shown)
    if "volume" not in fields and (needs := presentation.needs()):
        fields.insert(1, need := f"needed per {presentation.words.period}")
        figures.append(need)
        rows = [[name, needs.get(str(name)), *rest] for name, *rest in rows]
    return replace(
        table,
        header=["item", *(_HEADS.get(field, field.replace("_", " ")) for field in fields[1:])],
        rows=rows,
        formats={fields.index(f): PRICE if f.endswith("price") else QUANTITY for f in figures},
    )


def _stages(terms: BaseTerms) -> Iterator[str]:
    mechanism, seconds = terms.mechanism, terms.schedule.round_seconds
    yield (
        "You make an opening bid for the items that you want to supply. You can change or "
        "withdraw it until the opening closes, which can be early if everyone has answered."
    )
    if terms.sealed:
        yield (
            "Opening bids are sealed, even from the buyer. Once the opening has closed you must "
            "come back and reveal yours, or it does not count."
        )
    if mechanism.max_rounds != 0:
        each = f" of up to {_lasting(seconds)}" if seconds else ""
        limit = f", {mechanism.max_rounds:,} at most" if mechanism.max_rounds else ""
        yield f"Then come rounds{each}{limit}. In each you can lower your prices, or keep them."
        step = f"the minimum step, which starts at {exact(100 * mechanism.gamma)}%"
        if mechanism.pooled:
            yield f"Rounds go on while all the cuts together better the award by {step}."
        else:
            yield f"A cut is accepted only if it betters the buyer's award by {step}."
    yield "The award is the mix of bids that is best for the buyer. It may have several winners."


def _readers(terms: BaseTerms) -> Iterator[str]:
    if terms.confidential:
        yield "No other supplier sees your bid, nor you theirs. Each is told only what follows."
        yield (
            "After each award you see what you hold, and your rank for each item"
            f"{_FEEDBACK[terms.feedback]}."
        )
        yield f"After the end you are told why you lost any item{_DEBRIEF[terms.debrief]}."
    else:
        readers = "anyone at all" if terms.public else "every supplier"
        yield "While a stage is open, no other supplier sees what you send in it."
        yield f"Once it has closed, {readers} sees every name, price and award."
    named = ", ".join(auditor.name for auditor in terms.auditors)
    auditors = f"the auditors ({named}), " * bool(named) + "and any auditor that the buyer admits"
    clerk = "its clerk, " * (terms.clerk not in (None, "host"))
    yield f"The buyer, {clerk}whoever runs this server, {auditors} see all bids."


def _lasting(seconds: int) -> str:
    """Exactly, in the largest unit that allows it."""
    units = (("day", DAY), ("hour", 3600), ("minute", 60), ("second", 1))
    unit, count = next((unit, seconds // size) for unit, size in units if not seconds % size)
    return f"{count:,} {unit}{'s' * (count != 1)}"
