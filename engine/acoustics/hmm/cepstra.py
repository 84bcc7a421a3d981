"""LPC-cepstra of the mel-warped spectrum, with their deltas, every 10 ms."""

from functools import cache

import numpy as np

from saywhat.engine.audio.signal import RATE, STEP, WINDOW, frames

TRANSFORM = 512
"""Samples."""
BANDS, ORDER = 28, 14
"""Mel bands, and coefficients of the linear predictor."""
STATIC = 13
"""The log energy of the model's spectrum, and twelve cepstra. Deltas and their deltas follow."""
LOWEST, HIGHEST = 130, 7000
"""Hertz."""
PRE_EMPHASIS = 0.97
"""The share of the sample before that is taken from each."""
LOUD = 5.0
"""Frames within this many nepers of power of the loudest are taken for speech."""
QUIET_PERCENTILE, LOUD_PERCENTILE = 10, 97
"""Of the frames' energies: what counts as the noise floor, and as the loudest."""

_ANGLES = np.pi * (np.arange(BANDS) + 0.5) / BANDS
TO_SPECTRUM = np.cos(np.outer(np.arange(STATIC), _ANGLES)) * np.where(np.arange(STATIC), 2, 1)[:, None]
"""[STATIC, BANDS]: from a cepstrum to the log power spectrum."""
TO_CEPSTRUM = np.linalg.pinv(TO_SPECTRUM)


@cache
def _filters(warp: float) -> np.ndarray:
    edges = 700 * np.expm1(np.linspace(np.log1p(LOWEST / 700), np.log1p(HIGHEST / 700), BANDS + 2))
    hertz = np.fft.rfftfreq(TRANSFORM, 1 / RATE) / warp
    return np.stack([np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(BANDS)], 1)


def _slope(features: np.ndarray) -> np.ndarray:
    padded = np.pad(features, ((2, 2), (0, 0)), "edge")
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 10


def features(samples: np.ndarray, warp: float = 1.0) -> np.ndarray:
    """[frames, 3 * STATIC]. `warp` stretches the frequency axis, for a shorter or longer vocal tract."""
    emphasised = np.append(samples[:1], samples[1:] - PRE_EMPHASIS * samples[:-1])
    power = np.abs(np.fft.rfft(frames(emphasised, WINDOW, STEP) * np.hamming(WINDOW), TRANSFORM)) ** 2 @ _filters(warp)
    power += power.max() * 1e-7 + 1e-20
    # The predictor is fitted to the amplitude, whose range a low order can follow; doubling gives log power again.
    lags = np.sqrt(power) @ np.cos(np.outer(_ANGLES, np.arange(ORDER + 1))) / BANDS
    predictor, error = np.zeros((len(lags), ORDER + 1)), lags[:, 0].copy()
    predictor[:, 0] = 1
    for n in range(1, ORDER + 1):  # Levinson and Durbin's recursion.
        reflection = -(predictor[:, :n] * lags[:, n:0:-1]).sum(1) / error
        predictor[:, 1 : n + 1] += reflection[:, None] * predictor[:, n - 1 :: -1][:, :n].copy()
        error *= 1 - reflection**2
    cepstra = np.zeros((len(lags), STATIC))
    cepstra[:, 0] = np.log(error)
    for n in range(1, STATIC):
        cepstra[:, n] = -predictor[:, n] - (np.arange(1, n) * cepstra[:, 1:n] * predictor[:, n - 1 : 0 : -1]).sum(1) / n
    deltas = _slope(2 * cepstra)
    return np.hstack([2 * cepstra, deltas, _slope(deltas)]).astype(np.float32)


def loud(observed: np.ndarray) -> np.ndarray:
    energy = observed[:, 0]
    top = np.percentile(energy, LOUD_PERCENTILE)
    return energy >= min(top, max(top - LOUD, np.percentile(energy, QUIET_PERCENTILE) + 1))


def channel(observed: np.ndarray) -> np.ndarray:
    """The mean cepstrum of the speech, as an offset to the features: the microphone, the level and the voice."""
    return np.pad(observed[loud(observed), :STATIC].mean(0), (0, 2 * STATIC))
