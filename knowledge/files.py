"""Reading text as people save it, and writing files so that a kill leaves the old or the new one."""

import codecs
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from saywhat.knowledge.errors import SaywhatError, reason

ENOUGH_TO_GUESS = 200
"""Bytes outside ASCII."""
CHUNK_BYTES = 1 << 22
"""Read at a time, where a file is gone through and not held."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise SaywhatError(f"{path} is larger than the limit of {limit // 1_000_000:,} MB.")
        return path.read_bytes()
    except OSError as error:
        raise SaywhatError(f"Cannot read {path}: {reason(error)}.") from error


def unicode_form(start: bytes) -> str | None:
    """The encoding that a byte order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:4000:2].count(0), start[1:4000:2].count(0)
    if max(even, odd) > max(len(start[:4000]) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_form(data: bytes, name: object) -> str:
    """Western text has its accented letters singly among plain ones; other scripts come in runs."""
    sample = data[:200_000].rpartition(b"\n")[0] or data
    for encoding in ("euc_jp", "cp932"):
        try:
            text = sample.decode(encoding)
        except UnicodeDecodeError:
            continue
        runs = "".join(re.findall("[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff9f]{2,}", text))
        if len(runs) > 0.6 * len(re.findall("[^\0-\x7f]", text)) and (
            encoding == "cp932" or re.search("[ぁ-ヶ]", runs)
        ):
            return encoding
    if len(re.findall(rb"[\x80-\xff]{3}", sample)) * 10 < len(re.findall(rb"[\x80-\xff]", sample)):
        roman = len(re.findall(rb"[A-Za-z][\x80-\x8f\x9a\x9d\x9f]|[a-z][\x96\x97][a-z]\b", sample))
        return "mac_roman" if roman > len(re.findall(rb"[\xc0-\xff]", sample)) else "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    if not guess or len(re.findall(rb"[\x80-\xff]", sample)) < ENOUGH_TO_GUESS:
        raise SaywhatError(f"{name} is in a code page that cannot be told from so little text. Save it as UTF-8.")
    return guess.encoding


def encoding_of(data: bytes, name: object, declared: str | None = None) -> str:
    """`declared` is believed only where the bytes are not Unicode."""
    if encoding := unicode_form(data):
        return encoding
    try:
        data.decode()
    except UnicodeDecodeError as error:
        mended = data.decode(errors="replace")
        if not declared and len(re.findall("[^\0-\x7f\ufffd]", mended)) > 2 * mended.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            raise SaywhatError(f"{name} is UTF-8 but for a stray byte on line {line}. Mend that line.") from error
        return declared or _legacy_form(data, name)
    return "utf-8"


def decode(data: bytes, name: object, declared: str | None = None) -> str:
    """Text with plain line ends."""
    encoding = encoding_of(data, name, declared)
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except (UnicodeDecodeError, LookupError) as error:
        raise SaywhatError(f"{name} is not readable as {encoding} text. Save it as UTF-8.") from error
    if "\0" in text:
        raise SaywhatError(f"{name} is not a text file: it holds zero bytes.")
    return re.sub("\r\r?\n?", "\n", text)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path`, whole, if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=path.name, suffix=".part")
    os.close(descriptor)
    try:
        yield Path(name)
        with open(name, "rb+") as file:
            os.fsync(file.fileno())
        os.replace(name, path)
    finally:
        Path(name).unlink(missing_ok=True)


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Like `replacing`, for a file that the user names. It must not exist, since it might be their data."""
    try:
        if path.exists():
            raise SaywhatError(f"{path} already exists. Choose another name.")
        with replacing(path) as scratch:
            yield scratch
    except (OSError, ValueError) as error:
        raise SaywhatError(f"Cannot write {path}: {reason(error)}.") from error


@contextmanager
def new_text(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    with new_file(path) as scratch, scratch.open("w", encoding=encoding, errors="replace", newline="") as file:
        yield file
