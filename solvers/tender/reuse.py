"""What one award leaves for the next, in which only standing prices differ.

The rows are written in opening prices, so they and the lemmas stay true. Whatever is reused, the
checker works the bound out from the new program.
"""

from typing import NamedTuple

import numpy as np

from solvers.interface import Effort, Problem
from solvers.search.milp.search import Search
from solvers.tender.formulation import Formulation

_FEW = 0.1
"""If a greater share of the columns' gains has changed, the old proof would only be in the way."""
_ALWAYS_FEW = 50
_GROWTH = 3
_SMALL_PROOF, _LARGE_PROOF = 10_000, 2_000_000
"""In multipliers."""


class Earlier(NamedTuple):
    """A formulation, and the search that it may go on from."""

    formulation: Formulation
    search: Search | None = None
    most_multipliers: int = 0
    """A proof that has grown past this from round to round is begun again."""


def recalled(problem: Problem, effort: Effort) -> Earlier:
    """Empties the memory, since a search that is abandoned halfway is fit for nothing."""
    kept = None
    if effort.memory:
        kept, effort.memory.kept = effort.memory.kept, None
    if not isinstance(kept, Earlier) or not (later := kept.formulation.repriced(problem, effort)):
        del kept  # before another is built beside it
        return Earlier(Formulation(problem, effort))
    before, after = kept.formulation.milp.gains, later.milp.gains
    if np.count_nonzero(before != after) > max(_FEW * np.count_nonzero(before), _ALWAYS_FEW):
        return Earlier(later)
    return kept._replace(formulation=later)


def remember(effort: Effort, earlier: Earlier, search: Search) -> None:
    """Keep a search that has ended, if there is a memory."""
    size = search.tree.multipliers + search.lemmas.multipliers
    most = earlier.most_multipliers or min(_GROWTH * size + _SMALL_PROOF, _LARGE_PROOF)
    if effort.memory:
        proof = (search, most) if size <= most else (None, 0)
        effort.memory.kept = Earlier(earlier.formulation, *proof)
