"""Print, as .po entries, the texts that lack a translation: python scripts/translations.py ru [PATH ...]"""

import sys
from collections.abc import Iterable
from pathlib import Path

from babel.messages.extract import extract_from_file
from babel.messages.pofile import escape, read_po

PACKAGE = Path(__file__).parent.parent / "planner"
KEYWORDS = {"_": None, "label": None, "msg": (2,)}
METHODS = {".py": "python", ".html": "jinja2.ext:babel_extract"}


def source_texts(paths: Iterable[Path] = (PACKAGE,)) -> dict[str, Path]:
    """Every text marked for translation, with a file that uses it."""
    files = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return {
        text: file
        for file in files
        if file.suffix in METHODS
        for _line, text, _comments, _context in extract_from_file(METHODS[file.suffix], file, KEYWORDS)
        if isinstance(text, str)
    }


def translations(language: str) -> list[tuple[str, str, Path]]:
    """Every entry of the language's catalogues: the text, its translation and the catalogue."""
    entries = []
    for path in sorted((PACKAGE / "locale" / language).glob("*.po")):
        with path.open("rb") as file:
            entries += [(str(entry.id), str(entry.string), path) for entry in read_po(file) if entry.id]
    return entries


if __name__ == "__main__":
    done = {text for text, translated, _path in translations(sys.argv[1]) if translated}
    for wanted in source_texts([Path(path) for path in sys.argv[2:]] or [PACKAGE]):
        if wanted not in done:
            print(f'msgid {escape(wanted)}\nmsgstr ""\n')
