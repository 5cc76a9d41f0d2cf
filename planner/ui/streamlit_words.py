"""Streamlit's own words, such as those of the upload box, in the language in force.

Streamlit has no setting for them, so a script rewords them in the browser. It changes only whole texts that it knows,
and only inside Streamlit's own parts. Where a release words one otherwise, that one stays in English.
"""

import json
from itertools import count
from pathlib import Path

import streamlit as st

from planner.text.language import has_decimal_comma
from planner.text.library_wording import filled_in, wording_pattern
from planner.text.messages import label

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")
_WORDS = {
    '[data-testid="stFileUploaderDropzone"]': (
        label("Upload"),
        label("Drag and drop a file here"),
        label("Drag and drop files here"),
        label("{size}MB per file"),
    ),
    '[data-testid="stFileUploaderDropzone"], [role="tooltip"]': (
        label("File must be {size}MB or smaller."),
        label("{kind} files are not allowed."),
        label("Only one file is allowed."),
    ),
    '[data-testid="InputInstructions"]': (
        label("Press {keys} to apply"),
        label("Press {keys} to submit form"),
    ),
    '[role="listbox"]': (label("No results"), label("Select all")),
    "input[placeholder]": (label("Choose an option"), label("Choose options"), label("No options to select")),
    '[role="tooltip"], [data-testid="stElementToolbar"]': (
        label("Fullscreen"),
        label("Close fullscreen"),
        label("Search"),
        label("Add row"),
        label("Delete row(s)"),
        label("Clear selection"),
        label("Show/hide columns"),
        label("Show data"),
        label("Show chart"),
        label("Download as PNG"),
        label("Copy to clipboard"),
    ),
    '[data-testid="stDataFrameColumnMenu"]': (
        label("Sort ascending"),
        label("Sort descending"),
        label("Autosize"),
        label("Pin column"),
        label("Unpin column"),
        label("Hide column"),
    ),
    '[data-testid="stMainMenuPopover"]': (
        label("System"),
        label("Light"),
        label("Dark"),
        label("Print"),
        label("Record screen"),
    ),
    '[data-testid="stSidebarNavViewButton"]': (label("View less"), label("View {count} more")),
    '[data-testid="stStatusWidget"], [data-testid="stConnectionStatus"]': (
        label("Stop"),
        label("Connecting"),
    ),
    '[role="dialog"]': (
        label("Connection error"),
        label(
            "Is Streamlit still running? If you accidentally stopped Streamlit, just restart it in your terminal:"
        ),
        label("Streamlit server is not responding. Are you connected to the internet?"),
        label("Page not found"),
    ),
}
_FIGURES = '[data-testid="stSliderThumbValue"], [data-testid="stSliderTickBar"], [data-testid="stFileChip"]'


def translate_streamlit() -> None:
    """Call it on every run, in a place where an empty element does no harm."""
    rules = [
        (place, wording_pattern(wording), filled_in(wording, (f"${group}" for group in count(1))))
        for place, wordings in _WORDS.items()
        for wording in wordings
    ]
    rules.append(('[role="dialog"] code', r"^streamlit run yourscript\.py$", "pumpplan app"))
    if has_decimal_comma():
        rules.append((_FIGURES, r"^([-+]?\d+)\.(\d+\D*)$", "$1,$2"))
    script = _SCRIPT.replace("RULES", json.dumps(rules).replace("<", r"\u003c"))
    st.html(f"<script>{script}</script>", width="content", unsafe_allow_javascript=True)
