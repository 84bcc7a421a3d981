"""Find a base model's files: in a folder that the user names, in Hugging Face's cache, or on the Hub."""

import hashlib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from saywhat.knowledge.errors import SaywhatError, reason

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""
FRUITLESS_TRIES = 2
"""A download is taken up again until this many connections in a row have brought nothing new."""
STALL_SECONDS = 30.0
"""With no data for this long, a download counts as cut off."""
MEGABYTE = 1 << 20


class ModelUnavailable(SaywhatError):
    pass


def unwatched(task: str, done: int, total: int) -> None:
    """For a download that nobody is to be told of."""


@dataclass(frozen=True)
class Model:
    repository: str
    sha256: Mapping[str, str]
    """Of each file. What we train on a base model fits these weights and no others."""
    variable: str
    """The environment variable that may name a folder with the files."""

    def is_at_hand(self) -> bool:
        """Whether `fetch` can do without the network, if no copy is damaged."""
        return bool(os.environ.get(self.variable)) or all(self._copies(name) for name in self.sha256)

    def fetch(self, name: str, progress: Progress = unwatched) -> Path:
        """A checked copy of the file. A damaged one is fetched again."""
        if folder := os.environ.get(self.variable):
            path = Path(folder).expanduser() / name
            if not self._is_intact(path, name):
                raise ModelUnavailable(
                    f"{self.variable} is set, but {path} is missing or is not that of {self.repository}"
                )
            return path
        for path in self._copies(name):
            if self._is_intact(path, name):
                return path
        try:
            return self._download(name, progress)
        except ModelUnavailable:
            raise
        except Exception as error:  # The Hub's client passes on the errors of whichever transport it uses.
            raise ModelUnavailable(f"{self.repository} could not be downloaded ({reason(error)[:120]})") from error

    def _own_copy(self, name: str) -> Path:
        from huggingface_hub import constants

        return Path(constants.HF_ASSETS_CACHE, "saywhat", self.repository.replace("/", "--"), name)

    def _copies(self, name: str) -> list[Path]:
        from huggingface_hub import try_to_load_from_cache

        places = (try_to_load_from_cache(self.repository, name), self._own_copy(name))
        return [Path(place) for place in places if isinstance(place, str | Path) and os.path.isfile(place)]

    def _is_intact(self, path: Path, name: str) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256[name]
        except OSError:
            return False

    def _download(self, name: str, progress: Progress) -> Path:
        """The Hub's own client throws away what a stopped process had got, so the file is streamed here."""
        from filelock import FileLock
        from huggingface_hub import hf_hub_url

        path = self._own_copy(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        part, url = path.with_name(f"{path.name}.part"), hf_hub_url(self.repository, name)

        def report(done: int, total: int) -> None:
            progress(f"Downloading {name} of {self.repository} ({total} MB)", done, total)

        with FileLock(f"{path}.lock"):
            if self._is_intact(path, name):  # Another process had the lock.
                return path
            # What an earlier run left may itself be the damage, so it earns one try from the start.
            for _ in range(1 + part.exists()):
                _complete(part, url, report)
                if self._is_intact(part, name):
                    return part.replace(path)
                part.unlink()
        raise ModelUnavailable(f"the download of {self.repository} is damaged")


def _complete(part: Path, url: str, progress: Callable[[int, int], None]) -> None:
    part.touch()
    furthest, fruitless = part.stat().st_size, 0
    while True:
        try:
            return _append(part, url, progress)
        except Exception:
            size = part.stat().st_size
            furthest, fruitless = max(furthest, size), 0 if size > furthest else fruitless + 1
            if fruitless >= FRUITLESS_TRIES:
                raise


def _append(part: Path, url: str, progress: Callable[[int, int], None]) -> None:
    from huggingface_hub import get_session

    held = part.stat().st_size
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
    with get_session().stream("GET", url, headers=headers, follow_redirects=True, timeout=STALL_SECONDS) as response:
        if response.status_code == 416:  # Nothing lies beyond what is held.
            return
        response.raise_for_status()
        with part.open("ab" if response.status_code == 206 else "wb") as file:
            shown, total = 0, math.ceil((file.tell() + int(response.headers.get("Content-Length", 0))) / MEGABYTE)
            for chunk in response.iter_bytes():
                file.write(chunk)
                if shown < (done := math.ceil(file.tell() / MEGABYTE)) <= total:
                    progress(shown := done, total)


WHISPER = Model(
    "openai/whisper-base",
    {
        "model.safetensors": "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
        "tokenizer.json": "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566",
    },
    "SAYWHAT_WHISPER",
)
