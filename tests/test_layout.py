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


def type_names(source: bytes) -> list[str]:
    """A module's public classes and type aliases. An alias is a name in CapWords that the module assigns."""
    names = []
    for node in ast.parse(source).body:
        match node:
            case ast.ClassDef(name=name):
                names.append(name)
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                if name[0].isupper() and not name.isupper():
                    names.append(name)
    return [name for name in names if not name.startswith("_")]


def test_aliases_count_as_types_and_constants_do_not():
    source = (
        b"class Pump: ...\nDay = Annotated[int, Option()]\nRow: TypeAlias = list\nMOST = 3\n_Own = int\nx = 1"
    )
    assert type_names(source) == ["Pump", "Day", "Row"]


def test_no_two_classes_or_type_aliases_share_a_name():
    homes = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for name in type_names(path.read_bytes()):
            homes[name].append(path.relative_to(PACKAGE).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
