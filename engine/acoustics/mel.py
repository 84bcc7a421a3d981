"""The log-mel spectrogram that Whisper's encoder was trained on."""

from functools import cache

import numpy as np

from saywhat.engine.audio.signal import RATE, STEP, WINDOW, frames

BANDS = 80
"""Of the mel spectrum that Whisper expects."""
PEAK = 0.5
"""Every recording is scaled to this peak, so that its level does not matter."""
RANGE = 8.0
"""Decades of power kept below the loudest cell."""


@cache
def _filters() -> np.ndarray:
    """Slaney's triangles, [WINDOW // 2 + 1, BANDS]: linear up to 1 kHz and logarithmic above."""
    growth = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2000) / growth, BANDS + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(growth * (mels - 15)))
    hertz = np.fft.rfftfreq(WINDOW, 1 / RATE)[:, None]
    rising = (hertz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hertz) / (edges[2:] - edges[1:-1])
    return (np.maximum(0, np.minimum(rising, falling)) * 2 / (edges[2:] - edges[:-2])).astype(np.float32)


def log_mel(samples: np.ndarray) -> np.ndarray:
    """[frames of 10 ms, BANDS]."""
    from scipy.fft import rfft

    window = (np.hanning(WINDOW + 1)[:-1] * PEAK / max(float(np.abs(samples).max()), 1e-9)).astype(np.float32)
    spectrum = rfft(frames(samples, WINDOW, STEP) * window)
    levels = np.log10(np.maximum((spectrum.real**2 + spectrum.imag**2) @ _filters(), 1e-10))
    return (np.maximum(levels, levels.max() - RANGE) + 4) / 4
