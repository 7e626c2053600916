"""From the bytes of a text file to plain lines, whichever editor or system saved them."""

import codecs
import re
from typing import BinaryIO

from workbench._base.errors import InputError
from workbench._base.numbers import MINUS_SIGNS
from workbench._files.variables import damaged

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]
# Not NFKC, which would turn 10² into 102.
_PLAIN = (
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
    | dict.fromkeys("\u0085\u2028\u2029", "\n")
)
_NOT_PLAIN = re.compile(f"[{''.join(_PLAIN)}]")


def decode(file: BinaryIO) -> str:
    data = file.read()
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise damaged(f"it is not valid {encoding.upper()}") from None
        # Numbers are the same in every code page, and only labels can come out wrong.
        text = data.decode("cp1252", errors="replace")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if controls := [offset for offset in map(text.find, _CONTROLS) if offset >= 0]:
        first = min(controls)
        raise InputError(
            "it is damaged, or in none of the known formats (MATLAB, Octave text, Matrix Market, "
            "NumPy, JSON, xlsx, delimited text): "
            f"line {line_number(text, first)} holds the control character {text[first]!r}"
        )
    return plain(text)


def plain(text: str) -> str:
    """One kind of line end, ASCII for its lookalikes, and no Markdown fences."""
    if not text.isascii():
        text = _NOT_PLAIN.sub(lambda match: _PLAIN[match[0]], text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:
        text = re.sub(r"(?m)^[ \t]*+```[\w-]*+[ \t]*+$", "", text)
    return text


def line_number(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:512:2], data[1:512:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and not odd.count(0):
        return "utf-16-be"
    return None
