"""What keeps the code in its shape, beyond import-linter's order."""

import ast
from collections import defaultdict
from pathlib import Path
from pkgutil import resolve_name

import planner
from planner.contents import CONTENTS

PACKAGE = Path(planner.__file__).parent


def test_every_command_and_page_is_in_the_one_list_and_can_be_called():
    named = [name for entry in CONTENTS for name in (*entry.commands, entry.page, entry.chapters) if name]
    assert all(callable(resolve_name(name)) for name in named)
    pages = {f"planner.ui.views.{path.stem}:render" for path in (PACKAGE / "ui" / "views").glob("[a-z]*.py")}
    assert pages <= set(named)


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(path.relative_to(PACKAGE).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
