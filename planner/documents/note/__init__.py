"""Calculation notes: sections of text, steps, tables and charts, set as one HTML page for A4."""

from planner.documents.note.blocks import Block, Bullets, Section, Subheading, Warnings
from planner.documents.note.page import render_note

__all__ = ["Block", "Bullets", "Section", "Subheading", "Warnings", "render_note"]
