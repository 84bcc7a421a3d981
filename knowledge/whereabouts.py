"""Know a data set again after its files were moved or renamed, by marks that are kept beside its learned words."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from saywhat.knowledge import cache, files

VERSION = 1
"""Of the stored format."""
MARKED_BYTES = 65_536
"""Read from the start of a file, to know it again after a move."""


class Mark(NamedTuple):
    name: str
    inode: int
    opening: str
    """A digest of its first line, which stays when rows are added."""
    content: str


def paths_of(identity: str) -> list[Path]:
    """Nothing for a server, a data frame or the demo."""
    lines = identity.split("\n")
    return list(map(Path, lines)) if all(map(os.path.isabs, lines)) else []


def _mark(path: Path) -> Mark:
    status = path.stat()
    if path.is_dir():
        names = cache.digest(*sorted(each.name for each in path.iterdir()))
        return Mark(path.name, status.st_ino, "folder", names)
    with path.open("rb") as file:
        start = file.read(MARKED_BYTES)
    opening = start[:4] if b"\0" in start[:100] else start.partition(b"\n")[0]
    return Mark(path.name, status.st_ino, cache.digest(opening), cache.digest(str(status.st_size), start))


def marks(identity: str) -> list[Mark]:
    with suppress(OSError):
        return list(map(_mark, paths_of(identity)))
    return []


def _stored(store: Path) -> list[Mark]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        content = json.loads(store.with_suffix(".marks").read_bytes())
        return [Mark(**each) for each in content["files"]] if content["version"] == VERSION else []
    return []


def note(store: Path, now: list[Mark]) -> None:
    """Marks only help to find a store, so failing to write them is no error."""
    if now and now != _stored(store):
        with suppress(OSError), files.replacing(store.with_suffix(".marks")) as scratch:
            scratch.write_text(json.dumps({"version": VERSION, "files": [each._asdict() for each in now]}))


def _is_same(old: Mark, new: Mark) -> bool:
    # The system reuses a deleted file's inode, so that counts only where the first line tells files apart.
    telling = old.opening != "folder" and Path(old.name).suffix == Path(new.name).suffix in (".csv", ".tsv")
    return old.content == new.content or (
        old.opening == new.opening and (old.name == new.name or (telling and old.inode == new.inode))
    )


def left_behind(folder: Path, now: list[Mark]) -> list[tuple[Path, str]]:
    """The stores, oldest first, of these same files at a place where they no longer are, each with that identity."""
    found = []
    for store in folder.glob("*.json") if now else ():
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            identity = json.loads(store.read_bytes())["data"]
            paths, old = paths_of(identity), _stored(store)
            if len(paths) != len(now) or all(path.exists() for path in paths):
                continue
            named_alike = not old and sorted(path.name for path in paths) == sorted(each.name for each in now)
            if named_alike or (old and all(any(_is_same(each, new) for new in now) for each in old)):
                found.append((store.stat().st_mtime_ns, store, identity))
    return [(store, identity) for _, store, identity in sorted(found)]
