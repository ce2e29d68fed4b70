"""What reading a document may cost: how many values it has, and how many faults are collected.

A byte limit is not enough, since two bytes of JSON can become a value and then a fault, which
together take a kilobyte. So values are counted before any is made, and every list and mapping of
every model stops at its first faults.
"""

from collections.abc import Callable
from itertools import islice
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import PydanticCustomError, core_schema

from rules.values.errors import InputError

# A valid statement spends at least 8 bytes on a value and 16 on a list or object, and has at most
# 32 MiB. An object's keys are at most a market's items, or a supplier's bids.
MAX_VALUES = 2**22
MAX_CONTAINERS = 2**21
MAX_MEMBERS = 100_000
MOST_FAULTS = 50
_CHUNK = 2**20
_BUILT_IN = frozenset(get_args(core_schema.ErrorType))


def check_values(data: bytes) -> None:
    """Refuse JSON that has too many values, in time that is linear and without parsing it."""
    if len(data) <= MAX_CONTAINERS:
        return
    most_values = max(MAX_VALUES, len(data) // 16)
    most_containers = max(MAX_CONTAINERS, len(data) // 64)
    data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    commas = containers = quoted = 0
    for start in range(0, len(data), _CHUNK):
        parts = data[start : start + _CHUNK].split(b'"')
        outside = b"".join(parts[quoted::2])
        quoted = (quoted + len(parts) - 1) % 2
        commas += outside.count(b",")
        containers += outside.count(b"[") + outside.count(b"{")
        if commas + containers > most_values:
            raise InputError(f"the JSON has more than the limit of {most_values:,} values")
        if containers > most_containers:
            raise InputError(
                f"the JSON has more than the limit of {most_containers:,} lists and objects"
            )


def stopping_early(schema: Any) -> Any:
    """A field's core schema, with each collection in it made to stop at its first faults.

    Signed bytes stop at the very first. What people write gets up to MOST_FAULTS. A model within
    the field has seen to its own fields.
    """
    if isinstance(schema, list | tuple):
        return type(schema)(map(stopping_early, schema))
    if not isinstance(schema, dict) or schema.get("type") in ("model", "json-or-python"):
        return schema
    inner = ("schema", "items_schema", "values_schema", "choices", "steps")
    schema = schema | {key: stopping_early(schema[key]) for key in inner if key in schema}
    if schema.get("type") not in ("list", "tuple", "set", "frozenset", "dict"):
        return schema
    if schema["type"] == "tuple" and schema.get("variadic_item_index") != 0:
        return schema  # of a fixed length
    reference = schema.pop("ref", None)
    schema["fail_fast"] = True
    resuming = core_schema.no_info_wrap_validator_function(_resuming, schema)
    return core_schema.json_or_python_schema(schema, resuming, ref=reference)


def _resuming(value: Any, validate: Callable[[Any], Any]) -> Any:
    """Validate a collection that stops at a bad member, and go on after it a few times."""
    try:
        return validate(value)
    except ValidationError as error:
        found: list[Any] = error.errors(include_url=False)[:MOST_FAULTS]
    is_mapping = isinstance(value, dict)
    latest = found if is_mapping or isinstance(value, list | tuple) else []
    while latest and latest[0]["loc"] and len(found) < MOST_FAULTS:
        bad = latest[0]["loc"][0]
        start = 1 + (next((n for n, k in enumerate(value) if k == bad), -1) if is_mapping else bad)
        if not 0 < start < len(value):
            break
        try:
            validate(dict(islice(value.items(), start, None)) if is_mapping else value[start:])
            break
        except ValidationError as error:
            latest = [fault for fault in error.errors(include_url=False) if fault["loc"]]
        for fault in () if is_mapping else latest:
            fault["loc"] = (fault["loc"][0] + start, *fault["loc"][1:])
        found += latest
    for fault in found:
        if fault["type"] not in _BUILT_IN:
            fault["type"] = PydanticCustomError(fault["type"], fault["msg"])
    raise ValidationError.from_exception_data("collection", found[:MOST_FAULTS])
