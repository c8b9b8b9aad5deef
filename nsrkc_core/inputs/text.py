"""Bytes to text, whatever the encoding."""

import codecs
import re

from charset_normalizer import from_bytes

from nsrkc_core.errors import InputError, Problem

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SAMPLE_BYTES = 100_000


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) // 4:  # in UTF-16, every other byte of plain text is 0
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    as_utf8 = content.decode("utf-8", errors="replace")
    unreadable = as_utf8.count("\ufffd")
    not_ascii = len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore"))
    if unreadable <= not_ascii / 2:
        return "utf-8"  # whole, or with a stray byte
    # A table has too few letters to guess among Western code pages, so only another script is left to a guess.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    guess = from_bytes(b"\n".join(line for line in sample.splitlines() if not line.isascii())).best()
    return guess.encoding if guess and not guess.encoding.startswith("utf") else "cp1252"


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
