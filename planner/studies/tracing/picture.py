"""A photo, a scan or a page of a PDF, as the upright JPEG that is traced."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from planner.disk import MAX_FILE_BYTES, too_large
from planner.text.messages import InputError, msg

MAX_MEGAPIXELS = 80
KEPT_SIDE = 3000
"""Pixels along the longer side. A larger picture is reduced to it."""
_LEAST_SIDE = 300
_FORMATS = ("JPEG", "PNG", "TIFF", "BMP", "WEBP", "GIF")
_HEIC_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")
_PDFIUM = threading.Lock()
"""PDFium must not be entered by two threads at once."""

_DAMAGED = msg("picture.damaged", "the file is damaged or cut short. Copy it again, or take a new photo.")
_TOO_MANY_PIXELS = msg(
    "picture.pixels",
    "the picture has more than {most} million pixels. Photograph or scan it at a lower resolution.",
    most=MAX_MEGAPIXELS,
)


def page_count(content: bytes) -> int:
    """A PDF or a TIFF may have several."""
    if _is_pdf(content):
        with _pdf(content) as document:
            return len(document)
    with _image(content) as image:
        return getattr(image, "n_frames", 1) if image.format == "TIFF" else 1


def read_picture(content: bytes, page: int = 1) -> bytes:
    if not 1 <= page <= (pages := page_count(content)):
        raise InputError(msg("key.whole", "Give a whole number from {least} to {most}.", least=1, most=pages))
    picture = _pdf_page(content, page) if _is_pdf(content) else _photo(content, page)
    if min(picture.size) < _LEAST_SIDE:
        fault = msg(
            "picture.small",
            "the picture has only {width} × {height} pixels. Tracing needs at least {least} each way.",
            width=picture.width,
            height=picture.height,
            least=_LEAST_SIDE,
        )
        raise InputError(fault)
    # Without what the camera noted, such as the place.
    picture.info.clear()
    picture.save(kept := io.BytesIO(), "JPEG", quality=88)
    return kept.getvalue()


def _is_pdf(content: bytes) -> bool:
    if not content:
        raise InputError(msg("picture.empty", "the file is empty. Copy it again, or take a new photo."))
    if len(content) > MAX_FILE_BYTES:
        raise InputError(too_large())
    return b"%PDF-" in content[:1024]


@contextmanager
def _pdf(content: bytes) -> Iterator[Any]:
    import pypdfium2 as pdfium  # type: ignore[import-untyped]

    with _PDFIUM:
        try:
            with closing(pdfium.PdfDocument(content)) as document:
                yield document
        except pdfium.PdfiumError as error:
            locked = msg(
                "picture.password",
                "the PDF needs a password. Open it in a PDF viewer, and take a screenshot of the page.",
            )
            raise InputError(locked if "password" in str(error).lower() else _DAMAGED) from None


def _pdf_page(content: bytes, number: int) -> Image.Image:
    with _pdf(content) as document, closing(document[number - 1]) as page:
        with closing(page.render(scale=KEPT_SIDE / max(page.get_size()))) as bitmap:
            picture: Image.Image = bitmap.to_pil().convert("RGB")
        return picture


@contextmanager
def _image(content: bytes) -> Iterator[Image.Image]:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=_FORMATS) as image,
        ):
            yield image
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(_TOO_MANY_PIXELS) from None
    except UnidentifiedImageError:
        if content[4:8] == b"ftyp" and content[8:12] in _HEIC_BRANDS:
            fault = msg(
                "picture.heic", "a HEIC photo cannot be opened. Save it as JPEG, or take a screenshot of it."
            )
        else:
            fault = msg(
                "picture.kind",
                "this is not a picture that can be opened, or it is damaged. Use one of: {kinds}.",
                kinds=("PDF", *_FORMATS),
            )
        raise InputError(fault) from None
    # Pillow's decoders tell of a broken file in all these ways.
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError):
        raise InputError(_DAMAGED) from None


def _photo(content: bytes, page: int) -> Image.Image:
    with _image(content) as image:
        image.seek(page - 1)
        if image.width * image.height > MAX_MEGAPIXELS * 10**6:
            raise InputError(_TOO_MANY_PIXELS)
        image.draft(None, (KEPT_SIDE, KEPT_SIDE))
        picture = _on_white(ImageOps.exif_transpose(image))
        picture.thumbnail((KEPT_SIDE, KEPT_SIDE), Image.Resampling.LANCZOS)
        return picture


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        # Pillow would cut a scanner's 16 bits off at 255, which leaves a white page.
        levels = np.asarray(image, dtype=np.float32)
        image = Image.fromarray((levels.clip(0) * (255 / (levels.max() or 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("RGB")
