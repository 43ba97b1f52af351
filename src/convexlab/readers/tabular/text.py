"""From a file's bytes to UTF-8 lines: compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from convexlab.readers.reading import MAX_BYTES, DataError, Notify

# Opens the content anew, so that a large file can be passed over without being held.
Opener = Callable[[], IO[bytes]]

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WESTERN = re.compile("[^\x00-\x7fÀ-ÿŠšŒœŽžŸ€£¥°µ²³ªº–—’‘“”«»§©®™·±½¼…\xa0]|[^\x00-\x7f]{4}")
_COMMON_JAPANESE = re.compile(rb"[\x81-\x98][\x40-\xfc]")


def unpacked(path: Path) -> Opener:
    """Unpack gzip, bzip2 or xz, whatever the file's name."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        with path.open("rb") as file:
            start = file.peek(8)[:8]
            piped = None if file.seekable() else b"".join(chunks(lambda: file, path.name))
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror or error}") from None
    for magic, opener in _DECOMPRESSORS.items():
        if re.match(magic, start):
            return lambda: opener(path if piped is None else io.BytesIO(piped))
    return lambda: path.open("rb") if piped is None else io.BytesIO(piped)


def chunks(opener: Opener, name: str) -> Iterator[bytes]:
    size = 0
    try:
        with opener() as stream:
            while chunk := stream.read(2**20):
                chunk += stream.read(1) if chunk.endswith(b"\r") else b""
                if (size := size + len(chunk)) > MAX_BYTES:
                    raise _too_large(name)
                yield chunk
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"cannot read {name}: {reason}") from None


def _too_large(name: str) -> DataError:
    return DataError(f"{name} is larger than the limit of {MAX_BYTES // 2**20} MiB")


def content_of(opener: Opener, name: str) -> bytes:
    for _ in chunks(opener, name):  # meets the limit before anything is held
        pass
    return b"".join(chunks(opener, name))


def read_bytes(path: Path) -> bytes:
    return content_of(unpacked(path), path.name)


def as_utf8(opener: Opener, name: str, encoding: str | None, notify: Notify) -> Opener:
    """Lines end in LF or CRLF, and only the first may have a byte-order mark."""
    if encoding is None and _is_plain_utf8(opener, name):
        return opener
    return partial(io.BytesIO, decode(content_of(opener, name), name, encoding, notify).encode())


def _is_plain_utf8(opener: Opener, name: str) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8-sig")()
    try:
        for chunk in chunks(opener, name):
            stray_return = b"\r" in chunk and chunk.count(b"\r") != chunk.count(b"\r\n")
            if stray_return or b"\x00" in chunk or b"\x1a" in chunk:
                return False
            if "\ufeff" in decoder.decode(chunk[:1] if chunk.isascii() else chunk):
                return False
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def decode(content: bytes, name: str, encoding: str | None, notify: Notify) -> str:
    """Return the text without byte-order marks, and with every line ending in a line feed."""
    encoding = encoding or _marked_encoding(content) or _legacy_encoding(content, name, notify)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise DataError(f"--encoding {encoding!r} is not a text encoding") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(f"{name}, line {line}: not valid {encoding}; set --encoding") from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise DataError(f"{name} is not a text file or an xlsx workbook")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > max(len(start) // 4, 4 * start[1 - offset :: 2].count(0)):
            return encoding
    return "utf-8" if _decoded(content, "utf-8") is not None else None


def _legacy_encoding(content: bytes, name: str, notify: Notify) -> str:
    """Choose between Windows-1252 and Shift-JIS when the text is plausible in just one."""
    if b"\x00" in content:
        return "latin-1"  # binary, which the caller reports
    lenient = content.decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        return "utf-8"  # with a stray byte, whose line the caller reports
    as_western = _decoded(content, "cp1252")
    western = as_western is not None and not _NOT_WESTERN.search(as_western)
    japanese = _decoded(content, "cp932") is not None and any(
        not content[found.start() - 1 : found.start()].isalpha()  # not the apostrophe in Moody's
        for found in _COMMON_JAPANESE.finditer(content)
    )
    if western == japanese:
        line = content.count(b"\n", 0, len(re.split(rb"[\x80-\xff]", content, maxsplit=1)[0])) + 1
        raise DataError(
            f"{name}, line {line}: the text is not UTF-8 and its encoding is unclear; "
            "set --encoding, such as cp1252 or shift_jis"
        )
    notify(f"{name}: read as {'Windows-1252' if western else 'Shift-JIS'} (see --encoding).")
    return "cp1252" if western else "cp932"


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None
