"""The passport's file, and of several pages the one with the curves."""

import streamlit as st

from planner.disk import MAX_FILE_MB
from planner.studies.tracing.picture import MAX_MEGAPIXELS, page_count, read_picture
from planner.text.messages import InputError, _, faults_at
from planner.ui.page_inputs import PageNumbers
from planner.ui.parts import show_faults
from planner.ui.session_results import remembered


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
    if file is None:
        return None
    try:
        with faults_at(file.name):
            content = file.getvalue()
            pages = page_count(content)
            return read_picture(content) if pages == 1 else _chosen_page(content, pages, file.file_id)
    except InputError as error:
        show_faults(error.messages)
        return None


def _chosen_page(content: bytes, pages: int, upload: str) -> bytes | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = _("Page, of {pages}", pages=pages)
        page = int(PageNumbers().ask_whole(title, f"tracing:page:{upload}", (1, pages), 1))
        is_chosen = st.button(_("Trace page {page}", page=page), "tracing:use_page", type="primary")
    picture = remembered("tracing:page", (upload, page), lambda: read_picture(content, page))
    st.image(picture, width=520)
    return picture if is_chosen else None
