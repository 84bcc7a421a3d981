"""Synthetic sounds that are not speech. Each is made from a random generator."""

import numpy as np
from scipy.signal import butter, sosfilt

from saywhat.engine.audio.signal import RATE
from saywhat.engine.training import augment


def _times(seconds):
    return np.arange(int(seconds * RATE)) / RATE


def silence(rng):
    return rng.integers(-1, 2, int(RATE * rng.uniform(0.5, 3))) * rng.integers(2) / 32768


def breath(rng):
    time, low = _times(rng.uniform(0.3, 1.2)), rng.uniform(60, 900)
    band = butter(2, [low, low * rng.uniform(2, 7)], "bandpass", fs=RATE, output="sos")
    return sosfilt(band, rng.normal(0, 0.2, len(time))) * np.hanning(len(time)) ** rng.uniform(0.5, 1.5)


def clicks(rng):
    sound, time = np.zeros(int(RATE * rng.uniform(0.5, 2))), _times(0.08)
    for start in rng.integers(len(sound) - len(time), size=rng.integers(1, 8)):
        click = augment.coloured(rng, len(time)) * np.exp(-time * rng.uniform(50, 600))
        sound[start : start + len(time)] += 0.4 * click / np.abs(click).max()
    return sound


def hum(rng):
    time, pitch = _times(rng.uniform(0.5, 2)), rng.choice([50, 60, 100, 120, 180])
    return sum(rng.uniform(0, 0.2) / n * np.sin(2 * np.pi * n * pitch * time) for n in range(1, rng.integers(3, 25)))


def music(rng):
    time, decay, voices = _times(rng.uniform(0.15, 0.5)), rng.uniform(0, 8), rng.integers(1, 4)

    def chord():
        pitches = 220 * 2 ** (rng.integers(-12, 15, voices) / 12)
        tones = sum(np.sin(2 * np.pi * n * pitch * time) / n for pitch in pitches for n in range(1, 8))
        return 0.1 * tones * np.exp(-decay * time) * np.minimum(1, 100 * time)

    return np.concatenate([chord() for _ in range(rng.integers(2, 8))])


KINDS = (silence, breath, clicks, hum, music)


def sound(kind, seed):
    """All but silence are set in the faint hiss of a room."""
    rng = np.random.default_rng(seed)
    made = np.pad(kind(rng), rng.integers(RATE // 2, size=2))
    return (made + (kind is not silence) * rng.normal(0, 10 ** rng.uniform(-4.5, -2.7), len(made))).astype(np.float32)
