"""The same speech gives the same answer, however it was saved."""

import subprocess

import numpy as np
import pytest
import soundfile
from support import tool

from saywhat.engine import SaywhatError, Session
from saywhat.engine.audio import recordings
from saywhat.engine.audio.endpoint import Endpointer
from saywhat.engine.audio.signal import RATE, resample
from saywhat.samples import FOLDER

SAMPLE = FOLDER / "recordings" / "synthetic-fee.flac"
SPEECH = recordings.read(SAMPLE)
QUIET = np.zeros(30 * RATE, np.float32)
SAVED = {
    "8k.wav": (SPEECH, 8000, {}),
    "96k.wav": (SPEECH, 96000, {"subtype": "PCM_24"}),
    "8bit.wav": (SPEECH, 11025, {"subtype": "PCM_U8"}),
    "32bit.wav": (SPEECH, 44100, {"subtype": "PCM_32"}),
    "mulaw.wav": (SPEECH, 8000, {"subtype": "ULAW"}),
    "big.wav": (SPEECH, RATE, {"endian": "BIG"}),
    "one-channel.wav": (np.column_stack([0 * SPEECH, SPEECH]), RATE, {}),
    "inverted.wav": (np.column_stack([-SPEECH, SPEECH]), RATE, {}),
    "offset.wav": (SPEECH / 2 + 0.3, RATE, {}),
    "quiet.wav": (SPEECH / 3000, RATE, {"subtype": "FLOAT"}),
    "minute.flac": (np.concatenate([QUIET, SPEECH, QUIET]), RATE, {}),
    "a.ogg": (SPEECH, 22050, {}),
    "a.mp3": (SPEECH, 48000, {}),
}


@pytest.mark.parametrize("name", SAVED)
def test_formats(demo, tmp_path, name):
    samples, rate, options = SAVED[name]
    soundfile.write(tmp_path / name, resample(samples, RATE, rate), rate, **options)
    assert demo.hear(tmp_path / name).rows == [[500]]


@pytest.mark.parametrize("name", ["a.m4a", "a.webm"])
def test_phone_and_browser_formats_need_ffmpeg(demo, tmp_path, monkeypatch, name):
    subprocess.run([tool("ffmpeg"), "-v", "error", "-i", SAMPLE, tmp_path / name], check=True)
    assert demo.hear(tmp_path / name).rows == [[500]]
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SaywhatError, match="needs ffmpeg"):
        demo.hear(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "share", "cause"), [("a.wav", 0, "empty"), ("a.wav", 0.5, "truncated"), ("a.flac", 0.5, "truncated")]
)
def test_a_broken_file_is_named_as_such(demo, tmp_path, write, name, share, cause):
    soundfile.write(tmp_path / name, SPEECH, RATE)
    whole = (tmp_path / name).read_bytes()
    with pytest.raises(SaywhatError, match=cause):
        demo.hear(write(name, whole[: int(len(whole) * share)]))


@pytest.mark.parametrize("length", [1, 100, 3000])
@pytest.mark.parametrize("model", ["neural", "hmm"])
def test_a_moment_of_sound_is_rejected(length, model):
    assert Session(acoustics=model).hear(np.ones(length)).status == "rejected"


def test_too_much_speech_is_refused(demo):
    with pytest.raises(SaywhatError, match="may take 30 s"):
        demo.hear(np.tile(SPEECH, 25))


def test_a_pause_does_not_end_a_sentence_that_lacks_something():
    endpointer, hiss = Endpointer(), np.random.default_rng(0).normal(0, 1e-3, RATE * 6 // 5)
    for block in np.array_split(sound := np.concatenate([hiss, SPEECH, hiss]), len(sound) // 480):
        endpointer.add(block, RATE)
    assert endpointer.is_over(complete=True) and not endpointer.is_over(complete=False)
