"""A document as text for a terminal. It has no charts and no detail, and its warnings are left to the caller."""

import io
import re
from collections.abc import Iterable, Iterator

import rich.box
import rich.console
import rich.table
import rich.text

from planner.documents.blocks import (
    Alternatives,
    Answer,
    Block,
    Bullets,
    Detail,
    Document,
    Figure,
    Headline,
    Remark,
    Section,
    Verbatim,
    inside,
)
from planner.documents.table import Table
from planner.documents.working import Step
from planner.text.messages import Message, _, printable


def terminal_text(document: Document) -> str:
    lines = [str(document.subtitle), *_lines(document.flow())]
    return re.sub(r"\n{3,}", "\n\n", printable("\n".join(lines))).strip("\n")


def _lines(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Detail():
                pass
            case Section() | Document():
                if lines := list(_lines(inside(block))):
                    yield from ("", str(block.title), *lines)
            case Alternatives():
                yield from _lines(inside(block))
            case _:
                yield from _plain(block)


def _plain(block: Block) -> Iterator[str]:
    match block:
        case str() | Message():
            yield str(block)
        case Answer() | Remark():
            yield str(block.text)
        case Headline():
            yield from map(_figure, block.figures)
        case Bullets():
            yield from (f"- {item}" for item in block.items)
        case Verbatim():
            yield f"  {block.name}: {block.text}" if block.name else f"  {block.text}"
        case Step():
            yield f"  {block.title}:  {block.line}"
        case Table():
            yield _table(block)


def _figure(figure: Figure) -> str:
    line = f"  {figure.title}: {figure.text(figure.value)}"
    if figure.base is None:
        return line
    return f"{line}  {figure.change}  {_('Base case: {value}', value=figure.text(figure.base))}"


def _table(table: Table) -> str:
    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns:
        header = column.header.replace(", ", ",\n") if column.spec else column.header
        side: rich.console.JustifyMethod = "right" if column.spec else "left"
        drawn.add_column(rich.text.Text(printable(header)), justify=side, overflow="fold")
    for row in table.texts():
        drawn.add_row(*(rich.text.Text(printable(cell)) for cell in row))
    text = io.StringIO()
    # A number cut to fit a narrow window would read as another number.
    rich.console.Console(file=text, width=400, color_system=None, legacy_windows=False).print(drawn)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
