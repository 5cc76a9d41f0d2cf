"""The passport's file, and of several pages the one with the curves."""

from functools import partial

import streamlit as st

from planner.disk import MAX_FILE_MB
from planner.studies.tracing.picture import MAX_MEGAPIXELS, page_count, read_picture
from planner.text.messages import InputError, _, faults_at
from planner.ui.page_inputs import PageNumbers
from planner.ui.parts import show_faults
from planner.ui.session_results import remembered

# Streamlit turns a file away in the browser, and tells why only in a tooltip. The server still has the file before it.
_STYLE = """<style>
.st-key-tracer:not(:has([data-testid="stFileChipIconError"])) :has(> .st-key-tracing_turned_away),
.st-key-tracer:has([data-testid="stFileChipIconError"]) :has(> .st-key-tracing_faults) { display: none }
</style>"""


def picture_input() -> bytes | None:
    """The picture, once one is chosen. Any kind of file is let in, so that the reader can say what is wrong."""
    file = st.file_uploader(
        _("A photo, a scan or a PDF of the pump's curves"), key="tracing:file", max_upload_size=MAX_FILE_MB
    )
    st.caption(
        _(
            "Up to {size} MB and {pixels} million pixels. Lay the sheet flat, and have the whole chart in the photo.",
            size=MAX_FILE_MB,
            pixels=MAX_MEGAPIXELS,
        )
    )
    st.html(_STYLE)
    st.container(key="tracing_turned_away").error(
        _(
            "The file in red was not taken. If it is over {size} MB, photograph or scan the sheet at a lower "
            "resolution.",
            size=MAX_FILE_MB,
        )
    )
    if file is None:
        return None
    try:
        with faults_at(file.name):
            content = file.getvalue()
            pages = page_count(content)
            return read_picture(content) if pages == 1 else _chosen_page(content, pages, file.file_id)
    except InputError as error:
        with st.container(key="tracing_faults"):
            show_faults(error.messages)
        return None


def _chosen_page(content: bytes, pages: int, upload: str) -> bytes | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title, key = _("Page, of {pages}", pages=pages), f"tracing:page:{upload}"
        page = int(PageNumbers().ask_whole(title, key, (1, pages), 1))
        for name, other in ((_("Previous page"), page - 1), (_("Next page"), page + 1)):
            turn = partial(st.session_state.__setitem__, key, str(other))
            st.button(name, f"tracing:turn:{other - page}", on_click=turn, disabled=not 1 <= other <= pages)
        is_chosen = st.button(_("Trace page {page}", page=page), "tracing:use_page", type="primary")
    picture = remembered("tracing:page", (upload, page), lambda: read_picture(content, page))
    st.image(picture, width=520)
    return picture if is_chosen else None
