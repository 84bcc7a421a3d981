"""The words that a user has taught, kept for each data set. docs/vocabulary.md gives the format."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import platformdirs

from saywhat.knowledge import cache, files, whereabouts
from saywhat.knowledge.data import vocabulary
from saywhat.knowledge.errors import SaywhatError, reason
from saywhat.knowledge.sounds import phonemes, spelling

VERSION = 1
"""Of the stored format."""
LOCK_SECONDS = 10
"""How long to wait for another process that is saving words."""


def home() -> Path:
    return Path(os.environ.get("SAYWHAT_HOME") or platformdirs.user_data_dir("saywhat")).expanduser()


@dataclass(frozen=True)
class LearnedWord:
    text: str
    means: str = ""
    """Known words that say the same."""
    member_of: str = ""
    """Or the JSGF rule, or `table.column`, that it is a new value of."""
    sounds: tuple[str, ...] = ()
    """Phoneme strings heard from the user."""

    @property
    def is_idle(self) -> bool:
        """With no meaning and no class, it is left out of a sentence."""
        return not (self.means or self.member_of)

    @property
    def key(self) -> str:
        return " ".join(spelling.fold(self.text).split())


def _checked(entry: dict) -> LearnedWord:
    word = LearnedWord(**entry)
    if not all(isinstance(text, str) for text in (word.text, word.means, word.member_of, *word.sounds)):
        raise ValueError("a word is not text")
    if unknown := {name for sound in word.sounds for name in sound.split()} - phonemes.NUMBER.keys():
        raise ValueError(f"{unknown.pop()} is not a phoneme")
    return replace(word, sounds=tuple(word.sounds))


class WordStore:
    """Every change re-reads the file under a lock and replaces it whole, so that neither a kill nor a second
    process loses a word."""

    def __init__(self, identity: str, folder: Path) -> None:
        self.identity, self.path = identity, folder / "words" / f"{cache.digest(identity)}.json"

    def follow(self) -> str:
        """Copy in the words that these files were taught at another place, and return that place."""
        marks, former = whereabouts.marks(self.identity), ""
        with suppress(SaywhatError, OSError):  # A damaged store is reported when it is read.
            for path, identity in whereabouts.left_behind(self.path.parent, marks):
                is_news = former or not self.path.exists() or path.stat().st_mtime_ns > self.path.stat().st_mtime_ns
                if is_news and (taught := WordStore(identity, path.parent.parent).read()):
                    with self.editing() as words:
                        words |= taught
                    former = identity.replace("\n", ", ")
            if self.path.exists():
                whereabouts.note(self.path, marks)
        return former

    def read(self) -> dict[str, LearnedWord]:
        try:
            content = json.loads(self.path.read_bytes())
            if content["version"] != VERSION:
                raise SaywhatError(f"{self.path} has version {content['version']}, which needs a newer saywhat.")
            return {word.key: word for word in map(_checked, content["words"])}
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            raise SaywhatError(f"Cannot read the learned words in {self.path}: {reason(error)}.") from error
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise SaywhatError(
                f"The learned words in {self.path} are damaged ({reason(error)}). "
                "The file is left as it is: mend or move it."
            ) from error

    @contextmanager
    def editing(self) -> Iterator[dict[str, LearnedWord]]:
        from filelock import FileLock

        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.with_suffix(".lock"), timeout=LOCK_SECONDS):
                yield (words := self.read())
                content = {"version": VERSION, "data": self.identity, "words": list(map(asdict, words.values()))}
                with files.replacing(self.path) as scratch:
                    scratch.write_text(json.dumps(content, indent=1), encoding="utf-8")
                whereabouts.note(self.path, whereabouts.marks(self.identity))
        except OSError as error:
            raise SaywhatError(f"Cannot save learned words in {self.path.parent}: {reason(error)}.") from error


def from_vocabulary(given: vocabulary.Vocabulary) -> list[LearnedWord]:
    entries = [{"text": text, "means": means} for text, means in given.words.items()]
    entries += [{"text": text, "member_of": owner} for owner, texts in given.members.items() for text in texts]
    try:
        return [_checked({**entry, "sounds": given.sounds.get(entry["text"], ())}) for entry in entries]
    except ValueError as error:
        raise SaywhatError(f"{given.path}: in [sounds], {error}.") from error


def to_vocabulary(words: list[LearnedWord]) -> str:
    members: dict[str, list[str]] = {}
    for word in words:
        if word.member_of:
            members.setdefault(word.member_of, []).append(word.text)
    sections: dict[str, dict] = {
        "words": {word.text: word.means for word in words if not word.member_of},
        "members": members,
        "sounds": {word.text: list(word.sounds) for word in words if word.sounds},
    }
    lines = [f"version = {vocabulary.VERSION}"]
    for name, entries in sections.items():
        lines += ["", f"[{name}]"] * bool(entries)
        lines += [f"{vocabulary.toml_value(key)} = {vocabulary.toml_value(value)}" for key, value in entries.items()]
    return "\n".join(lines) + "\n"
