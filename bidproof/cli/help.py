"""What `--help` and `bidproof help` print: a few commands first, and the rest by who uses them."""

import inspect
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

from bidproof.cli import (
    admissions,
    auditors,
    buyers,
    every_party,
    opening,
    operators,
    studies,
    suppliers,
)
from bidproof.cli.output import say
from rules.values.errors import InputError

FIRST = {
    "serve": "Start the server. Everyone then works in a browser.",
    "demo": "Play a whole auction, check it, and write its report.",
    "init": "Write a workbook in which to describe your tender.",
    "solve": "Find the best award for quotes that you already have.",
    "audit": "Check that an auction kept its rules.",
    "verify": "Check a proof, such as that no award is better.",
}
ROLES = {
    "quotes": ("init", "sheet", "solve", "what-if", "convert"),
    "buyers": (
        *opening.COMMANDS,
        *admissions.COMMANDS,
        *buyers.COMMANDS,
        *("buyer-agent", "advise", "orders", "ocds"),
    ),
    "suppliers": (*suppliers.COMMANDS, "sheet", "read-bids", "supplier-agent"),
    "auditors": (*auditors.COMMANDS, "join", "auditor-agent"),
    "everyone": tuple(every_party.COMMANDS),
    "hosts": tuple(operators.COMMANDS),
    "studies": ("demo", "simulate", *studies.COMMANDS),
}
_VALUES = {Path: "PATH", int: "NUMBER", float: "NUMBER"}
_EXIT_STATUS = (
    "Exit status: 0 success, 1 a failed check or a refusal, 2 unusable input, "
    "3 the store or server did not answer."
)


class Overview(TyperGroup):
    """The `bidproof` command itself. Typer's contexts and formatters have no public types."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Print the few commands that most people need, and only the names of the others."""
        formatter.write_usage(ctx.command_path, "COMMAND [OPTIONS]")
        _paragraph(formatter, self.help or "")
        _section(formatter, "Start here", list(FIRST.items()))
        names = [(role, ", ".join(commands)) for role, commands in ROLES.items()]
        _section(formatter, "All the commands, by group", names)
        more = [
            ("bidproof help buyers", "What each command of a group does. Also: help all"),
            ("bidproof help solve", "One command and its options, as with solve --help"),
            ("bidproof --version", "The version"),
        ]
        _section(formatter, "More help", more)
        _print(formatter)


class Command(TyperCommand):
    """One of the commands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Print what it does and what it takes, with what is required first."""
        assert self.callback is not None
        hints = get_type_hints(inspect.unwrap(self.callback))
        taken: list[Any] = [one for one in self.params if not getattr(one, "hidden", False)]
        arguments = [one for one in taken if one.param_type_name == "argument"]
        required = [one for one in taken if one.required and one not in arguments]
        usage = [_typed(one, hints[one.name]) for one in arguments + required]
        formatter.write_usage(ctx.command_path, " ".join([*usage, "[OPTIONS]"]))
        _paragraph(formatter, inspect.cleandoc(self.help or ""))
        for title, group in (
            ("Required", [one for one in taken if one.required]),
            ("Optional", [one for one in taken if not one.required]),
        ):
            _section(formatter, title, [(_typed(x, hints[x.name]), _meaning(x)) for x in group])
        _print(formatter)


def show_help(
    context: typer.Context,
    topic: Annotated[
        str | None,
        typer.Argument(metavar="[TOPIC]", help=f"A command, all, or one of: {', '.join(ROLES)}."),
    ] = None,
) -> None:
    """Explain one command, or list what each command of a group does."""
    root: Any = context.find_root()
    commands, formatter = root.command.commands, root.make_formatter()
    if topic is None:
        root.command.format_help(root, formatter)
    elif topic in commands:
        own = type(context)(commands[topic], info_name=topic, parent=root)
        commands[topic].format_help(own, formatter)
    elif topic == "all":
        for role, names in ROLES.items():
            _section(formatter, role.capitalize(), _summaries(commands, names))
        _paragraph(formatter, _EXIT_STATUS)
        _print(formatter)
    elif topic in ROLES:
        _section(formatter, topic.capitalize(), _summaries(commands, ROLES[topic]))
        _print(formatter)
    else:
        from rules.values.models import unknown

        raise InputError(unknown("topic", topic, [*ROLES, "all", *commands]))


def _summaries(commands: Mapping[str, Any], names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, commands[name].help.partition("\n")[0]) for name in names]


def _typed(parameter: Any, hint: Any) -> str:
    """A parameter as it is typed, such as `--out PATH`. A flag takes no value."""
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name.upper())
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    while get_args(hint):
        hint = get_args(hint)[0]
    return flags if hint is bool else f"{flags} {parameter.metavar or _VALUES.get(hint, 'TEXT')}"


def _meaning(parameter: Any) -> str:
    sentences, default = [parameter.help or ""], parameter.default
    if default is True:
        sentences.append(f"Default: {parameter.opts[0]}.")
    elif default is not None and default is not False and not parameter.required:
        sentences.append(f"Default: {default}.")
    if parameter.envvar:
        sentences.append(f"Or set {parameter.envvar}.")
    return " ".join(sentences).strip()


def _paragraph(formatter: Any, text: str) -> None:
    formatter.write_paragraph()
    formatter.write_text(text)


def _section(formatter: Any, title: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(title):
            formatter.write_dl(rows)


def _print(formatter: Any) -> None:
    """Through `say`, which spells out what the terminal cannot show. Typer then prints nothing."""
    say(formatter.getvalue().rstrip())
    formatter.buffer.clear()
