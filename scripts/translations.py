"""Keep the catalogues in step with the source.

python scripts/translations.py ru    print, as .po entries, the texts that lack a translation
python scripts/translations.py file  move each entry to its subject's catalogue, and drop the unused ones
"""

import ast
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from babel.messages.extract import extract_from_file
from babel.messages.pofile import escape, read_po

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "planner"
LOCALE = PACKAGE / "text" / "locale"
TEXT_ARGUMENT = {"_": 0, "label": 0, "msg": 1, "urgent": 1, "assumed": 1}
COMMON, HELP = "common", "help"
_HEADER = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n'


def texts_of(file: Path) -> Iterator[str]:
    if file.suffix == ".py":
        # Babel's own scan of Python warns of every f-string among a message's values.
        for node in ast.walk(ast.parse(file.read_bytes())):
            if (
                isinstance(node, ast.Call)
                and isinstance(node.func, ast.Name)
                and node.func.id in TEXT_ARGUMENT
            ):
                text = node.args[TEXT_ARGUMENT[node.func.id]]
                if isinstance(text, ast.JoinedStr):
                    raise ValueError(f"{file}:{node.lineno}: an f-string cannot be translated")
                if isinstance(text, ast.Constant):
                    yield str(text.value)
    elif file.suffix == ".html":
        found = extract_from_file("jinja2.ext:babel_extract", file)
        yield from (str(entry[1] if isinstance(entry[1], str) else entry[1][0]) for entry in found)
    elif file.name in ("station.toml", "cascade.toml"):
        yield tomllib.loads(file.read_text("utf-8"))["notes"]


def subject_of(file: Path) -> str:
    """Its folder in the package. A study's command and page go with the study, and the examples with the station."""
    if not file.is_relative_to(PACKAGE):
        return "station"
    folder, *inner = file.relative_to(PACKAGE).with_suffix("").parts
    if (folder, file.stem) == ("commands", HELP):
        return HELP
    if folder == "studies" and len(inner) > 1:
        return inner[0]
    if folder in ("commands", "ui") and (PACKAGE / "studies" / file.stem).is_dir():
        return file.stem
    return folder if inner and folder != "studies" else COMMON


def command_line_help() -> Iterator[str]:
    """Taken from the commands as Typer builds them, so that no flag's help needs marking."""
    from typer.main import get_command

    from planner.cli import app
    from planner.commands.help import help_texts

    return help_texts(get_command(app))


def source_texts() -> dict[str, str]:
    """Every text marked for translation, the commands' help and the examples' notes, each with its subject."""
    subjects = defaultdict(set, {text: {HELP} for text in command_line_help()})
    for file in (*sorted(PACKAGE.rglob("*")), *sorted((ROOT / "data").rglob("*"))):
        for text in texts_of(file):
            subjects[text].add(subject_of(file))
    return {text: found.pop() if len(found) == 1 else COMMON for text, found in subjects.items()}


def translations(language: str) -> list[tuple[str, str, Path]]:
    """Every entry of the language's catalogues: the text, its translation and the catalogue."""
    entries = []
    for path in sorted((LOCALE / language).glob("*.po")):
        with path.open("rb") as file:
            entries += [(str(entry.id), str(entry.string), path) for entry in read_po(file) if entry.id]
    return entries


def _entry(text: str, translated: str = "") -> str:
    return f"msgid {escape(text)}\nmsgstr {escape(translated)}\n"


def file_by_subject(language: str, texts: dict[str, str]) -> None:
    known = {text: translated for text, translated, _path in translations(language) if translated}
    catalogues: dict[Path, list[str]] = defaultdict(lambda: [_HEADER])
    for text in sorted(texts.keys() & known.keys()):
        catalogues[LOCALE / language / f"{texts[text]}.po"].append(_entry(text, known[text]))
    for path, entries in catalogues.items():
        path.write_text("\n".join(entries), "utf-8", newline="\n")
    for path in set((LOCALE / language).glob("*.po")) - set(catalogues):
        path.unlink()


if __name__ == "__main__":
    # This checkout's commands, and not those of an installed copy.
    sys.path.insert(0, str(ROOT))
    wanted = source_texts()
    if sys.argv[1:] == ["file"]:
        for folder in LOCALE.iterdir():
            file_by_subject(folder.name, wanted)
    elif len(sys.argv) == 2:
        done = {text for text, translated, _path in translations(sys.argv[1]) if translated}
        print("\n".join(_entry(text) for text in wanted if text not in done))
    else:
        sys.exit(__doc__)
