"""The relaxation with its splits and cutting planes, as a certificate names them."""

from decimal import Decimal
from functools import cached_property

from rules.markets.production import branching
from rules.markets.production.relaxation import LineColumns, Relaxation, TierColumns
from rules.optimality.linear import Cut, Dimension, Row

CUT_KINDS = ("revenue", "root", "holding", "supply")
"""A cut's index is that of a product, a supplier, a tier and a line, in that order."""

_STEPS_PER_REVENUE_CUT = 100


class ProductionProgram(Relaxation):
    """See `Program`."""

    def dimensions(self) -> list[Dimension]:
        """See `Program`."""
        return branching.dimensions(self)

    def cut_steps(self, cut: Cut) -> int | None:
        """See `Program`."""
        kind, index, parameters = cut
        if kind == "holding":
            fits = index < len(self._tiers) and len(parameters) == len(self._tiers[index].lines)
        elif kind == "supply":
            fits = index < len(self._lines) and not parameters
        else:
            among = self.suppliers if kind == "root" else self.sold
            fits = kind in CUT_KINDS and index < len(among) and len(parameters) == 1
        return _STEPS_PER_REVENUE_CUT * (kind == "revenue") if fits else None

    def cut_row(self, cut: Cut) -> Row:
        """See `Program`."""
        kind, index, parameters = cut[0], cut[1], [Decimal(text) for text in cut[2]]
        if kind == "holding":
            return branching.holding_cut(self._tiers[index], parameters)
        if kind == "supply":
            return branching.supply_cut(*self._lines[index])
        if kind == "root":
            return branching.root_cut(self.suppliers[index], parameters[0])
        return branching.revenue_cut(self, index, parameters[0])

    @cached_property
    def _tiers(self) -> list[TierColumns]:
        return [tier for supplier in self.suppliers for tier in supplier.tiers]

    @cached_property
    def _lines(self) -> list[tuple[TierColumns, LineColumns]]:
        return [(tier, line) for tier in self._tiers for line in tier.lines]
