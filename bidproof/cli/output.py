"""Writing to the terminal. Users' text is never read as markup or as an escape sequence."""

import codecs
import io
import json
import re
import sys
import time
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rules.values.errors import InputError, RefusedError

if TYPE_CHECKING:
    from rules.values.models import Model

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_FIGURE = re.compile(r"[-+−]?[0-9][0-9,.]*%?|[-–]?")
_WARNED: deque[str] = deque(maxlen=1000)
"""What this command has warned of, for its `--json` and its question before signing."""

_SYMBOLS = {"−": "-", "≥": ">=", "≤": "<=", "·": "*", "×": "x", "…": "...", "–": "-", "’": "'"}


def spell_out_what_cannot_be_shown() -> None:
    """Under a code page such as Windows' cp1252, print `gamma0` for γ₀, and never fail."""
    codecs.register_error("bidproof", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bidproof")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """Our own notation in ASCII. Anything else is escaped, so that two names never look alike."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    if letter in "αβγ":
        return unicodedata.name(letter).split()[-1].lower(), error.start + 1
    if letter in "₀₁₂":
        return str(unicodedata.digit(letter)), error.start + 1
    return _SYMBOLS.get(letter) or ascii(letter)[1:-1], error.start + 1


def plain(text: str) -> str:
    """Text with its control characters spelled out."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def say(text: str = "", *, aside: bool = False) -> None:
    """Print a line: the result on standard output, and anything aside on standard error."""
    print(plain(text), file=sys.stderr if aside else sys.stdout, flush=True)


def emit(result: "Model | dict[str, Any]") -> None:
    """Print the one JSON object that `--json` promises, with any warnings shown so far."""
    data = result if isinstance(result, dict) else result.model_dump(mode="json")
    own = tuple(data.get("warnings") or ())
    if earlier := [warning for warning in _WARNED if not warning.endswith(own)]:
        data = {**data, "warnings": [*earlier, *own]}
    print(json.dumps(data, indent=1 if sys.stdout.isatty() else None, default=str), flush=True)


def warn(warning: str) -> None:
    """Report something that does not stop the command."""
    _WARNED.append(warning)
    say(f"bidproof: warning: {warning}", aside=True)


def wrote(paths: Sequence[Path], *, as_json: bool) -> None:
    """Report the files that a command has written."""
    if as_json:
        emit({"files": paths})
    else:
        say(f"Wrote {', '.join(map(str, paths))}.")


def complain(code: str, message: str, *, as_json: bool) -> None:
    """Report an error."""
    say(f"bidproof: {message}", aside=True)
    if as_json:
        emit({"error": {"code": code, "message": message}})


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, aside: bool = False) -> None:
    """Print aligned columns, figures to the right. Nothing is ever cut off."""
    body = [[plain(str(cell)) for cell in row] for row in rows]
    lines = [list(map(plain, header)), *body]
    for index in range(len(header)):
        width = max(_width(line[index]) for line in lines)
        figures = all(_FIGURE.fullmatch(line[index]) for line in body)
        for line in lines:
            padding = " " * (width - _width(line[index]))
            line[index] = padding + line[index] if figures else line[index] + padding
    rule = ["-" * _width(cell) for cell in lines[0]]
    say("\n".join("  ".join(line).rstrip() for line in (lines[0], rule, *lines[1:])), aside=aside)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def local_time(moment: datetime) -> str:
    """A time in this machine's zone, with its offset."""
    return moment.astimezone().isoformat(sep=" ", timespec="seconds")


def confirm(question: str, *, agreed: bool) -> None:
    """Go on only with the user's consent."""
    if agreed:
        return
    if _WARNED:  # a long table may have pushed them off the screen
        say(f"Read the {len(_WARNED)} warning(s) above first.", aside=True)
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        say(aside=True)
        raise InputError("nothing was signed: nobody answered; add --yes to sign without asking")
    if answer.strip().lower() not in ("y", "yes"):
        raise RefusedError("declined", "nothing was signed")


@contextmanager
def working(first: str) -> Iterator[Callable[[str], None]]:
    """Show long work on standard error: a live line in a terminal, else a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(first)) as status:
            yield lambda text: status.update(Text(plain(text)))
        return
    shown = time.monotonic()

    def now_and_then(text: str) -> None:
        nonlocal shown
        if time.monotonic() - shown > 5:
            shown = time.monotonic()
            say(text, aside=True)

    yield now_and_then
