"""From a path to a stream of bytes: decompression, and the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from functools import partial
from itertools import dropwhile
from pathlib import Path
from typing import IO, Any

from convexlab.readers.reading import MAX_BYTES, DataError

# Opens the content anew, so that a large file can be passed over without being held.
Opener = Callable[[], IO[bytes]]

# Large enough that the work on a chunk outweighs Python's loop, and small beside a large file.
CHUNK_BYTES = 2**20

# The pattern of a format's first bytes, and the function that opens it.
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_SIGNATURE_BYTES = 8  # enough for the longest of those patterns


def unpacked(path: Path) -> Opener:
    """Return an opener of the file's content, unpacked if its first bytes say gzip, bzip2 or xz."""
    piped = None
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        with path.open("rb") as file:
            start = file.peek(_SIGNATURE_BYTES)[:_SIGNATURE_BYTES]
            if not file.seekable():  # a pipe can be read only once, so it is held
                piped = b"".join(chunks(lambda: file, path.name))
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror or error}") from None

    for signature, decompress in _DECOMPRESSORS.items():
        if re.match(signature, start):
            return lambda: decompress(path if piped is None else io.BytesIO(piped))
    return lambda: path.open("rb") if piped is None else io.BytesIO(piped)


def chunks(opener: Opener, name: str) -> Iterator[bytes]:
    """Yield the content in chunks, and raise a DataError if it is damaged or too large."""
    size = 0
    try:
        with opener() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                if chunk.endswith(b"\r"):  # keep a CRLF in one chunk
                    chunk += stream.read(1)
                size += len(chunk)
                if size > MAX_BYTES:
                    raise _too_large(name)
                yield chunk
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"cannot read {name}: {reason}") from None


def first_chunk(opener: Opener, name: str) -> bytes:
    """Return the start of the content, from which its kind is detected."""
    return next(chunks(opener, name), b"")


def text_below_comments(opener: Opener) -> str:
    """Return a chunk of UTF-8 from below any comments at its top, if that has several lines."""
    with opener() as stream:
        lines = iter(partial(stream.readline, CHUNK_BYTES), b"")
        rows = dropwhile(lambda line: line.removeprefix(BOM_UTF8)[:1] in b"#%\r\n", lines)
        content = next(rows, b"") + stream.read(CHUNK_BYTES)
    return content.decode("utf-8-sig", "ignore") if b"\n" in content.rstrip() else ""


def content_of(opener: Opener, name: str) -> bytes:
    """Return the whole content."""
    for _ in chunks(opener, name):  # meets the limit before anything is held
        pass
    return b"".join(chunks(opener, name))


def read_bytes(path: Path) -> bytes:
    """Return the whole content of a file, unpacked."""
    return content_of(unpacked(path), path.name)


def _too_large(name: str) -> DataError:
    return DataError(f"{name} is larger than the limit of {MAX_BYTES // 2**20} MiB")
