"""A supplier's notice in words and tables, for the terminal and the page alike."""

from fractions import Fraction

from bidproof.checking.status import Status
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.values.figures import exact, money, percent, rough
from bidproof.values.tables import Table, Value
from rules.auction.notices import Notice, Position
from rules.markets.terms import BaseTerms

_STANDINGS = {
    "admitted": "You have no bid in.",
    "bidding": "Your bid is in.",
    "winning": "The standing award buys from you.",
    "out": "You have no standing bid, so you take no further part.",
    "disqualified": "You have been disqualified.",
}
_LOST = {"price": "on price", "rule": "to a rule, or a better plan as a whole"}


def notice_words(status: Status) -> list[str]:
    """Sentences on where a supplier stands in a confidential auction."""
    notice = status.notice
    assert notice is not None
    told, standing = notice.position, _STANDINGS[notice.standing]
    if told and notice.debrief:
        standing = "You have won what you hold." if told.held else "You have won nothing."
    elif told and not told.held:
        standing = "The standing award buys nothing from you."
    elif notice.ending and notice.standing != "disqualified":
        standing = "Nothing is awarded to you."
    words = [f"You are {notice.supplier.removesuffix('.')}. {standing}"]
    if status.disqualified_for:
        words.append(f"The buyer's reason: {status.disqualified_for}")
    if notice.expected:
        words.append("You have acted in this stage." if notice.acted else "It is your turn.")
    if eased := easing_in_words(notice, hidden=True):
        words.append(eased)
    if told and told.wider_gap:
        words.append("The award is proved less closely than the terms demand.")
        if told.unattested:
            words.append("No auditor has yet attested that its own search found nothing better.")
    words += asides_in_words(status)
    if not any(auditor.attested for auditor in status.auditors):
        what = " to the rules" * any(auditor.chain_only for auditor in status.auditors)
        rests = "so all this rests on the host's signed notice"
        words.append(f"No auditor has attested{what} yet, {rests}.")
    return words


def easing_in_words(notice: Notice, *, hidden: bool) -> str | None:
    """A notice counts the amendments, and holds no more of them."""
    if not notice.amendments:
        return None
    times = "once" if notice.amendments == 1 else f"{notice.amendments:,} times"
    where = "not shown to suppliers" if hidden else "under Whole auction"
    return (
        f"The bids could not meet the terms, so the buyer has eased a volume or a rule {times}. "
        f"The details are {where}. Your prices are not changed by that."
    )


def asides_in_words(status: Status) -> list[str]:
    """Clarifications, questions that wait for one, and how far each auditor has got."""
    words = [f"Clarification {n}: {text}" for n, text in enumerate(status.clarifications, 1)]
    for one in status.questions:
        if not one.answered:
            words.append(f"Not yet answered, from {one.supplier} (entry {one.entry}): {one.text}")
    for auditor in status.auditors:
        whose = f", nominated by {auditor.nominated_by}," if auditor.nominated_by else ""
        spoken = auditor.attested or auditor.chain_only
        done = f"has attested to {auditor.extent}" if spoken else "is admitted"
        done = done if auditor.admitted else "is not admitted"
        done = done if auditor.joined else "has a link, and has not yet joined"
        words.append(f"The auditor {auditor.name}{whose} {done}.")
    return words


def notice_tables(notice: Notice, terms: BaseTerms) -> list[Table]:
    """Its ranks and what it holds, and after the end its debrief."""
    told, debrief, tables = notice.position, notice.debrief, []
    if told:
        tables.append(_items(notice, told, terms))
    if told and told.held and notice.prices:
        tables.append(_held(notice, told, terms))
    if debrief and debrief.winners is not None:
        rows: list[list[Value]] = [[name, money(x)] for name, x in debrief.winners.items()]
        header = ["winner", f"total ({words_of(terms).unit})"]
        tables.append(Table("Winners", "The winners", [], header, rows))
    return tables


def _items(notice: Notice, told: Position, terms: BaseTerms) -> Table:
    lost = notice.debrief.lost if notice.debrief else {}
    held = {item for one in told.held for item, quantity in one.quantities.items() if quantity}
    offered = {item for tiers in (notice.prices or {}).values() for item in tiers[0]}
    items = [item for item, *_ in presentation_of(terms).listed_items() if item in offered]
    columns = {
        "your rank": {item: str(rank) for item, rank in told.ranks.items()},
        "you hold some": dict.fromkeys(held, "yes"),
        "the best is lower by": {item: percent(x) for item, x in told.distances.items()},
        "price to beat": {item: exact(x, 2) for item, x in told.prices_to_beat.items()},
        "lost": {item: _LOST[why] for item, why in lost.items()},
    }
    columns = {head: cells for head, cells in columns.items() if cells}
    rows: list[list[Value]] = [
        [i, *(cells.get(i, "-") for cells in columns.values())] for i in items
    ]
    notes = [
        "A rank compares unit prices as the buyer weighs them. The award also keeps its rules."
    ]
    if len(told.ranks) < len(items):
        notes.append("An item that you offer only in a lot, or not at its volume, has no rank.")
    return Table("Ranks", "Your items", notes, ["item", *columns], rows)


def _held(notice: Notice, told: Position, terms: BaseTerms) -> Table:
    prices = notice.prices or {}
    rows: list[list[Value]] = [
        [one.bid, one.tier, item, exact(quantity), exact(prices[one.bid][one.tier - 1][item], 2)]
        for one in told.held
        for item, quantity in one.quantities.items()
        if quantity
    ]
    notes = []
    if told.interval:
        orders = rough(1 / Fraction(told.interval))
        notes.append(
            f"Quantities are in each order, and orders per {words_of(terms).period}: {orders}."
        )
    header = ["bid", "tier", "item", "quantity", "your price"]
    return Table("Held", "What you hold", notes, header, rows)
