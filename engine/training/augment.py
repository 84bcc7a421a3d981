"""Turn clean training speech into what microphones in real rooms deliver. All noise is synthetic or babble."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from saywhat.engine.audio.signal import RATE

BANK_SECONDS = 16
"""The length of each noise."""
NOISY_SHARE = 0.75
"""Of the copies. The rest have only faint noise."""


def peak_energy(samples: np.ndarray) -> float:
    """Energy of the loudest 128 ms. Signal-to-noise ratios compare this, so that silence does not dilute them."""
    blocks = np.pad(samples, (0, -len(samples) % 2048)).reshape(-1, 2048)
    return float((blocks**2).sum(axis=1).max()) + 1e-12


def mix(speech: np.ndarray, noise: np.ndarray, snr: float) -> np.ndarray:
    return speech + noise * np.float32(np.sqrt(peak_energy(speech) / peak_energy(noise) / 10 ** (snr / 10)))


def _curve(rng: np.random.Generator, length: int, knots: int, decibels: float) -> np.ndarray:
    """A random smooth gain."""
    levels = np.interp(np.linspace(0, knots - 1, length), np.arange(knots), rng.normal(0, decibels, knots))
    return (10 ** (levels / 20)).astype(np.float32)


def coloured(rng: np.random.Generator, length: int) -> np.ndarray:
    spectrum = rfft(rng.standard_normal(length, np.float32))
    slope = (np.linspace(0, 1, len(spectrum)) + 0.01) ** -rng.uniform(-0.3, 1.1)
    return irfft(spectrum * slope * _curve(rng, len(spectrum), 12, 5), length).astype(np.float32)


def clatter(rng: np.random.Generator, length: int) -> np.ndarray:
    """Knocks, clinks and hisses over a steady floor."""
    noise = coloured(rng, length)
    noise *= rng.uniform(0.02, 0.4) / noise.std()
    for _ in range(int(length / RATE * rng.uniform(1, 7))):
        time = np.arange(rng.choice([1024, 2048, 4096, 8192])) / RATE
        if rng.random() < 0.5:
            event = sum(np.sin(2 * np.pi * rng.uniform(300, 7500) * time) for _ in range(rng.integers(1, 7)))
        else:
            event = coloured(rng, len(time))
        event = event / np.std(event) * np.exp(-time / time[-1] * rng.uniform(3, 9)) * rng.lognormal(0, 0.7)
        start = rng.integers(length - len(time))
        noise[start : start + len(time)] += event
    return noise


def babble(rng: np.random.Generator, length: int, speech: list[np.ndarray], talkers: int) -> np.ndarray:
    noise = np.zeros(length, np.float32)
    for _ in range(talkers):
        talk = np.concatenate([speech[i] for i in rng.integers(len(speech), size=length // RATE + 2)])
        noise += np.resize(talk[rng.integers(RATE) :], length) / talk.std()
    return noise


def room(rng: np.random.Generator, seconds: float, wet: float) -> np.ndarray:
    """An impulse response that decays by 60 dB in `seconds`; `wet` is the echo's amplitude against the direct sound."""
    length = int(seconds * RATE)
    tail = rng.standard_normal(length, np.float32) * np.exp(-6.9 * np.arange(length, dtype=np.float32) / length)
    tail *= wet / np.linalg.norm(tail)
    tail[0] = 1
    return tail


class Augmenter:
    """Of its noises, 70 are synthetic and `babbles` are made of the `speech`."""

    def __init__(self, rng: np.random.Generator, speech: list[np.ndarray], babbles: int = 30) -> None:
        length = BANK_SECONDS * RATE
        self.rng = rng
        self.noises = [
            *(coloured(rng, length) for _ in range(15)),
            *(coloured(rng, length) * _curve(rng, length, int(rng.integers(10, 90)), 5) for _ in range(15)),
            *(clatter(rng, length) for _ in range(40)),
            *(babble(rng, length, speech, int(rng.integers(3, 10))) for _ in range(babbles)),
        ]

    def voice(self, samples: np.ndarray, speed: float) -> np.ndarray:
        """The speech at another speed and pitch, through a random room and channel."""
        rng = self.rng
        size = next_fast_len(len(samples) + RATE // 4, real=True)
        stretched = next_fast_len(int(size / speed), real=True)
        spectrum = rfft(samples, size)[: stretched // 2 + 1]
        spectrum *= _curve(rng, len(spectrum), int(rng.integers(3, 14)), rng.uniform(0, 6))
        if rng.random() < 0.5:
            spectrum *= rfft(room(rng, rng.uniform(0.08, 0.7), rng.uniform(0.1, 1)), stretched)[: len(spectrum)]
        return irfft(spectrum, stretched)[: int(len(samples) * stretched / size) + RATE // 20]

    def place(self, speech: np.ndarray) -> np.ndarray:
        """The speech somewhere in a longer silence."""
        rng = self.rng
        margin = int(RATE * (rng.uniform(0.05, 0.5) if rng.random() < 0.8 else rng.uniform(0, 4)))
        before = rng.integers(margin + 1)
        return np.pad(speech, (before, margin - before))

    def surround(self, samples: np.ndarray, loudest: tuple[float, float] = (2, 18)) -> np.ndarray:
        """The speech in noise: more often than not at a ratio within `loudest`, in decibels, and else in less."""
        rng, length = self.rng, len(samples)
        noise = np.zeros(length, np.float32)
        for i in rng.integers(len(self.noises), size=rng.integers(1, 3)):
            part = np.resize(self.noises[i][rng.integers(len(self.noises[i]) // 2) :], length)
            noise += part / (part.std() + 1e-9)
        samples = mix(
            samples, noise, rng.uniform(*loudest) if rng.random() < NOISY_SHARE else rng.uniform(loudest[1], 65)
        )
        if rng.random() < 0.1:
            spectrum, hertz = rfft(samples), np.fft.rfftfreq(length, 1 / RATE)
            spectrum[(hertz < rng.uniform(0, 350)) | (hertz > rng.uniform(3300, 5500))] *= 1e-3
            samples = irfft(spectrum, length)
        if rng.random() < 0.05:
            limit = np.abs(samples).max() * rng.uniform(0.1, 0.6)
            samples = np.clip(samples, -limit, limit)
        return samples
