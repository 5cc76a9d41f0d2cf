"""A result is laid out once, as a `Document` of these blocks. Each renderer draws any document.

The renderers are `terminal`, `html` and `workbook` here, and `planner.ui.document` for a page.
"""

from planner.documents.blocks import (
    Alternatives,
    Attachment,
    Block,
    Bullets,
    Chart,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Verbatim,
    Warnings,
)
from planner.documents.table import Column, Table
from planner.documents.working import Step, Sum, worked

__all__ = [
    "Alternatives",
    "Attachment",
    "Block",
    "Bullets",
    "Chart",
    "Column",
    "Detail",
    "Document",
    "Figure",
    "Plot",
    "Remark",
    "Section",
    "Step",
    "Sum",
    "Table",
    "Verbatim",
    "Warnings",
    "worked",
]
