"""All that differs between the versions of the rules. Every other file serves both.

Signed history cannot be rewritten, so a version 1 ledger is judged by version 1 for ever. Its
bytes decode into today's models, since a field that came later is left out at its default.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from rules.markets.offers import BaseOffer
from rules.markets.plans import BasePlan
from rules.values.errors import require
from rules.values.models import LeftOutAt, Model

LATEST = 2


@dataclass(frozen=True)
class Version:
    """Each flag is a guard that version 1 lacks."""

    number: int
    shares_of_base: bool
    """γ, gaps and tolerances are shares of the market's base, and not of the profit."""
    last_award_tested: bool
    """An auction ends only on an award that is proved, or that was open to challenge."""
    removal_costs_no_turn: bool
    """After a disqualification the others get a round, and their witnesses still count."""
    opening_waits: bool
    """The opening closes before all who are invited have had their say only with a reason."""
    names_as_read: bool
    """Names that look alike are one name."""
    no_late_favours: bool
    """Once anyone has bid, an unlisted supplier gets no better costs than any other."""
    keys_in_order: bool
    """A replacement names the key that it retires."""
    bids_lapse: bool
    """Bids bind only for as long as the terms say."""


VERSIONS = {1: Version(1, *[False] * 8), 2: Version(2, *[True] * 8)}


def check_form(version: Version, body: Model) -> None:
    """Refuse a statement that has anything from a later version."""
    if version.number < LATEST:
        later = max(_versions_in(body), default=1)
        require(later <= version.number, "malformed", f"this needs an auction of version {later}")


def _versions_in(value: object) -> Iterator[int]:
    """Offers and plans are left out: they have one form for each kind of market."""
    if isinstance(value, tuple):
        for member in value:
            yield from _versions_in(member)
    elif isinstance(value, Model) and not isinstance(value, BaseOffer | BasePlan):
        yield value.since
        for name, field in type(value).model_fields.items():
            member = getattr(value, name)
            if isinstance(field.exclude_if, LeftOutAt) and not field.exclude_if(member):
                yield field.exclude_if.since
            yield from _versions_in(member)
