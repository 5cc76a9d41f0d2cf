"""Bytes to text, whichever way Excel or Notepad saved them."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE = 40_000
_GEOMETRIC = ("г".encode("cp1251"), "Г".encode("cp1251"))
"""As in Hг, which mixes the alphabets."""
_WORD = re.compile(rb"[A-Za-z\xc0-\xff]+[\xb2\xb3]?")


def decode_text(data: bytes) -> str:
    """
    >>> decode_text("Расход, л/с".encode("cp1251")), decode_text("Débit, m³/s".encode("cp1252"))
    ('Расход, л/с', 'Débit, m³/s')
    """
    encoding = _encoding(data)
    text = data.decode(encoding, "replace")
    if encoding == "utf-8" and "\N{REPLACEMENT CHARACTER}" in text:
        text = data.decode(encoding, "surrogateescape").translate(_STRAY_BYTES)
    return text.lstrip("\N{BYTE ORDER MARK}")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    if max(even.count(0), odd.count(0)) > len(even) / 4:
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        start = max(0, error.start - _SAMPLE // 2)
        return _code_page(data[start : start + _SAMPLE])
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """A table has too few letters for statistics, but Cyrillic fills whole words, and accents do not."""
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\N{REPLACEMENT CHARACTER}")
    if sum(not letter.isascii() for letter in as_utf8) >= 3 * broken:
        return "utf-8"
    if (
        len(re.findall(rb"[\xa1-\xaf][\xa1-\xaf\xe0-\xef]", sample))
        > len(re.findall(rb"[\xf0-\xff]", sample)) + 2
    ):
        return "cp866"
    words = [word for word in _WORD.findall(sample) if not word.isascii()]
    cyrillic = sum(len(word) for word in words if min(word) > 127)
    return (
        "cp1251"
        if cyrillic >= sum(min(word) < 128 and word[1:] not in _GEOMETRIC for word in words)
        else "cp1252"
    )
