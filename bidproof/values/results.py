"""Results that speak of profit in one kind of market, and of cost in another."""

from typing import Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from rules.values.models import Model

_MARK = {"per_kind": True}


def per_kind() -> Any:
    """A field that only some kinds of market have. It is None, and not written, unless given."""
    return Field(default=None, json_schema_extra=dict(_MARK))


class Result(Model):
    """A result whose JSON has only the fields of its own kind of market."""

    @model_serializer(mode="wrap")
    def _own_fields(self, serialize: SerializerFunctionWrapHandler) -> Any:
        fields, given = type(self).model_fields, self.model_fields_set
        return {
            name: value
            for name, value in serialize(self).items()
            if name in given or fields[name].json_schema_extra != _MARK
        }
