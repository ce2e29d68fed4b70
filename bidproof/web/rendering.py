"""Filling templates. Everything is escaped unless a template says otherwise."""

import base64
import hashlib
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bidproof.values import figures
from rules.auction.stages import moment

STATIC = Path(__file__).parent / "static"

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_FIGURES = ("money", "exact", "rough", "percent", "proved_gap", "threshold")
_ENVIRONMENT.filters.update({name: getattr(figures, name) for name in _FIGURES})
_ENVIRONMENT.filters.update(moment=moment)


def static_names() -> list[str]:
    """The pages' files, each by its path in their folder."""
    return [path.relative_to(STATIC).as_posix() for path in STATIC.rglob("*") if path.is_file()]


def render(template: str, **values: object) -> str:
    """A page, or a part of one."""
    return _ENVIRONMENT.get_template(template).render(values)


def render_alone(template: str, **values: object) -> str:
    """A page that is one file: its style is inside it, and its policy allows nothing else."""
    style = (STATIC / "style.css").read_text(encoding="utf-8")
    style_hash = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return render(template, style=style, style_hash=style_hash, **values)
