"""From bytes in any usual encoding, with any line ending, to UTF-8 lines."""

import codecs
import io
import re
from functools import partial

from convexlab.readers.reading import DataError, Notify
from convexlab.readers.tabular.streams import Opener, chunks, content_of

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A thousand characters of UTF-16 reach past a title into the digits and delimiters of a table.
_UTF16_SAMPLE_BYTES = 2000
# In UTF-16, the high bytes must have this many times the zeros of the low ones. Binary files
# have zeros at both.
_UTF16_ZERO_RATIO = 4

_NOT_WESTERN = re.compile(
    r"""
    [^\x00-\x7fÀ-ÿŠšŒœŽžŸ€£¥°µ²³ªº–—’‘“”«»§©®™·±½¼…\xa0]  # neither a letter nor a usual sign
    | [^\x00-\x7f]{4}                                      # more accents in a row than words have
    """,
    re.VERBOSE,
)
# Shift-JIS has its kana and its common kanji under these lead bytes.
_COMMON_JAPANESE = re.compile(rb"[\x81-\x98][\x40-\xfc]")
_DECODED_NON_ASCII = re.compile("[^\x00-\x7f\ufffd]")
_NON_ASCII_BYTE = re.compile(rb"[\x80-\xff]")


def as_utf8(opener: Opener, name: str, encoding: str | None, notify: Notify) -> Opener:
    """Return an opener of the text in UTF-8.

    Its lines end in LF or CRLF, and only the first may have a byte-order mark. A text that is so
    already is streamed, and any other is converted in memory.
    """
    if encoding is None and _is_plain_utf8(opener, name):
        return opener
    text = decode(content_of(opener, name), name, encoding, notify)
    return partial(io.BytesIO, text.encode())


def _is_plain_utf8(opener: Opener, name: str) -> bool:
    """Tell whether the content is UTF-8 without lone CRs, NULs, DOS end marks or inner marks."""
    decoder = codecs.getincrementaldecoder("utf-8-sig")()
    try:
        for chunk in chunks(opener, name):
            has_lone_return = b"\r" in chunk and chunk.count(b"\r") != chunk.count(b"\r\n")
            if has_lone_return or b"\x00" in chunk or b"\x1a" in chunk:
                return False
            # Of ASCII, one byte is enough to expose a character that the last chunk left open.
            text = decoder.decode(chunk[:1] if chunk.isascii() else chunk)
            if "\ufeff" in text:
                return False
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def decode(content: bytes, name: str, encoding: str | None, notify: Notify) -> str:
    """Return the text without byte-order marks, and with every line ending in a line feed."""
    encoding = encoding or _unicode_encoding(content) or _legacy_encoding(content, name, notify)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise DataError(f"--encoding {encoding!r} is not a text encoding") from None
    except UnicodeError as error:
        line = _line_at(content, getattr(error, "start", 0))
        raise DataError(f"{name}, line {line}: not valid {encoding}; set --encoding") from None

    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    if "\x00" in text:
        raise DataError(f"{name} is not a text file or an xlsx workbook")
    text = text.replace("\ufeff", "")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    return text


def _unicode_encoding(content: bytes) -> str | None:
    """Return the encoding that a mark, the zeros of UTF-16, or valid UTF-8 shows; or else None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_UTF16_SAMPLE_BYTES]
    if _is_utf16(start, high=start[1::2], low=start[0::2]):
        return "utf-16-le"
    if _is_utf16(start, high=start[0::2], low=start[1::2]):
        return "utf-16-be"
    return "utf-8" if _decoded(content, "utf-8") is not None else None


def _is_utf16(start: bytes, *, high: bytes, low: bytes) -> bool:
    """Tell whether most characters have a zero for their high byte, as ASCII has in UTF-16."""
    characters = len(start) // 2
    return high.count(0) > max(characters // 2, _UTF16_ZERO_RATIO * low.count(0))


def _legacy_encoding(content: bytes, name: str, notify: Notify) -> str:
    """Choose between Windows-1252 and Shift-JIS, if the text is plausible in just one."""
    if b"\x00" in content:
        return "latin-1"  # binary, which the caller reports
    if _is_damaged_utf8(content):
        return "utf-8"  # the caller reports the line of the stray byte

    is_western = _is_plausibly_western(content)
    if is_western == _is_plausibly_japanese(content):
        ascii_start = _NON_ASCII_BYTE.split(content, maxsplit=1)[0]
        line = _line_at(content, len(ascii_start))
        raise DataError(
            f"{name}, line {line}: the text is not UTF-8 and its encoding is unclear; "
            "set --encoding, such as cp1252 or shift_jis"
        )
    notify(f"{name}: read as {'Windows-1252' if is_western else 'Shift-JIS'} (see --encoding).")
    return "cp1252" if is_western else "cp932"


def _is_damaged_utf8(content: bytes) -> bool:
    """Tell whether over two thirds of what is not ASCII decodes as UTF-8, which is no chance."""
    text = content.decode("utf-8", "replace")
    return len(_DECODED_NON_ASCII.findall(text)) > 2 * text.count("\ufffd")


def _is_plausibly_western(content: bytes) -> bool:
    """Tell whether Windows-1252 gives only accented letters and usual signs."""
    text = _decoded(content, "cp1252")
    return text is not None and not _NOT_WESTERN.search(text)


def _is_plausibly_japanese(content: bytes) -> bool:
    """Tell whether Shift-JIS decodes the content, and a common character begins a word.

    One that follows a Latin letter is no evidence: it may be the apostrophe in Moody’s.
    """
    if _decoded(content, "cp932") is None:
        return False
    starts = (found.start() for found in _COMMON_JAPANESE.finditer(content))
    return any(not content[start - 1 : start].isalpha() for start in starts)


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _line_at(content: bytes, position: int) -> int:
    return content.count(b"\n", 0, position) + 1
