"""Print, as .po entries, the texts that lack a translation: python scripts/translations.py ru [PATH ...]"""

import ast
import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages.extract import extract_from_file
from babel.messages.pofile import escape, read_po

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "planner"
TEXT_ARGUMENT = {"_": 0, "label": 0, "msg": 1, "urgent": 1, "assumed": 1}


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
        yield from (str(found[1]) for found in extract_from_file("jinja2.ext:babel_extract", file))
    elif file.name == "station.toml":
        yield tomllib.loads(file.read_text("utf-8"))["notes"]


def source_texts(paths: Iterable[Path] = (PACKAGE, ROOT / "data")) -> dict[str, Path]:
    """Every text marked for translation, and the examples' notes, each with a file that uses it."""
    files = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return {text: file for file in files for text in texts_of(file)}


def translations(language: str) -> list[tuple[str, str, Path]]:
    """Every entry of the language's catalogues: the text, its translation and the catalogue."""
    entries = []
    for path in sorted((PACKAGE / "text" / "locale" / language).glob("*.po")):
        with path.open("rb") as file:
            entries += [(str(entry.id), str(entry.string), path) for entry in read_po(file) if entry.id]
    return entries


if __name__ == "__main__":
    done = {text for text, translated, _path in translations(sys.argv[1]) if translated}
    for wanted in source_texts(map(Path, sys.argv[2:])) if sys.argv[2:] else source_texts():
        if wanted not in done:
            print(f'msgid {escape(wanted)}\nmsgstr ""\n')
