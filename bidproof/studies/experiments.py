"""Sets of runs: generated ones of any size, and the paper's three experiments."""

import re
from collections.abc import Callable, Iterable
from itertools import product

from bidproof.data import PAPER
from bidproof.files.reading import read_scenario
from bidproof.markets.kinds import DEFAULT_KIND
from bidproof.studies.runs import Run, crossed
from rules.values.errors import InputError

SETS = {"1": "3x3x2x2", "2": "5x4x2x4"}
"""The sizes of the paper's two problem sets: suppliers, items, bids and tiers."""


def size_of(text: str) -> dict[str, int]:
    """The arguments of `generate` for a size such as 5x4x2x4, or for one of the paper's sets."""
    parts = re.fullmatch("[x×]".join(["([0-9]{1,6})"] * 4), SETS.get(text, text).lower())
    if parts is None:
        raise InputError(
            f"{text!r} is not 1, 2 or a size like 5x4x2x4: suppliers, items, bids, tiers"
        )
    return dict(zip(("suppliers", "items", "bids", "tiers"), map(int, parts.groups()), strict=True))


def generated(sizes: Iterable[str], seeds: int, likenesses: Iterable[float] = (0,)) -> list[Run]:
    """A run for each size, likeness and seed from 1."""
    return [
        Run(
            DEFAULT_KIND.generate(**size_of(size), seed=seed, likeness=likeness),
            {
                "scenario": f"set {size}" if size in SETS else size,
                "likeness": f"{likeness:g}",
                "seed": seed,
            },
        )
        for size, likeness, seed in product(sizes, likenesses, range(1, seeds + 1))
    ]


def _table_11() -> list[Run]:
    example = Run(read_scenario(PAPER), {"scenario": "paper"})
    return crossed(
        [example], gamma=["0.2", "0.1", "0.05"], alpha=["0.75", "0.4", "0.1"], max_rounds=[8]
    )


EXPERIMENTS: dict[str, Callable[[], list[Run]]] = {
    "figure-6": lambda: generated(SETS, 5),
    "table-11": _table_11,
    "like-costs": lambda: generated([f"{count}x3x1x2" for count in (3, 6, 12)], 10, (0, 0.5, 1)),
}
