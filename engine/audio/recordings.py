"""Read recordings in whatever form they were saved."""

import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

from saywhat.engine.audio.signal import RATE, resample
from saywhat.knowledge import files, limits
from saywhat.knowledge.errors import SaywhatError, reason

_CONTAINERS = {b"ftyp": "M4A", b"\x1aE\xdf\xa3": "WebM"}
_OWN_FORMATS = (b"RIFF", b"RIFX", b"fLaC", b"FORM")


def read(path: Path) -> np.ndarray:
    """Mono float32 at RATE."""
    import soundfile

    try:
        with path.open("rb") as file:
            start = file.read(12)
            if not start:
                raise SaywhatError(f"{path} is empty.")
            file.seek(0)
            try:
                return _decode(file, path)
            except soundfile.LibsndfileError as error:
                if start.startswith(_OWN_FORMATS) and "nimplemented" not in str(error):
                    raise SaywhatError(f"{path} is truncated or damaged: {error.error_string}") from error
    except (OSError, ValueError) as error:
        raise SaywhatError(f"Cannot read {path}: {reason(error)}.") from error
    return _decode(io.BytesIO(_through_ffmpeg(path, start)), path)


def _decode(file: io.BufferedIOBase, path: Path) -> np.ndarray:
    import soundfile

    with soundfile.SoundFile(file) as sound:
        longest = limits.RECORDING_SECONDS * sound.samplerate
        unknown_length = sound.frames > 1 << 60
        if sound.frames > longest and not unknown_length:
            raise SaywhatError(f"{path} is longer than the limit of {limits.RECORDING_SECONDS // 60} minutes.")
        if _cut_short(sound.extra_info) or (unknown_length and sound.format == "OGG"):
            raise SaywhatError(f"{path} is truncated: it ends before its header says that it does.")
        channels, rate = sound.read(min(sound.frames, longest), dtype="float32", always_2d=True), sound.samplerate
        if len(channels) < 0.9 * sound.frames and not unknown_length:
            raise SaywhatError(f"{path} is truncated: it ends before its header says that it does.")
    if not len(channels):
        raise SaywhatError(f"{path} is empty: it holds no sound.")
    return resample(_mono(np.nan_to_num(channels, copy=False, posinf=0, neginf=0)), rate)


def _cut_short(log: str) -> bool:
    """libsndfile reads what is there of a short file, and only notes it. Streamed files claim an impossible size."""
    sizes = re.search(r"(?:data|SSND) *: (\d+) \(should be (\d+)\)", log)
    return bool(sizes and int(sizes[2]) + 64 < int(sizes[1]) < 0x7FFF0000) or "lacks an end-of-stream" in log


def _mono(channels: np.ndarray) -> np.ndarray:
    """The mean, unless a silent or inverted channel would weaken it."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    mean, spreads = channels.mean(1), channels.std(0)
    return mean if mean.std() > 0.7 * spreads.max() else channels[:, spreads.argmax()]


def _through_ffmpeg(path: Path, start: bytes) -> bytes:
    kind = next((name for mark, name in _CONTAINERS.items() if mark in start), None)
    if not shutil.which("ffmpeg"):
        if kind:
            raise SaywhatError(f"{path} is {kind}, which needs ffmpeg. Install ffmpeg, or save it as WAV or FLAC.")
        raise SaywhatError(f"{path} is truncated, or is not a recording in WAV, FLAC, AIFF, Ogg or MP3.")
    command = [
        "ffmpeg",
        "-v",
        "error",
        "-nostdin",
        "-protocol_whitelist",
        "file",
        "-i",
        f"file:{os.path.abspath(path)}",
    ]
    command += ["-t", str(limits.RECORDING_SECONDS + 1), "-ar", str(RATE), "-f", "au", "-"]
    result = subprocess.run(command, capture_output=True, check=False)
    if result.returncode or b"prematurely" in result.stderr or b"partial file" in result.stderr:
        raise SaywhatError(f"{path} is truncated, or is not a recording that saywhat or ffmpeg can read.")
    return result.stdout


def write(path: Path, samples: np.ndarray) -> None:
    import soundfile

    if path.suffix.lower() not in (".wav", ".flac"):
        raise SaywhatError(f"Give {path.name} the ending .wav or .flac.")
    encoded = io.BytesIO()
    soundfile.write(encoded, np.clip(samples, -1, 1), RATE, format=path.suffix[1:])
    with files.new_file(path) as scratch:
        scratch.write_bytes(encoded.getvalue())
