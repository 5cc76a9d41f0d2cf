import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from planner.studies.tracing.picture import KEPT_SIDE, page_count, read_picture
from planner.studies.tracing.snapping import grey_levels
from planner.text.messages import InputError


def sheet(shade=60):
    """600 × 400, with its top left quarter dark."""
    levels = np.full((400, 600), 255, np.uint8)
    levels[:200, :300] = shade
    return Image.fromarray(levels)


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def quarters(picture):
    grey = grey_levels(picture)
    return [
        int(grey[row * len(grey) // 4, column * grey.shape[1] // 4]) for row in (1, 3) for column in (1, 3)
    ]


def on_its_side():
    (exif := Image.Exif())[0x0112] = 6
    return saved(sheet().transpose(Image.Transpose.ROTATE_90), "JPEG", exif=exif)


def ink_on_nothing():
    return saved(
        Image.merge("LA", [Image.new("L", (600, 400), 60), sheet(0).point(lambda level: 255 - level)]), "PNG"
    )


FORMS = {
    "turned by EXIF": on_its_side,
    "transparent": ink_on_nothing,
    "16 bits": lambda: saved(Image.fromarray(np.asarray(sheet(), np.uint16) * 257), "PNG"),
    "CMYK": lambda: saved(sheet().convert("CMYK"), "JPEG"),
    "palette": lambda: saved(sheet().convert("P"), "GIF"),
    "WebP": lambda: saved(sheet(), "WEBP"),
    "BMP": lambda: saved(sheet(), "BMP"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_upright_sheet(form):
    picture = read_picture(FORMS[form]())
    assert quarters(picture) == pytest.approx([60, 255, 255, 255], abs=4)
    assert grey_levels(picture).shape == (400, 600)
    assert not Image.open(io.BytesIO(picture)).getexif()


@pytest.mark.parametrize(("kind", "width"), [("PDF", KEPT_SIDE), ("TIFF", 600)])
def test_a_page_is_chosen(kind, width):
    file = saved(sheet(), kind, save_all=True, append_images=[sheet(150)])
    assert page_count(file) == 2
    assert quarters(picture := read_picture(file, 2)) == pytest.approx([150, 255, 255, 255], abs=4)
    assert grey_levels(picture).shape[1] == pytest.approx(width, abs=1)
    with pytest.raises(InputError, match="from 1 to 2"):
        read_picture(file, 3)


def test_a_large_picture_is_reduced():
    assert grey_levels(read_picture(saved(Image.new("L", (4000, 400)), "PNG"))).shape == (300, KEPT_SIDE)


def claiming(side):
    png = bytearray(saved(sheet(), "PNG"))
    png[16:24] = struct.pack(">II", side, side)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    return bytes(png)


def locked_pdf():
    """The empty password does not open it."""
    lock = b"/Encrypt <</Filter/Standard/V 1/R 2/P -4/O <%s>/U <%s>>>" % (b"ab" * 32, b"cd" * 32)
    return saved(sheet(), "PDF").replace(b"/Root", lock + b"/Root")


@pytest.mark.parametrize(
    ("file", "code"),
    [
        (lambda: b"", "picture.empty"),
        (lambda: b"Q;H\n1;2\n", "picture.kind"),
        (lambda: b"\0\0\0\x18ftypheic" + bytes(100), "picture.heic"),
        (lambda: saved(sheet(), "JPEG")[:1500], "picture.damaged"),
        (lambda: saved(sheet(), "PNG")[:300], "picture.damaged"),
        (lambda: saved(sheet(), "PDF")[:300], "picture.damaged"),
        (locked_pdf, "picture.password"),
        (lambda: claiming(9_500), "picture.pixels"),
        (lambda: claiming(60_000), "picture.pixels"),
        (lambda: saved(sheet().reduce(4), "PNG"), "picture.small"),
        (lambda: bytes(51 * 2**20), "file.large"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(file, code):
    with pytest.raises(InputError) as refusal:
        read_picture(file())
    assert refusal.value.messages[0].code == code
