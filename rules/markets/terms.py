"""What the terms of every kind of market say: who is invited, and how the auction is run."""

from abc import abstractmethod
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from rules.values.models import Count, Model, Name, Text
from rules.values.numbers import EXACT, Positive

MAX_CUTS = 1000
MAX_SUPPLIERS = 1000
_Seconds = Annotated[int, Field(ge=1, le=366 * 86_400)]


class Mechanism(Model):
    """How much each update must gain, and when the auction stops (Algorithm 1)."""

    gamma: Positive = Decimal("0.1")
    alpha: Positive = Decimal("0.55")
    beta: Positive = Decimal("0.005")
    max_rounds: Count | None = None
    max_gap: Positive | None = None
    """If set, every award needs a certificate that no plan beats it by more than this share."""
    challenge_tolerance: Positive = Decimal("0.001")
    """A challenge must beat the standing award by more than this share."""

    @field_validator("alpha")
    @classmethod
    def _shrinks(cls, alpha: Decimal) -> Decimal:
        if alpha >= 1:
            raise ValueError("must be below 1, or γ would never fall")
        return alpha

    @model_validator(mode="after")
    def _ends(self) -> Self:
        self.ladder()
        return self

    def ladder(self) -> list[Decimal]:
        """γ₀, αγ₀, … for as long as they are at least β. Its length is the cuts of (34)."""
        rungs: list[Decimal] = []
        gamma = self.gamma
        while gamma >= self.beta:
            if len(rungs) == MAX_CUTS:
                raise ValueError(
                    f"gamma would need more than {MAX_CUTS} cuts to fall below beta: "
                    "lower alpha or raise beta"
                )
            rungs.append(gamma)
            gamma = EXACT.multiply(gamma, self.alpha)
        return rungs


class Schedule(Model):
    """How long each stage lasts. Without a length, a stage waits until everyone has acted."""

    opening_seconds: _Seconds | None = None
    round_seconds: _Seconds | None = None
    """Also the time allowed for revealing sealed bids."""
    challenge_seconds: _Seconds | None = None
    """How long the last award must stand open to challenge before the auction may end."""


class BaseSupplier(Model):
    """A supplier as the buyer weighs it. Each kind of market adds what dealing with it costs."""

    id: Name


class BaseTerms(Model):
    """All that the buyer fixes when it opens an auction. Each kind adds what is bought."""

    title: Text = "Untitled auction"
    currency: Name = "USD"
    mechanism: Mechanism = Field(default_factory=Mechanism)
    schedule: Schedule = Field(default_factory=Schedule)
    public: bool = False
    """Whether anyone may read closed rounds from a server."""
    sealed: bool = False
    """Whether opening bids are committed to first, and revealed once the opening has closed."""

    @property
    @abstractmethod
    def invited(self) -> Mapping[str, BaseSupplier]:
        """The listed suppliers by id."""

    @abstractmethod
    def ceiling(self) -> Decimal:
        """No plan has a greater value, whatever the bids. Lemma 2 rests on it."""
