"""What all the data models share: immutability, kinds of text, and readable validation errors."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    StringConstraints,
    ValidationError,
)
from pydantic_core import CoreSchema, ErrorDetails

from rules.values.budgets import MOST_FAULTS, stopping_early

_DEMANDS: dict[str, str] = {}


def matching(pattern: str, demand: str, max_length: int | None = None) -> StringConstraints:
    """Text of one form. `demand` is what `cause` says of any other text."""
    _DEMANDS[pattern] = demand
    return StringConstraints(pattern=pattern, max_length=max_length)


# Code points are listed outright, so that no Unicode version changes what is accepted.
_UNPRINTABLE = r"\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff"
_PRINTABLE = rf"^[^ {_UNPRINTABLE}]([^{_UNPRINTABLE}]*[^ {_UNPRINTABLE}])?$"
_BE_PRINTABLE = "must be non-empty text with no control characters and no space at either end"
Name = Annotated[str, matching(_PRINTABLE, _BE_PRINTABLE, max_length=120)]
Text = Annotated[str, matching(_PRINTABLE, _BE_PRINTABLE, max_length=1000)]
Hash = Annotated[str, matching(r"^[0-9a-f]{64}$", "must be 64 lower-case hexadecimal digits")]
Signature = Annotated[
    str, matching(r"^[0-9a-f]{128}$", "must be 128 lower-case hexadecimal digits")
]
Count = Annotated[int, Field(ge=1, le=10**12)]
# Milliseconds since 1970-01-01T00:00Z, up to the year 9000.
LAST_TIME = 221_845_392_000_000
Time = Annotated[int, Field(ge=0, le=LAST_TIME)]


T = TypeVar("T")


class Model(BaseModel):
    """Frozen, closed to unknown fields, and with collections that stop at their first faults."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    since: ClassVar[int] = 1
    """The format version that first has this model."""

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        schema = handler(source)
        inner: Any = handler.resolve_ref_schema(schema)
        while "fields" not in inner:  # within the model's own validators
            inner = inner["schema"]
        for field in inner["fields"].values():
            field["schema"] = stopping_early(field["schema"])
        return schema

    def but(self, **changes: Any) -> Self:
        """A changed copy that is not validated. Unlike `model_copy`, it keeps nothing cached."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return self.model_construct(**fields | changes)


@dataclass(frozen=True)
class LeftOutAt:
    """Tells pydantic to leave a field out of the bytes for as long as it has this value."""

    default: object
    since: int
    """The format version that first has the field."""

    def __call__(self, value: object) -> bool:
        """Whether to leave it out."""
        return value is self.default or value == self.default


def added(default: T, *, since: int = 2) -> T:
    """A field that is written only when it differs from its default.

    Bytes from before the field existed therefore decode into today's model, and encode back to
    themselves. Bytes that spell the default out are not canonical.
    """
    field: T = Field(default=default, exclude_if=LeftOutAt(default, since))
    return field


def check_distinct(kind: str, names: Iterable[str]) -> None:
    """Raise ValueError if a name stands twice."""
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {kind} {name!r} is listed {count} times")


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and which known one is nearest."""
    folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), folded, n=1)
    hint = f" (did you mean {folded[nearest[0]]!r}?)" if nearest else ""
    return f"unknown {kind} {name!r}{hint}"


def cause(error: ErrorDetails) -> str:
    """Why one value failed validation. The value itself is left out: it may be private."""
    if error["type"] == "string_pattern_mismatch":
        return _DEMANDS.get(error["ctx"]["pattern"], error["msg"])
    plain = {
        "missing": "is missing",
        "extra_forbidden": "is not a known field",
        "model_type": "must be an object",
        "dict_type": "must be an object",
        "tuple_type": "must be a list",
    }
    return plain.get(error["type"], error["msg"].removeprefix("Value error, "))


def place(path: Iterable[str | int]) -> str:
    """A path into a document, such as `suppliers[0].bids[1].id`."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:120]}" for step in path)
    return "".join(steps).removeprefix(".")


def faults(error: ValidationError) -> list[ErrorDetails]:
    """The faults, less the complaint that a list is short when its members were refused."""
    found = error.errors(include_url=False, include_input=False)
    parents = {fault["loc"][:depth] for fault in found for depth in range(len(fault["loc"]))}
    return [f for f in found if not (f["type"] == "too_short" and f["loc"] in parents)]


def explain(error: ValidationError, most: int = 20) -> str:
    """A line for each fault, with its place and cause."""
    found = faults(error)
    lines = [f"{place(f['loc'])}: {cause(f)}".removeprefix(": ") for f in found[:most]]
    if len(found) > most:
        at_least = "at least " * (error.error_count() >= MOST_FAULTS)
        lines.append(f"and {at_least}{len(found) - most} more faults")
    return "\n".join(lines)
