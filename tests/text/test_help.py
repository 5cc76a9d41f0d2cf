"""--help and usage errors in Russian and Uzbek."""

import re
from typing import Annotated

import pytest
import typer
from typer.main import get_command

from planner.cli import app
from planner.commands.help import help_texts
from tests.commands import pumpplan

COMMANDS = list(get_command(app).commands)
TYPERS_WORDS = (
    r"\b(Usage|Options|OPTIONS|Arguments|Commands|ARGS|default|required|Show|Error|Try|int|str|float|path)\b"
)


@pytest.mark.parametrize("language", ["uz", "ru"])
@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_has_every_flag_and_none_of_the_english(command, language):
    english, translated = (pumpplan(*command, "--help", "--lang", each) for each in ("en", language))
    assert translated.status == 0
    flags = [re.findall(r"(?m)^  (--[\w-]+)", each.out) for each in (english, translated)]
    assert flags[0] == flags[1] != []
    assert re.findall(TYPERS_WORDS, translated.out) == []
    shown = " ".join(translated.out.split())
    assert [text for text in help_texts(get_command(app)) if " " in text and text in shown] == []


@pytest.mark.parametrize(
    "line",
    [
        "heads --help --lang ru",
        "heads --lang=ru --help",
        "--lang ru heads --help",
        "--lang uz heads --help --lang ru",
    ],
)
def test_the_language_may_stand_anywhere_on_the_line(line):
    shown = " ".join(pumpplan(*line.split()).out.split())
    assert shown.startswith("Использование: pumpplan heads [ПАРАМЕТРЫ]")
    assert "или файл станции. [обязательно]" in shown


def test_the_language_before_a_commands_name_is_that_of_its_answer():
    before, after = pumpplan("--lang", "uz", "pump-test"), pumpplan("pump-test", "--lang", "uz")
    assert "Eng yuqori FIK" in before.out
    assert before == after


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("", "Не указана команда."),
        ("pln", "Команды 'pln' нет. Может быть, 'plan'?"),
        ("zzz", "Команды 'zzz' нет."),
        ("heads", "Не задан аргумент 'ТАБЛИЦА'."),
        ("duty", "Не задан параметр '--lift'."),
        ("heads a b", "Лишние аргументы: b"),
        ("heads a --zzzzzz", "Параметра --zzzzzz нет."),
        ("heads a --shet 1", "Параметра --shet нет. Похожие: "),
        ("heads a --count", "После '--count' нужно значение."),
        ("heads a --json=1", "Параметр '--json' задаётся без значения."),
        ("heads a --count x", "Для '--count' нужно целое число."),
        ("heads a --count 0", "Значение '--count' должно быть не меньше 1."),
        ("heads a --count 999", "Значение '--count' должно быть не больше 200."),
        ("duty --lift 10,5", "Для '--lift' нужно число. Дробную часть отделяйте точкой."),
    ],
)
def test_a_usage_error_is_worded_in_the_language_asked_for(line, told):
    refused = pumpplan("--lang", "ru", *line.split())
    assert (refused.status, refused.out) == (2, "")
    assert f"Ошибка: {told}" in refused.err
    assert re.findall(TYPERS_WORDS, refused.err) == []


def test_an_unknown_language_is_refused_in_english():
    refused = pumpplan("plan", "--lang", "de")
    assert refused.status == 2
    assert "choose from en, uz, ru" in refused.err


def test_a_new_flag_asks_for_its_translations_without_being_marked():
    new = typer.Typer(add_completion=False)

    @new.command()
    def flush(depth: Annotated[float, typer.Option(metavar="DEPTH", help="Of the silt.")] = 0):
        """Flush the forebay."""

    assert set(help_texts(get_command(new))) == {"Flush the forebay.", "Of the silt.", "DEPTH"}
