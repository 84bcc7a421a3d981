"""The form that every recording takes inside saywhat: mono float32 at one rate."""

from math import gcd

import numpy as np

RATE = 16_000
"""Samples per second."""
WINDOW, STEP = 400, 160
"""Samples: the length of a frame of either acoustic model's spectrum, and the distance between frames."""
Seconds = float


def resample(samples: np.ndarray, rate: int, target: int = RATE) -> np.ndarray:
    if rate == target:
        return samples.astype(np.float32, copy=False)
    from scipy.signal import resample_poly  # Slow to import, and most recordings do not need it.

    common = gcd(rate, target)
    return resample_poly(samples, target // common, rate // common).astype(np.float32)


def frames(samples: np.ndarray, length: int, step: int) -> np.ndarray:
    """Windows of `length` samples, [len(samples) // step, length], the i-th centred on sample i * step."""
    padded = np.pad(samples, (length // 2, length))
    return np.lib.stride_tricks.sliding_window_view(padded, length)[::step][: len(samples) // step]


def decibels(power: np.ndarray | float) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-14))
