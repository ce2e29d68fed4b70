"""Sentences that hold times, which only the page can write in its reader's zone."""

from collections.abc import Sequence

Text = list[str | int]
"""To be joined. A number is a time."""
_NAMED = 4


def some_of(names: Sequence[str], joint: str = "and") -> str:
    """Such as "A, B, C and 12 others"."""
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1:,} others"]
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def has(count: int) -> str:
    """The verb for so many."""
    return "has" if count == 1 else "have"


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    return f"{text[:1].upper()}{text[1:].removesuffix('.')}."
