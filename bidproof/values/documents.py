"""JSON files, in whatever Unicode encoding they were saved."""

import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ledger.disk.files import decoded, read_bytes, within, write_file
from rules.values.encoding import read_json
from rules.values.errors import InputError
from rules.values.models import Model, explain

MAX_FILE_BYTES = 32 * 2**20
M = TypeVar("M", bound=Model)


def document_of(data: bytes, name: Path | str) -> dict[str, Any]:
    """The JSON object in a file's bytes."""
    text = decoded(data, name).rstrip().removesuffix("\x1a")  # which old DOS tools append
    with within(name):
        if not text:
            raise InputError("is empty")
        document = read_json(text)
        if not isinstance(document, dict):
            raise InputError("must hold one JSON object")
    return document


def read_document(path: Path, limit: int = MAX_FILE_BYTES) -> dict[str, Any]:
    """The JSON object in a file."""
    return document_of(read_bytes(path, limit), path)


def validated(model: type[M], data: object, name: Path | str | None = None) -> M:
    """The model of some data, or an InputError with the place and cause of each fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        prefix = f"{name}: " if name else ""
        raise InputError("\n".join(prefix + x for x in explain(error).split("\n"))) from None


def write_document(path: Path, document: Model | dict[str, Any], *, private: bool = False) -> None:
    """Write JSON for people to read."""
    data = document.model_dump(mode="json") if isinstance(document, Model) else document
    text = json.dumps(data, indent=1, ensure_ascii=False) + "\n"
    write_file(path, text.encode(), private=private)
