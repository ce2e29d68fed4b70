"""An auction's history by round, like the paper's Table 9, gathered while it is audited."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from ledger.chain.entries import Record
from rules.auction import statements as said
from rules.auction.state import Award, State
from rules.auction.statements import Entry
from rules.markets.market import BaseMarket


@dataclass
class Round:
    """One round, or as round 0 the opening. `market` and `award` are as it left them."""

    number: int
    gamma: Decimal | None
    required_value: Fraction | None
    market: BaseMarket
    award: Award | None
    acts: dict[str, str] = field(default_factory=dict)
    """By supplier: `bid`, `withdraw`, `commit`, `reveal`, `update`, `pass` or `silent`."""
    challengers: list[str] = field(default_factory=list)
    disqualified: list[str] = field(default_factory=list)
    gamma_cut_to: Decimal | None = None
    closed: bool = False
    final: bool = False
    """Whether it was known to be the last when it opened."""
    gamma_restored_to: Decimal | None = None
    waivers: list[str] = field(default_factory=list)
    reopenings: int = 0
    amendments: list[str] = field(default_factory=list)
    """What each eased, in words."""
    wider_gap: bool = False
    """Whether its award is proved less closely than the terms demand."""

    def copy(self) -> "Round":
        """As it is now, whatever later entries do to this one."""
        lists = ("challengers", "disqualified", "waivers", "amendments")
        return replace(self, acts=dict(self.acts), **{n: getattr(self, n).copy() for n in lists})

    def who(self, act: str) -> list[str]:
        """The suppliers whose act this was."""
        return [name for name, own in self.acts.items() if own == act]


class Replay:
    """An audit observer that sorts entries into rounds, up to a last one if that is given."""

    def __init__(self, last_round: int | None = None) -> None:
        self.rounds: list[Round] = []
        self._last_round = last_round

    def __call__(self, before: State | None, _: Record, entry: Entry, after: State) -> None:
        """Take in one valid entry."""
        if before is None:
            self.rounds.append(Round(0, None, None, after.market, None))
        elif before.round == self.rounds[-1].number:
            self._note(self.rounds[-1], before, entry, after)
        if after.round > self.rounds[-1].number != self._last_round:
            self.rounds.append(
                Round(after.round, after.gamma, after.required_value, after.market, after.award)
            )
            self.rounds[-1].final = after.is_final_round

    @staticmethod
    def _note(current: Round, before: State, entry: Entry, after: State) -> None:
        body, name = entry.statement.body, after.parties[entry.statement.signer].name
        if isinstance(body, said.Challenged):
            current.challengers.append(name)
        elif isinstance(body, said.Waived):
            current.waivers.append(name)
        elif isinstance(body, said.SupplierBody):
            # An update stands, whatever its supplier does once the round is reopened.
            current.acts[name] = "update" if name in after.updates else body.kind
        elif isinstance(body, said.Closed):
            for silent in before.waiting_for():
                if before.stage == "revealing" or silent not in current.acts:
                    current.acts[silent] = "silent"
        elif isinstance(body, said.Reopened):
            current.reopenings += 1
        elif isinstance(body, said.Amended):
            current.amendments.append(before.market.easing(body.amendment))
        elif isinstance(body, said.Awarded) and after.award:
            current.wider_gap = bool(body.reason) and not after.award.is_proved(
                after.terms.mechanism
            )
        elif isinstance(body, said.GammaRestored):
            current.gamma_restored_to = body.gamma
        elif isinstance(body, said.Disqualified):
            current.disqualified.append(body.supplier)
        elif isinstance(body, said.GammaCut):
            current.gamma_cut_to = body.gamma
        if after.began == entry.index and after.stage != "revealing":
            current.closed = True
        current.market, current.award = after.market, after.award
