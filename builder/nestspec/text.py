"""The one place where users' text files are opened and decoded."""

import codecs
import re
import unicodedata
from pathlib import Path

from nestspec.diagnostics import Mistake

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_LINE_ENDS = re.compile("\r\r\n|\r\n?|[\x85\u2028\u2029]")
_CODE_PAGE = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# One character for one, so that columns stay true.
_SYMBOLS = str.maketrans("\u2212\u2013\u2010\u2011×·\u00b5\u03bc\u2126", "----**uu\u03a9")


def existing_file(path: Path) -> Path | None:
    """The path, if it names a regular file. Accents may be composed in the name and not on disk."""
    for form in (str(path), *(unicodedata.normalize(name, str(path)) for name in ("NFC", "NFD"))):
        try:
            if Path(form).is_file():
                return Path(form)
        except (OSError, ValueError):
            pass
    return None


def read_text(path: Path, limit: int) -> str:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read()
    except OSError as failure:
        raise Mistake(f"cannot read {path}: {failure.strerror}") from None
    if too_large:
        raise Mistake(f"{path.name} is larger than the limit of {limit >> 20} MB")
    try:
        text = _decode(data)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        kind = "a workbook or an archive" if data.startswith(b"PK") else "not text, or is damaged"
        raise Mistake(f"{path.name} is {kind}; save it as plain text in UTF-8")
    return plain_spaces(text.removesuffix("\x1a"))


def plain_spaces(text: str) -> str:
    if text.isascii():  # many times faster, for large tables
        return (
            text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        )
    return _LINE_ENDS.sub("\n", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


def plain_symbols(text: str) -> str:
    """Typeset minus, times and micro signs as their keyboard forms."""
    return text if text.isascii() else text.translate(_SYMBOLS)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return data.decode(encoding)
    # Bytes that are no UTF-8 are taken one by one, since a file that two editors saved may hold both.
    # A wrong guess of code page cannot change a number: names are ASCII, and µ is B5 in the usual ones.
    text = data.decode(errors="surrogateescape")
    return text if text.isascii() else text.translate(_CODE_PAGE)
