"""The optimality certificate's checker: no plan in a market is worth more than a bound.

A certificate holds only choices, and no choice can make the checker unsound:

1. The checker has the market build its program.
2. It builds each cut from the parameters given. Every cut is true for all parameters.
3. It walks a binary tree in preorder. A split divides one dimension's range in two, so the
   leaves hold every plan, and the walk must end exactly when the tree does.
4. At each leaf it weighs that leaf's rows by the multipliers given. Any that are not negative
   give a bound (`rules.optimality.linear`), or with no objective show the leaf to be empty.
5. The greatest bound of any leaf is the result, and must not exceed the bound stated.

Version 2 adds three things:

6. A lemma is any inequality. Its first subtree proves it, with its left side as the objective.
   It is a row in its second subtree and nowhere else, so never outside its box or in its proof.
7. A division splits on a sum that can only be whole: at most k, or at least k + 1.
8. A bound on a sum of whole columns is rounded down to a value that the sum can take.

All sums and products are exact. A split costs next to nothing, a row is built when a leaf names
it, and a leaf costs the terms of its rows. Those are counted against a budget.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from itertools import chain
from typing import Annotated, Literal, Protocol

from pydantic import Field, StrictInt, StrictStr

from rules.optimality.linear import Box, Cut, Program, Range, Row, floored, halves
from rules.values.collector import no_collection
from rules.values.encoding import decode
from rules.values.errors import InputError, RefusedError, require
from rules.values.models import Hash, Model, Name, matching
from rules.values.numbers import EXACT, ONE, ZERO, Money, round_up, written

LATEST_CERTIFICATE = 2
MAX_CERTIFICATE_BYTES = 256 * 2**20
MAX_DEPTH = 100_000
BOUND_PLACES = 6
# A step is one term of a row that a leaf weighs, or one bound that it sets.
MAX_STEPS = 2 * 10**9
FREE_STEPS = 5_000_000
STEPS_PER_TERM = 200
STEPS_PER_BYTE = 30
MAX_HELD_TERMS = 4_000_000
"""In all the lemmas and divisions above any one node."""
_SPARE_PAIRS = 100_000
_KEPT_TERMS = 2_000_000

_NUMBER = r"[0-9]{1,60}(?:\.[0-9]{1,60})?(?:e[+-]?[0-9]{1,3})?"
_Number = Annotated[StrictStr, matching(f"^{_NUMBER}$", "must be a decimal number with no sign")]
_Index = Annotated[StrictInt, Field(ge=0)]
_SPLIT = re.compile(rf"split ([0-9]{{1,9}}) ({_NUMBER})")
_INEQUALITY = re.compile(rf"(lemma|divide) -?{_NUMBER}(?: [0-9]{{1,9}} -?{_NUMBER})*+")
_LEAF = re.compile(rf"(bound|empty)(?: [0-9]{{1,9}} {_NUMBER})*+")


class Provable(Protocol):
    """What a certificate is about: any kind of market."""

    def program(self) -> Program:
        """No plan's value exceeds this program's optimum."""

    def hash(self) -> str:
        """What a certificate names it by."""


class Certificate(Model):
    """The file, in canonical form. `market` must match, but the proof does not rest on it."""

    kind: Literal["certificate"] = "certificate"
    version: Literal[1, 2] = 1
    market: Hash
    bound: Money | None
    cuts: tuple[tuple[Name, _Index, tuple[_Number, ...]], ...]
    tree: tuple[StrictStr, ...]
    """`split DIMENSION VALUE`, or `bound` or `empty` followed by pairs of row and multiplier.

    From version 2, also `lemma` or `divide`, a limit, and pairs of column and coefficient.
    """


def check_certificate(
    market: Provable, data: bytes, highest_version: int = LATEST_CERTIFICATE
) -> Decimal | None:
    """The bound that a certificate states and proves; None if it proves that no plan exists."""
    if len(data) > MAX_CERTIFICATE_BYTES:
        raise InputError(f"a certificate may have at most {MAX_CERTIFICATE_BYTES:,} bytes")
    certificate = decode(Certificate, data)
    require(
        certificate.version <= highest_version,
        "bad-certificate",
        f"a certificate of version {certificate.version} needs an auction of that version",
    )
    require(
        certificate.market == market.hash(),
        "bad-certificate",
        "the certificate was made for other terms, bids or prices",
    )
    proved = proved_bound(market.program(), certificate)
    if proved is not None and (certificate.bound is None or proved > certificate.bound):
        raise _failed(f"it proves only a bound of {written(proved)}, not what it states")
    return certificate.bound


def proved_bound(program: Program, certificate: Certificate) -> Decimal | None:
    """From step 2 on: the greatest bound of any leaf, rounded up, or None if all are empty."""
    with localcontext(EXACT), no_collection():
        walk = _Walk(program, certificate, _budget(program, certificate))
        greatest = max(walk.bounds(certificate.tree), default=None)
        if greatest is not None and certificate.version > 1:
            greatest = floored(greatest, program.granularity(enumerate(program.objective)))
    return None if greatest is None else round_up(greatest, BOUND_PLACES)


def _budget(program: Program, certificate: Certificate) -> int:
    terms = sum(len(row.coefficients) for row in program.rows)
    size = sum(map(len, certificate.tree))
    return min(MAX_STEPS, FREE_STEPS + STEPS_PER_TERM * terms + STEPS_PER_BYTE * size)


class _Walk:
    """Rows are numbered: the program's, each dimension's, the cuts, then those of the path.

    A node with two subtrees is a generator. It sets the scene for each in turn, and then puts
    back all that it changed, so nothing that holds in a subtree outlives it.
    """

    def __init__(self, program: Program, certificate: Certificate, budget: int) -> None:
        cuts: Sequence[Cut] = certificate.cuts
        self.program, self.cuts, self.version = program, cuts, certificate.version
        for cut in cuts:
            if program.cut_steps(cut) is None:
                raise _failed(f"a {cut[0]} cut does not fit this market")
        self.dimensions = program.dimensions()
        self.box = [dimension.span for dimension in self.dimensions]
        self.columns = Box(program.objective, program.bounds)
        self.moved: set[int] = set()
        """The dimensions whose ranges have changed since the last leaf."""
        self.rows = program.rows
        self.places = [(d, n) for d, one in enumerate(self.dimensions) for n in range(one.size)]
        self.count = len(self.rows) + len(self.places) + len(cuts)
        self.built: dict[int, tuple[Range | None, Row]] = {}
        """Rows by number, each with the range for which it was built."""
        self.built_terms = 0
        self.held: list[Row] = []
        """The lemmas and divisions that hold at the present node, from the root down."""
        self.held_terms = 0
        self.goals: list[tuple[Row, Decimal]] = []
        """The lemmas being proved, each with its granularity. A leaf answers to the last."""
        self.budget, self.steps = budget, 0

    def bounds(self, tree: Sequence[str]) -> Iterator[Decimal]:
        """The bound of every leaf that is not shown to be empty."""
        path: list[Iterator[bool]] = []
        for position, node in enumerate(tree):
            if fork := self._fork(position, node):
                next(fork)
                if len(path) == MAX_DEPTH:
                    raise _too_costly(f"its tree is more than {MAX_DEPTH:,} splits deep")
                path.append(fork)
                continue
            yield from self._leaf(position, node)
            while path and not next(path[-1], False):
                path.pop()
            if not path:
                if position + 1 < len(tree):
                    raise _failed(f"the tree ends at node {position}, and more nodes follow")
                return
        raise _failed("its tree is incomplete, so some plans are not accounted for")

    def _fork(self, position: int, node: str) -> Iterator[bool] | None:
        if split := _SPLIT.fullmatch(node):
            return self._split(position, int(split[1]), Decimal(split[2]))
        if self.version > 1 and (stated := _INEQUALITY.fullmatch(node)):
            fork = self._lemma if stated[1] == "lemma" else self._division
            return fork(position, self._stated(position, node))
        return None

    def _split(self, position: int, index: int, at: Decimal) -> Iterator[bool]:
        if index >= len(self.box):
            raise _failed(f"node {position} splits a dimension that does not exist")
        whole = self.box[index]
        lower, upper = halves(self.dimensions[index], whole, at)
        if lower[0] > lower[1] or upper[0] > upper[1]:
            raise _failed(f"node {position} splits outside its range")
        for half in (lower, upper):
            self._narrow(index, half)
            yield True
        self._narrow(index, whole)

    def _lemma(self, position: int, row: Row) -> Iterator[bool]:
        self.goals.append((row, self.program.granularity(row.coefficients.items())))
        yield True
        self.goals.pop()
        yield from self._holding(row)

    def _division(self, position: int, row: Row) -> Iterator[bool]:
        grain = self.program.granularity(row.coefficients.items())
        if not grain or grain % ONE or row.limit % ONE:
            raise _failed(f"node {position} divides what need not be whole")
        opposite = {column: -value for column, value in row.coefficients.items()}
        yield from self._holding(row, Row(opposite, -row.limit - ONE))

    def _holding(self, *rows: Row) -> Iterator[bool]:
        for row in rows:
            self.held.append(row)
            yield True
            self.held.pop()
        self.held_terms -= len(rows[0].coefficients)

    def _stated(self, position: int, node: str) -> Row:
        terms = node.count(" ") // 2
        self.held_terms += terms
        if self.held_terms > MAX_HELD_TERMS:
            raise _too_costly(f"its lemmas hold more than {MAX_HELD_TERMS:,} terms at once")
        self._spend(terms)
        _, limit, *words = node.split(" ")
        coefficients = dict(zip(map(int, words[::2]), map(Decimal, words[1::2]), strict=True))
        if len(coefficients) < terms or max(coefficients, default=-1) >= len(self.program.bounds):
            raise _failed(f"node {position} names a column twice, or one that does not exist")
        return Row(coefficients, Decimal(limit))

    def _narrow(self, index: int, span: Range) -> None:
        self.box[index] = span
        self.moved.add(index)

    def _leaf(self, position: int, node: str) -> Iterator[Decimal]:
        count = self.count + len(self.held)
        if node.count(" ") > 2 * (count + _SPARE_PAIRS):
            raise _too_costly(f"node {position} names far more rows than there are")
        if not _LEAF.fullmatch(node):  # which also keeps out negative multipliers
            raise _failed(f"node {position} is neither a split nor a leaf")
        kind, *words = node.split(" ")
        numbers, values = list(map(int, words[::2])), list(map(Decimal, words[1::2]))
        multipliers = dict(zip(numbers, values, strict=True))
        if len(multipliers) < len(numbers):
            multipliers = dict.fromkeys(numbers, ZERO)
            for number, value in zip(numbers, values, strict=True):
                multipliers[number] += value
        if max(multipliers, default=-1) >= count:
            raise _failed(f"node {position} names a row that does not exist")
        while self.moved:
            index = self.moved.pop()
            for column, span in self.dimensions[index].bounds(*self.box[index]).items():
                self.columns.bound(column, span)
                self.steps += 1
        weighted = zip(map(self._row, multipliers), multipliers.values(), strict=True)
        if kind == "bound" and self.goals:
            self._prove(position, weighted)
            return
        bound = self.columns.dual_bound(weighted, gains=kind == "bound")
        self._spend(0)
        if kind == "bound":
            yield bound
        elif bound >= 0:
            raise _failed(f"node {position} is not shown to be empty")

    def _prove(self, position: int, weighted: Iterator[tuple[Row, Decimal]]) -> None:
        """A row of limit 0 with a multiplier of −1 adds its left side to the objective."""
        (coefficients, limit), grain = self.goals[-1]
        objective = [(Row(coefficients, ZERO), -ONE)]
        bound = self.columns.dual_bound(chain(objective, weighted), gains=False)
        self._spend(len(coefficients))
        if bound > limit and floored(bound, grain) > limit:
            raise _failed(f"node {position} does not prove its lemma")

    def _row(self, number: int) -> Row:
        if number < len(self.rows):
            row = self.rows[number]
        elif number < self.count:
            row = self._built(number - len(self.rows))
        else:
            row = self.held[number - self.count]
        self.steps += len(row.coefficients)
        if self.steps > self.budget:
            self._spend(0)
        return row

    def _built(self, at: int) -> Row:
        span = self.box[self.places[at][0]] if at < len(self.places) else None
        kept = self.built.get(at)
        if kept and kept[0] is span:
            return kept[1]
        if span:
            index, number = self.places[at]
            row = self.dimensions[index].row(number, *span)
        else:
            cut = self.cuts[at - len(self.places)]
            self._spend(self.program.cut_steps(cut) or 0)
            row = self.program.cut_row(cut)
        self.built_terms += len(row.coefficients)
        if self.built_terms > _KEPT_TERMS:
            self.built, self.built_terms = {}, 0
        self.built[at] = span, row
        return row

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.budget:
            raise _too_costly(f"it takes more than the {self.budget:,} steps that its size allows")


def _too_costly(reason: str) -> RefusedError:
    """Such a certificate may be true, so this is no evidence against a host that took it."""
    return RefusedError("over-budget", f"the certificate is too costly to check: {reason}")


def _failed(reason: str) -> RefusedError:
    return RefusedError("bad-certificate", f"the certificate fails: {reason}")
