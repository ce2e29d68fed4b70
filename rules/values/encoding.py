"""The bytes that are hashed and signed."""

import hashlib
import json
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any, Literal, TypeVar

import rfc8785
from pydantic import ValidationError

from rules.values.budgets import MAX_MEMBERS, check_values
from rules.values.errors import InputError
from rules.values.models import Model, check_distinct, explain

Domain = Literal[
    "statement",
    "signed-statement",
    "entry",
    "commitment",
    "outline",
    "certificate",
    "market",
    "checkpoint",
    "request",
    "terms",
    "join",
    "question",
    "notice",
]
M = TypeVar("M", bound=Model)

_ENCODER = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, sort_keys=True, separators=(",", ":")
)
_SMALL = 2**18
"""Up to this many bytes, the faster parser's greater use of memory does not matter."""
_HUGE_EXPONENT = re.compile(r"[eE][+-]?0*[1-9][0-9]{2}")
# Integers are read far faster with no hook, which only a long one needs.
_DIGITS_ALIKE, _LONG_RUN = bytes.maketrans(b"-123456789", b"0" * 10), b"0" * 16
_BEYOND_16_BITS = re.compile(rb"[\xf0-\xf4]")


def canonical(value: Model | dict[str, Any] | list[Any]) -> bytes:
    """RFC 8785 canonical JSON of a value that has no floats and no integer beyond 2**53.

    For such values the standard library's much faster encoder differs from the RFC only in
    how it sorts keys with characters beyond U+FFFF.
    """
    data = value.model_dump() if isinstance(value, Model) else value
    encoded = _ENCODER.encode(data).encode()
    if not encoded.isascii() and _BEYOND_16_BITS.search(encoded):
        return rfc8785.dumps(data)
    return encoded


def recanonical(document: object) -> bytes:
    """The canonical bytes of something from `read_json`, whose layout may have been changed."""
    try:
        return canonical(document if isinstance(document, dict) else {})
    except (TypeError, ValueError, RecursionError):
        raise InputError("it holds a fraction or text that signed JSON cannot") from None


def decode(model: type[M], data: bytes) -> M:
    """Read signed bytes, which must be exactly the canonical form of what they mean."""
    try:
        if len(data) <= _SMALL:
            value = model.model_validate_json(data)
        else:
            value = model.model_validate(read_json(data, fractions=False))
    except ValidationError as error:
        raise InputError(explain(error, most=3)) from None
    with suppress(UnicodeEncodeError):  # half of a surrogate pair
        if canonical(value) == data:
            return value
    raise InputError("the bytes are not in canonical form")


def read_json(text: str | bytes, *, fractions: bool = True) -> Any:
    """JSON that need not be canonical. Fractions stay decimals, and a repeated key is an error."""
    data = text if isinstance(text, bytes) else text.encode(errors="replace")
    check_values(data)
    try:
        return json.loads(
            text.decode() if isinstance(text, bytes) else text,
            object_pairs_hook=_distinct_keys,
            parse_float=_decimal if fractions else _no_fraction,
            parse_int=_integer if _LONG_RUN in data.translate(_DIGITS_ALIKE) else None,
            parse_constant=Decimal if fractions else _no_fraction,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None


def _integer(digits: str) -> int | Decimal | str:
    return int(digits) if len(digits) < len(_LONG_RUN) else _decimal(digits)


def _decimal(text: str) -> Decimal | str:
    """A number too long or large for any field stays text, for its field to refuse by name."""
    return text if len(text) > 100 or _HUGE_EXPONENT.search(text) else Decimal(text)


def _no_fraction(_: str) -> None:
    raise ValueError("it holds a fraction, which signed JSON writes as text")


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MAX_MEMBERS:
        raise ValueError(f"an object has more than the limit of {MAX_MEMBERS:,} members")
    members = dict(pairs)
    if len(members) < len(pairs):
        check_distinct("key", (key[:120] for key, _ in pairs))
    return members


def framed(domain: Domain, payload: bytes) -> bytes:
    """DSSE's pre-authentication encoding: bytes of one kind can never pass for another."""
    kind = b"bidproof/1/" + domain.encode()
    return b"DSSEv1 %d %b %d %b" % (len(kind), kind, len(payload), payload)


def digest(domain: Domain, payload: bytes) -> str:
    """SHA-256 of the framed payload, in hexadecimal."""
    return hashlib.sha256(framed(domain, payload)).hexdigest()
