"""What the buyer would sign to let others in, or to tell suppliers something."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from bidproof.markets.kinds import presentation_of
from bidproof.parties.admissions import admission, replacement, supplier_with
from bidproof.parties.clarifications import clarification, suppliers_named_in
from bidproof.server.pages.sight import Sight
from bidproof.server.service import Service
from rules.auction import statements as said
from rules.auction.state import State
from rules.auction.transition import apply
from rules.markets.terms import MAX_SUPPLIERS, BaseSupplier
from rules.values.errors import InputError
from rules.values.models import Hash, Model, Name, Text

_PART = 980
"""Characters. A longer clarification is sent in numbered parts."""


@dataclass(frozen=True)
class Proposal:
    """Statements with their certificates, and what the buyer should read before it signs."""

    statements: Sequence[tuple[said.Body, bytes | None]] = ()
    told: Sequence[str] = ()
    warnings: Sequence[str] = ()
    more: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Asking:
    """An auction when its buyer asked."""

    service: Service
    sight: Sight
    now: int

    @property
    def state(self) -> State:
        """The whole state."""
        return self.sight.state

    def after(self, bodies: Sequence[said.Body]) -> State:
        """What these statements would lead to, or the rules' refusal. Nothing is recorded."""
        state = self.state
        for index, body in enumerate(bodies, self.sight.entries + 1):
            statement = said.Statement(
                auction=state.auction,
                round=state.round,
                anchor=state.anchor,
                signer=state.buyer,
                body=body,
            )
            state = apply(state, said.Entry(state.auction, index, self.now, "0" * 64, statement))
        return state


class Newcomer(Model):
    """A supplier, and the public half of its link or of its own key."""

    name: Name
    key: Hash
    costs: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)


class Admit(Model):
    """Let suppliers bid."""

    want: Literal["admit"]
    suppliers: Annotated[tuple[Newcomer, ...], Field(max_length=MAX_SUPPLIERS)]
    one_time: bool

    def proposal(self, asking: Asking) -> Proposal:
        """Of one that the terms do not list, it tells the costs."""
        state, bodies, told, warnings = asking.state, [], list[str](), []
        for one in self.suppliers:
            asked = _supplier(state, one)
            bodies.append(body := admission(state, asked, one.key, one_time=self.one_time))
            if one.name not in state.terms.invited:
                told += _costs_in_words(state, body.supplier)
            if body.supplier != asked:
                warnings.append(
                    f"Bids are in, so {one.name} is put in no group, and gets the highest costs "
                    "that any other has. That keeps a latecomer from being favoured."
                )
        asking.after(bodies)
        return Proposal([(body, None) for body in bodies], told, warnings)


class Replace(Model):
    """Give a supplier a new link or key."""

    want: Literal["replace"]
    supplier: Name
    key: Hash
    reason: Text
    one_time: bool

    def proposal(self, asking: Asking) -> Proposal:
        """It names the key that is the supplier's now."""
        state = asking.state
        body = replacement(state, self.supplier, self.key, self.reason, one_time=self.one_time)
        asking.after([body])
        return Proposal([(body, None)])


class Clarify(Model):
    """Tell every supplier the same thing."""

    want: Literal["clarify"]
    text: Annotated[str, Field(max_length=20_000)]
    answers: int | None = None

    def proposal(self, asking: Asking) -> Proposal:
        """It warns of any supplier's name in the text."""
        state, text = asking.state, " ".join(self.text.split())
        parts = textwrap.wrap(text, _PART, break_on_hyphens=False)
        if len(parts) > 1:
            parts = [f"({n} of {len(parts)}) {part}" for n, part in enumerate(parts, 1)]
        bodies = [clarification(state, part, self.answers) for part in parts or [""]]
        if len(bodies) > 1:  # a lost connection may have left some parts sent
            bodies = [body for body in bodies if body not in state.clarifications] or bodies
        asking.after(bodies)
        named = ", ".join(suppliers_named_in(state, text))
        warnings = [f"This names {named}, and every supplier will read it."] if named else []
        return Proposal([(body, None) for body in bodies], warnings=warnings)


def _supplier(state: State, newcomer: Newcomer) -> BaseSupplier:
    """A fault is told by the label of its box."""
    try:
        return supplier_with(state.terms, newcomer.name, newcomer.costs)
    except InputError as error:
        labels = {one.name: one.label for one in presentation_of(state.terms).supplier_costs()}
        faults = (line.partition(":") for line in str(error).split("\n"))
        raise InputError(
            "\n".join(f"{labels.get(at, at)}:{why}" for at, _, why in faults)
        ) from None


def _costs_in_words(state: State, supplier: BaseSupplier) -> list[str]:
    values, lines = supplier.model_dump(), []
    for cost in presentation_of(state.terms).supplier_costs():
        value = values.get(cost.name)
        if value and cost.form == "by item":
            value = f"on {len(value):,} of the items"
        elif value and cost.form == "list":
            value = ", ".join(value)
        lines.append(f"{cost.label}: {value or 'none'}")
    return lines
