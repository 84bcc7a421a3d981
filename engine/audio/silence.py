"""Find the speech in a recording, so that the acoustic model spends nothing on the silence around it."""

from dataclasses import dataclass

import numpy as np

from saywhat.engine.audio.signal import RATE, Seconds, decibels
from saywhat.knowledge import limits
from saywhat.knowledge.errors import SaywhatError

BLOCK = RATE // 50
MARGIN_BLOCKS = 15
"""Kept on each side of anything loud enough: 0.3 s, which holds a weak first or last consonant."""
ABOVE_FLOOR, BELOW_PEAK = 6.0, 32.0
"""Decibels. Speech is above both marks."""
CLEAR = 14.0
"""Decibels between the peak and the floor. With less, nothing is cut, since speech may hide in the noise."""


@dataclass(frozen=True)
class Speech:
    whole: np.ndarray
    """The recording."""
    kept: np.ndarray
    """The numbers of the blocks that may hold speech."""
    samples: np.ndarray
    """Those blocks, joined."""
    contrast: float
    """Decibels between the peak and the floor."""

    def places(self, step: Seconds, count: int) -> np.ndarray:
        """[count, 2]: where each frame of `samples` starts and ends in the recording."""
        blocks = np.arange(count) * step * RATE / BLOCK + 1e-6
        starts = (self.kept[np.minimum(blocks.astype(int), len(self.kept) - 1)] + blocks % 1) * BLOCK / RATE
        return np.stack([starts, starts + step], 1).round(3)


def levels(samples: np.ndarray) -> np.ndarray:
    """Decibels in each block, without the rumble and offset that a first difference takes out."""
    blocks = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK)
    sloped = blocks[:, 1:] - np.float32(0.9) * blocks[:, :-1]
    return decibels(np.einsum("ij,ij->i", sloped, sloped) / BLOCK)


def find_speech(samples: np.ndarray, margin: int = MARGIN_BLOCKS) -> Speech:
    samples = np.pad(samples - samples.mean(), (0, max(-len(samples) % BLOCK, 10 * BLOCK - len(samples))))
    level = levels(samples)
    lasting = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(level, 2, "edge"), 5), 1)  # Ignores clicks.
    floor, peak = np.percentile(lasting, 10), lasting.max()
    kept = np.arange(len(level))
    if peak - floor > CLEAR or len(samples) > limits.SPEECH_SECONDS * RATE:
        loud = lasting >= min(peak, max(floor + ABOVE_FLOOR, peak - BELOW_PEAK))
        near = np.convolve(loud, np.ones(2 * margin + 1))[margin:-margin]
        kept = np.flatnonzero(near) if peak > floor + 1 else kept[: RATE // BLOCK]
    if len(kept) * BLOCK > limits.SPEECH_SECONDS * RATE:
        seconds = len(kept) * BLOCK / RATE
        raise SaywhatError(
            f"The recording has {seconds:.0f} s of sound; one question may take {limits.SPEECH_SECONDS} s."
        )
    return Speech(samples, kept, samples.reshape(-1, BLOCK)[kept].ravel(), float(peak - floor))
