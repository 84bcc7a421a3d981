"""Voice activity: whether a recording holds speech at all, and not only silence, breath, clicks, hum or music."""

import numpy as np

from saywhat.engine.prosody import pitch

RECOGNISED = 0.45
"""The probability from which a frame surely holds its phoneme. Other sounds spread theirs over many, and stay at about
half of this, while the faintest spoken word has a frame at one and a half times as much."""
RECOGNISED_ONCE = 0.6
"""The same, where one frame and the pitch are all that there is to go by."""
RECOGNISED_SHARE = 0.1
"""Sure frames for each expected phoneme frame. In a long stretch of music one may come by chance."""
VOICED_FRAMES = 3
"""The fewest moves of the pitch by which a voice is judged."""
STEADY = 0.003
"""Octaves between frames. The pitch of a note or a hum moves less than this, and that of a voice more."""


def is_speech(heads: dict[str, np.ndarray], samples: np.ndarray) -> bool:
    """Each language's scores are [frames, 1 + phonemes] of log probabilities, with the blank first. Only the English
    head is trusted alone, as the Japanese one hears vowels in hum and music."""
    shares = np.exp(heads["en"][:, 1:])
    if (shares.max(1) >= RECOGNISED).sum() >= max(1, RECOGNISED_SHARE * shares.sum()):
        return True
    return any(np.exp(scores[:, 1:].max()) >= RECOGNISED_ONCE for scores in heads.values()) and has_voice(samples)


def has_voice(samples: np.ndarray) -> bool:
    """Whether it has a pitch that moves. The HMMs have only this, as they find phonemes in any sound."""
    hertz = pitch.track(samples)
    voiced = (hertz[1:] > 0) & (hertz[:-1] > 0)
    moves = np.abs(np.log2(hertz[1:][voiced] / hertz[:-1][voiced]))
    return len(moves) >= VOICED_FRAMES and bool(np.median(moves) > STEADY)
