"""--help and usage errors in the language in force. Typer words them in English only.

Help is written in English where its flag stands, and is translated when it is shown. Only Typer's public names are
used, since some of its releases carry Click inside them and others import it.
"""

import copy
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from planner.commands.terminal import tell
from planner.text.language import LANGUAGES, current_language, set_language, translate
from planner.text.library_wording import reworded
from planner.text.messages import _, label

_METAVAR_WORD = re.compile(r"\b[A-Z]{2,}(?:=[A-Z]{2,})?\b")
"""Such as STATION or FIELD=UNIT. A single letter is a symbol."""
_UsageError: Any = typer.BadParameter.__base__
_ERRORS = (
    label("Missing argument {name}."),
    label("Missing option {name}."),
    label("Missing command."),
    label("No such command {name}. Did you mean {nearest}?"),
    label("No such command {name}."),
    label("No such option: {name} (Possible options: {nearest})"),
    label("No such option: {name}"),
    label("Got unexpected extra argument(s) ({words})"),
    label("Option {name} requires an argument."),
    label("Option {name} does not take a value."),
    label("Invalid value for {name}: Input should be a valid integer, unable to parse string as an integer"),
    label("Invalid value for {name}: Input should be a valid number, unable to parse string as a number"),
    label("Invalid value for {name}: Input should be greater than or equal to {limit}"),
    label("Invalid value for {name}: Input should be less than or equal to {limit}"),
    label("Invalid value for {name}: Path {path} is not readable."),
    label("Invalid value for {name}: {cause}"),
)
_REMARKS = (label("required"), label("default: {value}"))
_VALUE_KINDS = {"int": label("integer"), "float": label("number"), "path": label("path")}


def help_texts(command: Any) -> Iterator[str]:
    """All that a command's help takes from the catalogues, for the check that none is missing."""
    yield from filter(None, [_summary(command), *(parameter.help for parameter in command.params)])
    for parameter in command.params:
        yield from _METAVAR_WORD.findall(parameter.metavar or "")
    for inner in getattr(command, "commands", {}).values():
        yield from help_texts(inner)


def _summary(command: Any) -> str:
    return inspect.cleandoc(command.help or "")


def _metavars(text: str) -> str:
    return _METAVAR_WORD.sub(lambda word: translate(word[0]), text)


def _row(parameter: Any, context: Any) -> tuple[str, str] | None:
    """Typer's own row. Without the help, its second cell holds only the remarks: [default: 60; required]."""
    bare = copy.copy(parameter)
    bare.help = None
    if not (record := bare.get_help_record(context)):
        return None
    name = re.sub(r"<(\w+)[^>]*>", lambda kind: f"<{_VALUE_KINDS.get(kind[1], _('text'))}>", record[0])
    remarks = "; ".join(reworded(remark, _REMARKS) for remark in record[1][1:-1].split("; "))
    # Typer adds --help by itself.
    explanation = (
        _("Show this message and exit.") if "--help" in parameter.opts else translate(parameter.help or "")
    )
    return _metavars(name), f"{explanation}  [{remarks}]" if remarks else explanation


def _write_usage(command: Any, context: Any, formatter: Any) -> None:
    own = {"[OPTIONS]": _("[OPTIONS]"), "COMMAND [ARGS]...": _("COMMAND [ARGS]...")}
    pieces = (own.get(piece) or _metavars(piece) for piece in command.collect_usage_pieces(context))
    formatter.write_usage(context.command_path, " ".join(pieces), _("Usage:") + " ")


def _write_help(command: Any, context: Any, formatter: Any) -> None:
    def rows(kind: str) -> list[tuple[str, str]]:
        parameters = (each for each in command.get_params(context) if each.param_type_name == kind)
        return [row for each in parameters if (row := _row(each, context))]

    _write_usage(command, context, formatter)
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(translate(_summary(command)))
    commands = [
        (name, translate(_summary(inner))) for name, inner in getattr(command, "commands", {}).items()
    ]
    for title, listed in (
        (_("Arguments"), rows("argument")),
        (_("Options"), rows("option")),
        (_("Commands"), commands),
    ):
        if listed:
            with formatter.section(title):
                formatter.write_dl(listed)


def _in_language(english: Callable[[Any, Any], None], command: Any, context: Any, formatter: Any) -> None:
    if current_language() == "en":
        english(context, formatter)
    else:
        _write_help(command, context, formatter)


@contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except _UsageError as error:
        if current_language() == "en":
            raise
        if context := error.ctx:
            formatter = context.make_formatter()
            _write_usage(context.command, context, formatter)
            tell(formatter.getvalue() + _("For help: {command}", command=_help_command(context)) + "\n")
        english = error.format_message()
        if getattr(error, "param", None) and error.param.param_type_name == "argument":
            english = english.replace(error.param.metavar or "", _metavars(error.param.metavar or ""), 1)
        tell(_("Error: {cause}", cause=reworded(english, _ERRORS)))
        raise typer.Exit(error.exit_code) from None


def _help_command(context: Any) -> str:
    return f"{context.command_path} --help --lang {current_language()}"


class TranslatedCommand(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _in_language(super().format_help, self, ctx, formatter)


class TranslatedGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _in_language(super().format_help, self, ctx, formatter)

    def make_context(self, info_name: str | None, args: list[str], parent: Any = None, **extra: Any) -> Any:
        language = _asked_language(args)
        set_language(language if language in LANGUAGES else "en")
        with _translated_errors():
            return super().make_context(info_name, args, parent, **extra)

    def invoke(self, ctx: Any) -> Any:
        with _translated_errors():
            return super().invoke(ctx)


def _asked_language(words: Sequence[str]) -> str:
    """The last --lang on the line. Help and usage errors come before Typer has read it.

    >>> _asked_language(["plan", "--help", "--lang=ru"]), _asked_language(["marking", "--", "--lang", "uz"])
    ('ru', '')
    """
    language = ""
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word == "--":
            break
        if word.partition("=")[0] == "--lang":
            language = word.partition("=")[2] or following
    return language
