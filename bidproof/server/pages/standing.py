"""Where a supplier stands: its lines with their ranks, what it holds, and its questions.

All of it comes from the supplier's notice and its own statements, so nothing here moves with what
a rival says in the open stage.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bidproof.checking.notice_text import easing_in_words, notice_tables
from bidproof.markets.kinds import presentation_of
from bidproof.server.pages.sight import Sight
from bidproof.server.pages.tables import page_table
from bidproof.values.figures import money, percent
from bidproof.values.tables import MONEY, PRICE, QUANTITY, Table, Value, significant
from ledger.following.share import notice_of
from rules.auction.bidding import CHALLENGE_STAGES
from rules.auction.notices import Notice, Position
from rules.auction.state import State
from rules.markets.offers import Prices
from rules.values.numbers import EXACT, written

_WORDS = ("item", "winner", "lost")
"""The columns of a notice's tables that hold no figures."""


def standing(sight: Sight) -> dict[str, Any]:
    """For the grid of prices. It has no lines until the opening has closed."""
    state, notice = sight.state, _notice(sight)
    needs = presentation_of(state.terms).needs()
    return {
        "needs": [[item, written(need)] for item, need in needs.items()],
        "lines": list(_lines(state, notice)) if notice.prices else [],
    }


def result(sight: Sight) -> dict[str, Any]:
    """What the standing award buys from the supplier, and after the end its debrief."""
    state, notice = sight.state, _notice(sight)
    told, prices = notice.position, notice.prices or {}
    held = _held(told)
    value = sum(
        Fraction(quantity) * Fraction(prices[bid][tier - 1][item])
        for (bid, tier, item), quantity in held.items()
    )
    tables = {table.name: table for table in notice_tables(notice, state.terms)}
    lost = notice.debrief.lost if notice.debrief else {}
    may_challenge = told and not state.terms.confidential and state.stage in CHALLENGE_STAGES
    return {
        "awarded": told is not None,
        "offered": len({item for tiers in prices.values() for item in tiers[0]}),
        "won": len({item for _, _, item in held}),
        "first": sum(rank == 1 for rank in told.ranks.values()) if told and told.ranks else None,
        "value": money(value / Fraction((told and told.interval) or 1)),
        "held": page_table(_bought(held, prices, tables["Held"].notes)) if held else None,
        "debrief": _shown(_only(tables["Ranks"], lost)) if lost else None,
        "winners": _shown(tables["Winners"]) if "Winners" in tables else None,
        "final_round": notice.final_round,
        "amended": easing_in_words(notice, hidden=state.terms.confidential),
        "missed": _missed(sight, notice),
        "wider_gap": bool(told and told.wider_gap),
        "updated": notice.supplier in state.updates,
        "may_challenge": bool(may_challenge),
        "challenged": notice.supplier in state.challengers,
        "disqualified_for": sight.disqualified_for,
    }


def asides(sight: Sight) -> dict[str, Any]:
    """The buyer's clarifications, the supplier's own questions, and the auditors that it knows."""
    own = {one.id: one.text for one in sight.state.questions if one.supplier == sight.name}
    answered = {one.answers for one in sight.state.clarifications}
    auditors = (one for one in sight.status.auditors if one.nominated_by in (None, sight.name))
    return {
        "clarifications": [
            {"text": one.text, "question": own.get(one.answers or "")}
            for one in sight.state.clarifications
        ],
        "waiting": [text for name, text in own.items() if name not in answered],
        "auditors": [
            {
                "name": one.name,
                "nominated": one.nominated_by is not None,
                "admitted": one.admitted,
                "attested": one.attested > 0,
                "chain_only": one.chain_only > 0,
            }
            for one in auditors
        ],
    }


def _notice(sight: Sight) -> Notice:
    """Where rivals' prices can be read anyway, a pooled round's notice has the prices to beat."""
    state, terms = sight.state, sight.state.terms
    assert sight.name is not None
    if terms.mechanism.pooled and not terms.confidential:
        state = state.but(terms=terms.but(feedback="price-to-beat"))
    return notice_of(state, sight.name)


def _missed(sight: Sight, notice: Notice) -> int | None:
    """The last round that has closed, if the supplier made no move in it."""
    last = notice.round - (notice.stage == "round")
    if last < 1 or not notice.prices or notice.ending in ("cancelled", "lapsed"):
        return None
    moves = (one.statement for one in sight.said if one.statement.body.kind in ("update", "pass"))
    return None if any(move.round == last for move in moves) else last


def _held(told: Position | None) -> dict[tuple[str, int, str], Decimal]:
    return {
        (bought.bid, bought.tier, item): quantity
        for bought in (told.held if told else ())
        for item, quantity in bought.quantities.items()
        if quantity
    }


def _lines(state: State, notice: Notice) -> Iterator[dict[str, Any]]:
    """`sent` is a price of the supplier's own update in the open round."""
    told, sent = notice.position, state.updates.get(notice.supplier)
    held = _held(told)
    for bid in state.market.standing_offer(notice.supplier).bids:
        for number, tier in enumerate(bid.tiers, 1):
            minimums = sum(bool(line.min_quantity) for line in tier.values())
            for item, line in tier.items():
                amounts = {
                    "price": line.price,
                    "min_quantity": line.min_quantity or None,
                    "sent": sent[bid.id][number - 1][item] if sent else None,
                    "held": held.get((bid.id, number, item), Decimal(0)) if told else None,
                }
                known: dict[str, Any] = {"bid": bid.id, "tier": number, "item": item}
                alone = minimums == bool(line.min_quantity)
                if told and item in told.ranks and alone and state.market.applies(item, line):
                    known["rank"] = told.ranks[item]
                    amounts["to_beat"] = told.prices_to_beat.get(item)
                    if item in told.distances:
                        known["distance"] = percent(told.distances[item])
                yield known | {name: written(x) for name, x in amounts.items() if x is not None}


def _bought(
    held: dict[tuple[str, int, str], Decimal], prices: Prices, notes: Sequence[str]
) -> Table:
    """A bid is named only if it is more than its item, and a tier only if there are several."""
    rows: list[list[Value]] = []
    for (bid, tier, item), quantity in held.items():
        price, place = prices[bid][tier - 1][item], tier if len(prices[bid]) > 1 else None
        amount = EXACT.multiply(quantity, price)
        rows.append([item, None if bid == item else bid, place, quantity, price, amount])
    header = ["item", "bid", "tier", "quantity", "your price", "amount"]
    formats = {2: QUANTITY, 3: significant(6), 4: PRICE, 5: MONEY}
    return Table("Held", "What you hold", notes, header, rows, formats).brief()


def _only(ranks: Table, lost: Container[object]) -> Table:
    rows = [row for row in ranks.rows if row[0] in lost]
    return replace(ranks, rows=rows).brief({"you hold some"})


def _shown(table: Table) -> dict[str, Any]:
    figures = [number for number, head in enumerate(table.header) if head not in _WORDS]
    return page_table(table) | {"figures": figures}
