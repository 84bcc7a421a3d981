"""Decide, block by block, whether the speaker has finished."""

import numpy as np

from saywhat.engine.audio.signal import decibels
from saywhat.knowledge import limits

ABOVE_FLOOR, BELOW_PEAK, QUIETEST = 9.0, 30.0, -75.0
"""Decibels. Speech is above all three marks."""
SHORTEST_SPEECH, PAUSE = 0.12, 0.2
"""Seconds, as are those below."""
WAIT_COMPLETE, WAIT_INCOMPLETE = 0.8, 2.2
"""The silence that ends a whole sentence, and one that still lacks something, such as its number."""
WAIT_TO_BEGIN = 8.0
"""Seconds of silence after which listening ends with nothing said."""


class Endpointer:
    def __init__(self) -> None:
        self.levels: list[float] = []
        self.level, self.seconds, self.speech_end, self.has_speech = QUIETEST, 0.0, 0.0, False

    def add(self, block: np.ndarray, rate: int) -> None:
        """Blocks are of one length. All are judged again each time, since speech may come before any silence."""
        self.level, step = float(decibels(block.var())), len(block) / rate
        self.levels.append(self.level)
        self.seconds += step
        levels = np.array(self.levels)
        # A device may give exact zeros as it starts, which say nothing of the room.
        live = levels[levels > -120] if (levels[-5:] > -120).all() else levels
        loud = levels > max(np.percentile(live, 10) + ABOVE_FLOOR, levels.max() - BELOW_PEAK, QUIETEST)
        lasting = np.flatnonzero(loud[1:] & loud[:-1])
        self.has_speech = len(lasting) * step >= SHORTEST_SPEECH
        self.speech_end = (lasting[-1] + 2) * step if self.has_speech else 0.0

    def covers(self, seconds: float) -> bool:
        """Whether that much of the recording holds all the speech so far, and a pause after it."""
        return self.has_speech and seconds >= self.speech_end + PAUSE

    def is_over(self, complete: bool) -> bool:
        wait = (WAIT_COMPLETE if complete else WAIT_INCOMPLETE) if self.has_speech else WAIT_TO_BEGIN
        return self.seconds - self.speech_end >= wait or self.seconds >= limits.SPEECH_SECONDS - 0.1
