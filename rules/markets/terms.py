"""What the terms of every kind of market say: who is invited, and how the auction is run."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from rules.markets.measures import Measure
from rules.values.models import Count, Hash, Model, Name, Text, added, check_distinct, matching
from rules.values.numbers import EXACT, Positive

MAX_CUTS = 1000
MAX_SUPPLIERS = 1000
_Seconds = Annotated[int, Field(ge=1, le=366 * 86_400)]
_BE_A_CLERK = 'must be "host", or a public key of 64 lower-case hexadecimal digits'
_Clerk = Annotated[str, matching(r"^(host|[0-9a-f]{64})$", _BE_A_CLERK)]


DAY = 86_400

Judging = Literal["witnessed", "pooled"]
Disclosure = Literal["open", "confidential"]
Feedback = Literal["rank", "distance", "price-to-beat"]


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
    judging: Judging = added("witnessed")
    """Whether each update must gain γ alone, with a witness, or the round as a whole."""
    max_gap_amount: Positive | None = added(None)
    """If set, every award is proved to within this much money, whatever the shares come to."""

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

    @property
    def pooled(self) -> bool:
        """Whether a round's updates are judged together."""
        return self.judging == "pooled"

    @property
    def demanded_gap(self) -> Decimal | None:
        """The share within which every award must be proved, if there is one.

        In pooled rounds it is at most β / 10, or the buyer could hide a round's gain.
        """
        if not self.pooled:
            return self.max_gap
        return min(self.max_gap or self.beta, self.beta.scaleb(-1, EXACT))

    @property
    def demands_proof(self) -> bool:
        """Whether every award needs a certificate."""
        return self.demanded_gap is not None or self.max_gap_amount is not None

    @property
    def tolerance(self) -> Decimal:
        """The share by which a challenge must beat the award."""
        tenth = self.beta.scaleb(-1, EXACT)
        return min(self.challenge_tolerance, tenth) if self.pooled else self.challenge_tolerance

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
    valid_seconds: Annotated[int, Field(ge=1, le=36_600 * DAY)] | None = added(None)
    """How long after the auction opens its bids bind their suppliers."""

    @property
    def validity(self) -> int:
        """`valid_seconds`, or else 90 days more than the opening and fifty rounds take."""
        stages = (self.opening_seconds or 0) + 50 * (self.round_seconds or 0)
        return self.valid_seconds or stages + (self.challenge_seconds or 0) + 90 * DAY

    @property
    def window(self) -> int:
        """The seconds for which a last award that nothing vouches for is open to challenge."""
        return self.challenge_seconds or self.round_seconds or DAY


class NamedAuditor(Model):
    """An auditor that the terms name, so that every supplier knows its key before it bids."""

    since: ClassVar[int] = 2

    name: Name
    key: Hash
    required: StrictBool = False
    """Whether the end waits for its attestation of the last award."""
    wait_seconds: _Seconds = DAY
    """How long the end waits for that at most."""


class BaseSupplier(Model):
    """A supplier as the buyer weighs it. Each kind of market adds what dealing with it costs."""

    id: Name

    def under(self, terms: "BaseTerms") -> Self:
        """This supplier with whatever was left out and follows from these terms."""
        return self

    @abstractmethod
    def check(self, terms: "BaseTerms") -> None:
        """Refuse a supplier that does not fit these terms."""

    @abstractmethod
    def no_better_than(self, others: Iterable["BaseSupplier"]) -> Self:
        """This supplier with no tag, and each cost raised to the highest that any other has."""


class BaseTerms(Model):
    """All that the buyer fixes when it opens an auction. Each kind adds what is bought."""

    measure: ClassVar[Measure]

    title: Text = "Untitled auction"
    buyer_name: Name | None = added(None)
    """The buying organisation. It is the buyer's own claim, which nothing checks."""
    currency: Name = "USD"
    mechanism: Mechanism = Field(default_factory=Mechanism)
    schedule: Schedule = Field(default_factory=Schedule)
    public: bool = False
    """Whether anyone may read closed rounds from a server."""
    sealed: bool = False
    """Whether opening bids are committed to first, and revealed once the opening has closed."""
    disclosure: Disclosure = added("open")
    """Whether a supplier reads the whole ledger, or only its own share of it."""
    feedback: Feedback = added("rank")
    """What a notice says beside a rank: nothing, the distance from the best, or a price to beat."""
    debrief: Literal["own", "winners"] = added("own")
    """Whether a supplier is told only why it lost, or also the winners and their totals."""
    clerk: _Clerk | None = added(None)
    """A key, or "host" for the host's, that may take the steps which leave the buyer no choice."""
    auditors: Annotated[tuple[NamedAuditor, ...], Field(max_length=100)] = added(())

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        return self._check_disclosure()

    def _check_disclosure(self) -> Self:
        check_distinct("auditor", (auditor.name for auditor in self.auditors))
        check_distinct("auditor's key", (auditor.key for auditor in self.auditors))
        if self.confidential and self.public:
            raise ValueError("disclosure: a confidential auction cannot be public")
        if self.confidential and not self.mechanism.pooled:
            raise ValueError(
                "disclosure: a confidential auction needs the judging 'pooled', "
                "since a witness is made from rivals' prices"
            )
        return self

    @property
    def confidential(self) -> bool:
        """Whether suppliers are kept from each other's names and bids, and the buyer's figures."""
        return self.disclosure == "confidential"

    @property
    @abstractmethod
    def invited(self) -> Mapping[str, BaseSupplier]:
        """The listed suppliers by id."""

    @abstractmethod
    def ceiling(self) -> Decimal:
        """No plan has a greater value, whatever the bids. Lemma 2 rests on it."""


class Invitation(BaseTerms):
    """The part of confidential terms that suppliers see. It has the form of terms, so that an
    offer is checked against it as against the whole. What it hides stands at its default."""

    since: ClassVar[int] = 2

    terms_hash: Hash
    """The salted hash of the whole terms."""


SHOWN_TERMS = (
    *("title", "buyer_name", "currency", "mechanism", "schedule", "sealed"),
    *("disclosure", "feedback", "debrief", "clerk", "auditors"),
)
"""Every part of an invitation is made from such a list, so a new field is hidden by default."""


def only(model: Model, fields: Iterable[str]) -> dict[str, object]:
    """These fields of a model, and no others."""
    return {name: getattr(model, name) for name in fields}
