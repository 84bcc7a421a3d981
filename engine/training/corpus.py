"""Build the training corpus: `python -m saywhat.engine.training.corpus FOLDER SOURCE MINUTES`.

A source adds clean recordings to FOLDER and lists them in `SOURCE.jsonl`. A stopped run resumes.
"""

import argparse
import gzip
import itertools
import json
import re
import subprocess
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from saywhat.engine.audio.signal import RATE
from saywhat.knowledge.sounds import dictionary, phonemes

PIECE_SECONDS = 7
"""The longest piece of a recording that has no phonemes."""
SOURCES = ("an4", "asterisk", "flite", "espeak", "piper", "kokoro", "jtalk-ja", "kokoro-ja")


@dataclass(frozen=True)
class Utterance:
    samples: np.ndarray
    phonemes: bytes
    language: str
    source: str


def held_out(an4_file: str) -> bool:
    """One AN4 speaker in five is never trained on, so that spelling can be tested on new voices."""
    return zlib.crc32(an4_file.split("-")[1].encode()) % 5 == 0


def _listing(path: Path) -> list[dict]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [json.loads(line) for line in lines if line.endswith("}")]


def load(folder: Path) -> list[Utterance]:
    return [
        Utterance(
            soundfile.read(folder / entry["audio"], dtype="float32")[0],
            phonemes.encode(entry["phonemes"]),
            "ja" if listing.stem.endswith("-ja") else "en",
            listing.stem,
        )
        for listing in sorted(folder.glob("*.jsonl"))
        for entry in _listing(listing)
    ]


def _add(folder: Path, source: str, number: int, samples: np.ndarray, names: list[str]) -> None:
    audio = f"{source}-{number}.flac"
    soundfile.write(folder / audio, samples / (1.1 * np.abs(samples).max()), RATE)
    with (folder / f"{source}.jsonl").open("a", encoding="utf-8") as listing:
        print(json.dumps({"audio": audio, "phonemes": names, "seconds": len(samples) / RATE}), file=listing)


def add_an4(folder: Path, an4: Path) -> None:
    (folder / "an4.jsonl").unlink(missing_ok=True)
    special = {"a": ["EY"], "rubout": ["R", "AH", "B", "AW", "T"]}
    for number, case in enumerate(_listing(an4 / "cases.jsonl")):
        if not held_out(case["audio"]):
            words = case["text"].lower().split()
            names = [
                name for word in words for name in special.get(word) or phonemes.decode(dictionary.look_up(word)[0])
            ]
            _add(folder, "an4", number, soundfile.read(an4 / case["audio"], dtype="float32")[0], names)


def add_asterisk(folder: Path, root: Path) -> None:
    """Real speech in five languages, from Debian's asterisk-core-sounds packages unpacked in `root`.

    English prompts made of dictionary words get phonemes. The rest get none, and are cut into short pieces.
    """
    (folder / "asterisk.jsonl").unlink(missing_ok=True)
    lines = gzip.decompress(next(root.rglob("core-sounds-en.txt.gz")).read_bytes()).decode().lower().splitlines()
    texts, numbers = dict(line.split(": ", 1) for line in lines if ": " in line), itertools.count()
    for voice in sorted(root.glob("usr/share/asterisk/sounds/*_*")):
        for path in sorted(voice.rglob("*.g722")):
            text = texts.get(path.relative_to(voice).with_suffix("").as_posix(), "?0")
            if text.startswith(tuple("[(<")) or not path.stat().st_size:
                continue  # A tone or a silence.
            command = ["ffmpeg", "-v", "error", "-f", "g722", "-i", str(path), "-f", "f32le", "-"]
            samples = np.frombuffer(subprocess.check_output(command), np.float32)
            pieces = np.array_split(samples, 1 + len(samples) // (PIECE_SECONDS * RATE))
            words = [dictionary.look_up(word) for word in re.findall(r"[a-z']+", text)]
            plain = voice.name.startswith("en") and re.fullmatch(r"[a-z',.!? ]+", text) and all(words)
            names = [name for word in words for name in phonemes.decode(word[0])] if plain and len(pieces) == 1 else []
            for piece in pieces:
                _add(folder, "asterisk", next(numbers), piece, names)


def synthesise(folder: Path, source: str, minutes: float, styles: Path) -> None:
    from saywhat.engine.training import voices

    voice: voices.Voice
    if source.startswith("kokoro"):
        kokoro = voices.Kokoro(styles)
        voice = kokoro.japanese if source.endswith("-ja") else kokoro.english
    else:
        voice = {"flite": voices.flite, "espeak": voices.espeak, "piper": voices.piper, "jtalk-ja": voices.open_jtalk}[
            source
        ]
    done = _listing(folder / f"{source}.jsonl")
    seconds, number = sum(entry["seconds"] for entry in done), len(done)
    rng = np.random.default_rng([zlib.crc32(source.encode()), number])
    while seconds < 60 * minutes:
        samples, names = voice(rng)
        if len(names) > 1 and set(names) <= phonemes.NUMBER.keys():
            _add(folder, source, number, samples, names)
            seconds, number = seconds + len(samples) / RATE, number + 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("source", choices=SOURCES)
    parser.add_argument("minutes", type=float, nargs="?", default=0)
    parser.add_argument("--files", type=Path, help="the recordings, or Kokoro's voices folder")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    if arguments.source == "an4":
        add_an4(arguments.folder, arguments.files)
    elif arguments.source == "asterisk":
        add_asterisk(arguments.folder, arguments.files)
    else:
        synthesise(arguments.folder, arguments.source, arguments.minutes, arguments.files)


if __name__ == "__main__":
    main()
