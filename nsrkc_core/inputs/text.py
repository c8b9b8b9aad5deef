"""Bytes to text, whatever the encoding."""

import codecs

from charset_normalizer import from_bytes

from nsrkc_core.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SAMPLE_BYTES = 100_000


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) // 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    # Windows-1252 goes before a guess, which has too few letters to work on in a table of numbers.
    for encoding in ("utf-8", "cp1252"):
        try:
            content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    guess = from_bytes(sample).best()
    return guess.encoding if guess else "latin-1"


def decode(content: bytes, file: str) -> str:
    """Text with Unix line ends."""
    if content.startswith(_OLD_EXCEL):
        raise InputError(Problem("this is an old or password-protected Excel file: save it as .xlsx or CSV", file))
    text = content.decode(_encoding(content), errors="replace").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(Problem("this is not a text file, a workbook or a zip archive", file))
    if not text.strip():
        raise InputError(Problem("the file is empty", file))
    return text.replace("\r\n", "\n").replace("\r", "\n")
