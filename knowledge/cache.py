"""Compiled things kept on disk under a digest of what they were made from. Any of it may be deleted."""

import hashlib
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from saywhat.knowledge.files import replacing

KEEP_DAYS = 60
"""An entry unused for this long is removed when another is written."""


def folder() -> Path:
    return Path(os.environ.get("SAYWHAT_CACHE") or platformdirs.user_cache_dir("saywhat"))


@cache
def source_stamp(*folders: Path) -> str:
    """Changes with the code that does the compiling, so that an upgrade never reads an older release's entries."""
    paths = sorted(path for place in folders for path in place.rglob("*") if path.suffix in (".py", ".npz"))
    return str([zlib.crc32(path.read_bytes()) if path.suffix == ".py" else path.stat().st_size for path in paths])


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="replace") if isinstance(part, str) else part
        total.update(len(data).to_bytes(8) + data)
    return total.hexdigest()[:32]


def cached(name: str, make: Callable[[], bytes]) -> memoryview:
    """The entry `name`, made again if it is missing or damaged. A cache that cannot be written is done without."""
    path = folder() / "compiled" / name
    with suppress(OSError):
        stored = memoryview(path.read_bytes())
        if stored[:8] == zlib.crc32(stored[8:]).to_bytes(8):
            with suppress(OSError):
                path.touch()
            return stored[8:]
    data = make()
    with suppress(OSError):
        with replacing(path) as scratch, scratch.open("wb") as file:
            file.writelines([zlib.crc32(data).to_bytes(8), data])
        for other in path.parent.iterdir():
            if time.time() - other.stat().st_mtime > KEEP_DAYS * 86_400:
                other.unlink()
    return memoryview(data)
