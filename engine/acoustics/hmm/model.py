"""Evidence from the phoneme HMMs.

A phoneme has three states, and each pair of phonemes a column for each: the way out of the phoneme before, the way
into this one, and its middle. The search knows only the phoneme before, and so gets both contexts. Where a context
was rare in training, the column is the context-independent state's.
"""

from functools import cache, partial
from pathlib import Path

import numpy as np

from saywhat.engine.acoustics.hmm import cepstra, composition, lattice
from saywhat.engine.acoustics.hmm.mixtures import Mixtures
from saywhat.engine.audio.signal import RATE, STEP
from saywhat.engine.audio.silence import Speech
from saywhat.engine.search.evidence import GAP, NEVER, SYMBOLS, WILDCARD, Evidence, Tuning
from saywhat.knowledge.sounds import phonemes

FOLDER = Path(__file__).parent.parent / "weights"
TUNING = Tuning(
    beams=(28.0, 45.0),
    gap_beam=30.0,
    rescue_beam=50.0,
    gap=10.0,
    class_size=0.3,
    temperature=2.6,
    misfit=3.2,
    likely=2.0,
    flat=True,
)
SCALE = 0.125
"""Frames are far from independent, so each counts for this much."""
WORST = 3.0
"""Nats: the most that a frame costs."""
PAUSE_COST, PHONEME_COST = 0.125, 1.5
"""Nats: for a frame of silence after a phoneme, and for each phoneme of the free loop."""
GAP_FRAME, WILDCARD_FRAME = 0.52, 0.35
"""Nats, for a frame of speech inside each."""
BACKGROUND, SURELY_SPEECH = 0.4, 2.0
"""Nats. Far from the loud part, what sounds like speech is likely other people's. There a frame of a word costs the
first more, and silence the second less."""
DITHER = 0.004
"""Of the speech's amplitude. No training speech had perfect silence."""
WARPS = (0.92, 1.0, 1.08)
"""Stretches of the frequency axis that are tried, for the length of the vocal tract."""
ADAPTED_SECONDS = 60
"""Of a recording, in which its noise is looked for."""
SILENCE = 0
"""Its state."""


@cache
def _weights(folder: Path, language: str) -> dict[str, np.ndarray]:
    stored = np.load(folder / f"hmm-{language}.npz")
    return {name: array.astype(np.float32) if array.dtype == np.float16 else array for name, array in stored.items()}


def free_loop(enter: np.ndarray, stay: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best path with no grammar: each frame's phoneme, as a place in `units`, and its cost."""
    count = len(units)
    totals, entry = np.full(units.shape, NEVER, np.float32), np.zeros(count, np.float32)
    moved, sources = np.zeros((len(enter), *units.shape), bool), np.zeros((len(enter), count), int)
    moving = np.empty_like(totals)
    for frame in range(len(enter)):
        moving[:, :, 0], moving[:, :, 1:] = entry[:, None] + PHONEME_COST, totals[:, :, :2]
        moving += enter[frame][units]
        totals += stay[frame][units]
        moved[frame] = moving < totals
        np.minimum(moving, totals, out=totals)
        sources[frame], entry = totals[:, :, 2].argmin(0), totals[:, :, 2].min(0)
    left, symbol, phase = np.unravel_index(totals.argmin(), totals.shape)
    path, costs = np.zeros(len(enter), int), np.zeros(len(enter), np.float32)
    for frame in range(len(enter) - 1, -1, -1):
        move = moved[frame, left, symbol, phase]
        path[frame], costs[frame] = (
            symbol if phase else left,
            (enter if move else stay)[frame, units[left, symbol, phase]],
        )
        if move:
            left, symbol, phase = (left, symbol, phase - 1) if phase else (sources[frame - 1, left], left, 2)  # type: ignore[assignment]
    return path, costs


def with_pauses(costs: np.ndarray, units: np.ndarray, outside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Entering and staying costs. Silence may follow the middle of any phoneme, for free if `outside` the speech."""
    enter, stay, pause = costs.copy(), costs.copy(), (costs[:, SILENCE] + PAUSE_COST * ~outside)[:, None]
    for table, phase in ((enter, 0), (stay, 2)):
        states = np.unique(units[:, :, phase])
        table[:, states] = np.minimum(table[:, states], pause)
    return enter, stay


class HmmModel:
    def __init__(self, composed: bool = True, context: bool = True, folder: Path = FOLDER) -> None:
        self.composed, self.context, self.folder = composed, context, folder
        self.room: np.ndarray | None = None
        """A recording of the noise, if the user has made one."""

    def _mixtures(self, language: str, name: str) -> Mixtures:
        return Mixtures(*(_weights(self.folder, language)[f"{name}_{part}"] for part in Mixtures._fields))

    def _adapted(self, speech: Speech, language: str) -> tuple[np.ndarray, Mixtures]:
        """The features and the noise, both without the channel, under the warp that makes the speech likeliest."""
        everything, trials = self._mixtures(language, "speech"), []
        hiss = np.random.default_rng(0).standard_normal(len(speech.whole), np.float32) * speech.samples.std() * DITHER
        wholes = [cepstra.features((speech.whole + hiss)[: ADAPTED_SECONDS * RATE], warp) for warp in WARPS]
        outside = composition.outside_speech(speech.whole, len(wholes[0]))
        for warp, whole in zip(WARPS, wholes):
            observed = cepstra.features(speech.samples + hiss[: len(speech.samples)], warp)
            quiet = composition.around_speech(whole, outside)
            if self.room is not None:
                room = cepstra.features(self.room, warp)
                room[:, 0] += np.median(quiet[:, 0]) - np.median(room[:, 0])  # The level is this recording's own.
                quiet = room
            noise, channel, model = composition.noise_model(quiet), cepstra.channel(observed), everything
            if self.composed:
                channel = composition.refined_channel(observed, channel, everything, noise)
                model = composition.compose(
                    everything, quiet.mean(0) - channel, quiet.var(0) + composition.VARIANCE_FLOOR
                )
            likelihood = model.scores((observed - channel)[cepstra.loud(observed)]).mean()
            trials.append((likelihood, observed - channel, noise._replace(means=noise.means - channel)))
        return max(trials, key=lambda trial: trial[0])[1:]

    def _costs(self, observed: np.ndarray, noise: Mixtures, language: str) -> np.ndarray:
        clean = self._mixtures(language, "states")
        if self.composed:
            states = zip(*(part[0] for part in noise))
            scores = np.max(
                [composition.compose(clean, mean, spread).scores(observed) + weight for weight, mean, spread in states],
                0,
            )
        else:
            scores = clean.scores(observed)
        return np.minimum(SCALE * (scores.max(1, keepdims=True) - scores), WORST).astype(np.float32)

    def classes(self, speech: Speech, language: str) -> list[lattice.Edge]:
        return self._lattice(self._adapted(speech, language)[0], language)

    def _lattice(self, observed: np.ndarray, language: str) -> list[lattice.Edge]:
        stored = _weights(self.folder, language)
        return lattice.phonetic_lattice(observed, [stored[f"codebook_{n}"] for n in range(3)], stored["outputs"])

    def evidence(self, speech: Speech, language: str) -> Evidence:
        observed, noise = self._adapted(speech, language)
        own = _weights(self.folder, language)["dependent" if self.context else "independent"]
        costs = self._costs(observed, noise, language)
        outside = composition.outside_speech(speech.samples, len(costs))
        costs[outside] += BACKGROUND
        costs[outside, SILENCE] = np.clip(costs[outside, SILENCE] - SURELY_SPEECH, 0, None)
        enter, stay = with_pauses(costs, own, outside)
        path, floor = free_loop(enter, stay, own)
        symbols = np.array([phonemes.PAUSE, *phonemes.encode(phonemes.INVENTORY[language])])
        best = np.where(costs[:, SILENCE] <= floor, 0, symbols[path])
        if cepstra.loud(observed).all() or np.ptp(observed[:, 0]) < 1:
            best[:] = 0
        count = costs.shape[1]
        absorbed = [np.minimum(costs[:, SILENCE] - floor, rate) for rate in (GAP_FRAME, WILDCARD_FRAME)]
        enter, stay = (
            np.column_stack([table - floor[:, None], *absorbed, np.full_like(floor, NEVER)]) for table in (enter, stay)
        )
        places = np.zeros(SYMBOLS, int)
        places[symbols] = range(len(symbols))
        places[list(phonemes.encode(phonemes.ALLOPHONES))] = places[list(phonemes.encode("iug"))]
        units = own[np.ix_(places, places)].astype(np.int16)
        units[:, 1:][:, places[1:] == 0] = count + 2
        units[:, GAP], units[:, WILDCARD] = count, count + 1
        classes = self._lattice(observed, language)
        arrays = (
            enter,
            stay,
            np.ascontiguousarray(units),
            np.zeros((SYMBOLS, SYMBOLS), np.float32),
            np.zeros_like(floor),
        )
        return Evidence(
            "phonemes",
            *arrays,
            speech.places(STEP / RATE, len(best)),
            best,
            TUNING,
            samples=speech.whole,
            anchors=lattice.anchors(classes, len(best)),
            class_distance=partial(lattice.distance, classes),
        )
