"""The fundamental frequency every 20 ms, from a 60 ms window, checked by power and by continuity."""

import numpy as np

from saywhat.engine.audio.signal import RATE, decibels, frames

STEP_SECONDS, WINDOW_SECONDS = 0.02, 0.06
"""From one frame to the next, and of the sound that each looks at."""
RUMBLE = (40, 70)
"""Hertz: nothing below the first is used, and everything above the second."""
LOWEST, HIGHEST, BAND = 60, 480, 1200
"""Hertz. Only the harmonics below BAND are used."""
_DECIMATION = 2
"""The recording's samples for each that is kept."""
_RATE = RATE // _DECIMATION
_STEP, _WINDOW, _TRANSFORM = int(STEP_SECONDS * _RATE), int(WINDOW_SECONDS * _RATE), 640
PEAKS = 4
"""Candidates in each frame."""
VOICING, SURE_VOICING = 0.47, 0.2
"""The normalised autocorrelation that a frame needs to count as voiced, and how much more to set the usual pitch."""
FAINT, FAINT_SLOPE = 20.0, 0.035
"""From this many decibels below the loudest frame, each further one raises that mark by the slope."""
OCTAVE_COST, JUMP_COST, SWITCH_COST = 0.03, 0.4, 0.1
"""For each octave below the highest pitch, for each octave between neighbours, and for a change in voicing."""
RANGE_OCTAVES, RANGE_COST = 0.8, 0.5
"""How far from the speaker's usual pitch is free, and the cost of each octave beyond."""


def semitones(hertz: np.ndarray) -> np.ndarray:
    """Above 1 Hz."""
    return 12 * np.log2(hertz)


def _low_band(samples: np.ndarray) -> np.ndarray:
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(samples) // _DECIMATION + 1, real=True)
    spectrum = rfft(samples, size * _DECIMATION)[: size // 2 + 1]
    gain = np.interp(np.fft.rfftfreq(size, 1 / _RATE), [*RUMBLE, BAND / 2, BAND], [0, 1, 1, 0]).astype(np.float32)
    return irfft(spectrum * gain, size)[: len(samples) // _DECIMATION]


def _candidates(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[frames, PEAKS] each: the frequencies and heights of the autocorrelation's best peaks."""
    from scipy.fft import irfft, rfft

    def correlation(windows: np.ndarray) -> np.ndarray:
        lags = irfft(np.abs(rfft(windows, _TRANSFORM)) ** 2)[..., : _RATE // LOWEST + 2]
        return lags / (lags[..., :1] + 1e-20)

    taper = np.hanning(_WINDOW).astype(np.float32)
    heights = correlation(frames(signal, _WINDOW, _STEP) * taper) / correlation(taper)
    before, here, after = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    shift = np.clip(0.5 * (before - after) / np.minimum(before - 2 * here + after, -1e-9), -0.5, 0.5)
    hertz = _RATE / (np.arange(1, here.shape[1] + 1) + shift)
    strength = np.minimum(here - 0.25 * (before - after) * shift, 1) - OCTAVE_COST * np.log2(HIGHEST / hertz)
    strength = np.where((here > before) & (here >= after) & (hertz <= HIGHEST), strength, -1)
    best = np.argpartition(-strength, PEAKS, 1)[:, :PEAKS]
    return np.take_along_axis(hertz, best, 1), np.take_along_axis(strength, best, 1)


def track(samples: np.ndarray) -> np.ndarray:
    """Hertz in each frame, or 0 where it is unvoiced. Frame i is centred on i * STEP_SECONDS."""
    signal = _low_band(np.pad(samples, (0, max(0, RATE // 10 - len(samples)))))
    hertz, strength = _candidates(signal)
    level = decibels((frames(signal, _STEP, _STEP) ** 2).mean(1))
    unvoiced = VOICING + FAINT_SLOPE * np.maximum(0, level.max() - level - FAINT)
    octaves = np.log2(hertz)
    if (sure := strength.max(1) > unvoiced + SURE_VOICING).any():
        usual = np.median(octaves[sure, strength[sure].argmax(1)])
        strength = strength - RANGE_COST * np.maximum(0, np.abs(octaves - usual) - RANGE_OCTAVES)
    gains = np.column_stack([strength, unvoiced])
    moves = np.full((len(gains), PEAKS + 1, PEAKS + 1), SWITCH_COST)
    moves[1:, :PEAKS, :PEAKS], moves[:, PEAKS, PEAKS] = JUMP_COST * np.abs(octaves[1:, :, None] - octaves[:-1, None]), 0
    totals, sources = np.zeros(PEAKS + 1), []
    for step in gains[:, :, None] - moves:
        step += totals
        sources.append(step.argmax(1))
        totals = step.max(1)
    path = [int(totals.argmax())]
    for source in sources[:0:-1]:
        path.append(source[path[-1]])
    return np.pad(hertz, ((0, 0), (0, 1)))[np.arange(len(path)), path[::-1]]
