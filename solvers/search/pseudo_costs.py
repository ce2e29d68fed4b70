"""Choosing among a node's splits, by what each has gained before (pseudo-costs)."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Generic, NamedTuple

from solvers.search.guide import Found, Split
from solvers.search.nodes import Evaluator, Node

_PROBES = 8
"""Splits never tried before are tried outright, but at most so many at one node."""
_SHOWN = 0.3
"""The share of a hidden cost that a split is first expected to bring to light."""


@dataclass(slots=True)
class _Record:
    """How far a split has lowered the bound on each side, per unit of distance."""

    below: float = 0.0
    above: float = 0.0
    count: int = 0


class _Candidate(NamedTuple):
    score: float
    split: Split
    record: _Record
    weight: float
    untried: bool


class Chooser(Generic[Found]):
    """Learns as the search goes."""

    def __init__(self, evaluator: Evaluator[Found]) -> None:
        self._evaluator = evaluator
        self._fractional: dict[object, _Record] = defaultdict(_Record)
        self._hidden: dict[int, _Record] = defaultdict(lambda: _Record(_SHOWN, _SHOWN, 1))

    def split(self, node: Node, fractional: list[Split], hidden: list[Split]) -> None:
        """Give a node the children of its most promising split."""
        evaluator = self._evaluator
        room = min(node.bound - evaluator.cutoff, abs(node.bound) + 1)

        def score(below: float, above: float) -> float:
            return (min(below, room) + room / 1000) * (min(above, room) + room / 1000)

        def candidate(split: Split, record: _Record, weight: float) -> _Candidate:
            if not record.count:
                return _Candidate(1e100 * split.below * split.above, split, record, weight, True)
            unit = weight / record.count
            expected = score(record.below * split.below * unit, record.above * split.above * unit)
            return _Candidate(expected, split, record, weight, False)

        weight = evaluator.weight(node)
        candidates = [candidate(split, self._fractional[split.key], 1) for split in fractional]
        candidates += [candidate(split, self._hidden[split.dimension], weight) for split in hidden]
        best, probes = -1.0, 0
        for one in sorted(candidates, key=lambda one: -one.score):
            if one.untried and probes == _PROBES:
                continue
            if not one.untried and one.score <= best:
                break
            probes += 1
            children = tuple(evaluator.child(node, *one.split[:2], side) for side in (0, 1))
            below, above = (min(max(node.bound - child.bound, 0), room) for child in children)
            self._learn(one, below, above, capped=one.split in hidden)
            if score(below, above) > best:
                best = score(below, above)
                node.split, node.children = one.split[:2], children
            if not one.untried or min(child.bound for child in children) <= evaluator.cutoff:
                break

    @staticmethod
    def _learn(one: _Candidate, below: float, above: float, *, capped: bool) -> None:
        # A tiny distance says little about a large one, so it is not allowed to dominate.
        most, least = (2.0, 1e-300) if capped else (float("inf"), 0.02)
        one.record.below += min(below / max(one.split.below, least) / one.weight, most)
        one.record.above += min(above / max(one.split.above, least) / one.weight, most)
        one.record.count += 1
