"""Fit the connection rate's weights, for `prosody/structure.py`: `python -m saywhat.engine.training.prosody`.

The examples are random words in flite's low and high voices, given one phrase boundary: a new contour, a pause or both.
"""

from itertools import pairwise

import numpy as np

from saywhat.engine.audio.signal import RATE, Seconds
from saywhat.engine.prosody import pitch, structure

EXAMPLES = 400
"""Recordings, of up to three seconds each."""
RIDGE = 0.05
"""The penalty on the squares of the weights."""
PAUSE_ALONE = 0.4
"""The share of pauses after which F0 is not reset."""


def intone(samples: np.ndarray, boundary: Seconds, rng: np.random.Generator, pause: Seconds = 0) -> np.ndarray:
    """Resynthesise with Praat, so that each side of the boundary is one falling phrase under random accents."""
    import parselmouth
    from parselmouth.praat import call

    f0 = pitch.track(samples)
    voiced = np.flatnonzero(f0) * pitch.STEP_SECONDS
    times = np.arange(0, len(samples) / RATE, 0.01)
    onsets, ends = np.where(times < boundary, voiced[0], boundary), np.where(times < boundary, boundary, voiced[-1])
    through = np.clip((times - onsets) / np.maximum(ends - onsets, 0.05), 0, 1)
    tones = rng.uniform(4.5, 8) * (0.5 - through) - 0.4 * times
    for centre in np.arange(voiced[0] + 0.1, voiced[-1], rng.uniform(0.35, 0.55)):
        tones += rng.uniform(0.5, 2.5) * np.exp(-(((times - centre) / 0.09) ** 2))
    manipulation = call(parselmouth.Sound(samples.astype(float), RATE), "To Manipulation", 0.01, 60, 480)
    tier = call("Create PitchTier", "contour", 0, len(samples) / RATE)
    for time, hertz in zip(times, np.median(f0[f0 > 0]) * 2 ** (tones / 12)):
        call(tier, "Add point", time, hertz)
    call([tier, manipulation], "Replace pitch tier")
    made = call(manipulation, "Get resynthesis (overlap-add)").values[0].astype(np.float32)
    return np.insert(made, int(boundary * RATE), np.zeros(int(pause * RATE)))


def examples(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The cues at each boundary found, and whether it is inside a phrase."""
    from saywhat.engine.training import voices

    cues, joined = [], []
    for _ in range(EXAMPLES):
        samples, pause = voices.flite(rng)[0][: 3 * RATE], rng.choice([0, rng.uniform(0.15, 0.5)])
        voiced = np.flatnonzero(pitch.track(samples)) * pitch.STEP_SECONDS
        if len(voiced) > 50:
            boundary = float(np.quantile(voiced, rng.uniform(0.25, 0.75)))
            if pause and rng.random() < PAUSE_ALONE:
                samples = np.insert(samples, int(boundary * RATE), np.zeros(int(pause * RATE)))
            else:
                samples = intone(samples, boundary, rng, pause)
            for one, other in pairwise(structure.find_units(pitch.track(samples))):
                cues.append(structure.cues(one, other))
                joined.append(not one.end - 0.12 < boundary + pause / 2 < other.start + 0.12)
    return np.array(cues), np.array(joined)


def main() -> None:
    cues, joined = examples(np.random.default_rng(0))
    weights = np.zeros(cues.shape[1])
    for _ in range(30):  # Logistic regression by Newton's method.
        odds = 1 / (1 + np.exp(-cues @ weights))
        curvature = cues.T * (odds * (1 - odds)) @ cues + RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, cues.T @ (joined - odds) - RIDGE * weights)
    print(weights.round(2).tolist(), f"{np.mean((cues @ weights > 0) == joined):.1%} of {len(joined)} boundaries")


if __name__ == "__main__":
    main()
