"""Train the HMMs of one language: `python -m saywhat.engine.training.hmm CORPUS LANGUAGE OUT.npz`.

Viterbi training from a flat start: context-independent states first, then those for contexts with enough frames.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.signal import fftconvolve

from saywhat.engine.acoustics.hmm import cepstra, lattice, mixtures, model
from saywhat.engine.acoustics.hmm.mixtures import Mixtures
from saywhat.engine.audio.signal import RATE
from saywhat.engine.search import native
from saywhat.engine.training import augment, corpus
from saywhat.knowledge.sounds import phonemes

COPIES = {"an4": 2, "kokoro": 4, "kokoro-ja": 4}
"""Sources with many voices are used several times, each under another warp and room."""
SCHEDULE = ((1, False),) * 4 + ((2, False), (4, False), (2, True), (4, True), (8, True))
"""Components, and whether states depend on context, in each round."""
CONTEXT_FRAMES, FITTED_FRAMES, SPEECH_COMPONENTS = 250, 12_000, 96
"""The fewest frames that give a context its own state, the most that a state is fitted to, and the Gaussians of
the model of all speech."""
VARIANCE_FLOOR, BROADENING = 0.05, 1.15
"""Synthetic voices vary less than people, so variances are widened."""
Example = tuple[np.ndarray, np.ndarray]
"""Features, and phonemes as places in the language's inventory, with a pause first."""


def examples(folder: Path, language: str, add_noise: Callable[[np.ndarray], np.ndarray] = np.asarray) -> list[Example]:
    rng, made = np.random.default_rng(0), []
    first = phonemes.NUMBER[phonemes.INVENTORY[language][0]]
    for utterance in corpus.load(folder):
        for _ in range(COPIES.get(utterance.source, 1) * (utterance.language == language)):
            samples = np.pad(utterance.samples, RATE // 8)
            if rng.random() < 0.6:
                room = augment.room(rng, rng.uniform(0.1, 0.45), rng.uniform(0.1, 0.8))
                samples = fftconvolve(samples, room)[: len(samples)]
            hiss = augment.coloured(rng, len(samples))
            samples = samples + hiss / hiss.std() * samples.std() * 10 ** (-rng.uniform(28, 45) / 20)
            observed = cepstra.features(add_noise(samples), rng.uniform(0.9, 1.1))
            if len(observed) > 4 * (len(utterance.phonemes) + 1):
                made.append(
                    (observed - cepstra.channel(observed), np.array([0, *(p - first + 1 for p in utterance.phonemes)]))
                )
    return made


def viterbi(enter: np.ndarray, stay: np.ndarray) -> np.ndarray:
    """The place in a chain of states at each frame."""
    frames, count = enter.shape
    totals, moved = np.full(count, 1e9), np.zeros((frames, count), np.bool_)
    totals[0] = 0
    for frame in range(1, frames):
        for state in range(count - 1, -1, -1):
            moving = totals[state - 1] + enter[frame, state] if state else 1e9
            moved[frame, state] = moving < totals[state] + stay[frame, state]
            totals[state] = min(moving, totals[state] + stay[frame, state])
    path, state = np.zeros(frames, np.int64), count - 1
    for frame in range(frames - 1, -1, -1):
        path[frame] = state
        state -= moved[frame, state]
    return path


def _chain(symbols: np.ndarray) -> np.ndarray:
    """[states, 3]: the phoneme before, the phoneme and the phase."""
    return np.column_stack([np.append(0, symbols[:-1]).repeat(3), symbols.repeat(3), np.tile(range(3), len(symbols))])


def flat_start(observed: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    chain, spoken = _chain(symbols)[4:], np.flatnonzero(observed[:, 0] > observed[:, 0].max() - 8)
    labels = np.zeros((len(observed), 3), int)
    labels[spoken] = chain[np.arange(len(spoken)) * len(chain) // len(spoken)]
    return labels


def align(example: Example, units: np.ndarray, states: Mixtures) -> np.ndarray:
    observed, chain = example[0], _chain(example[1])
    used, columns = np.unique(units[tuple(chain.T)], return_inverse=True)
    costs = -model.SCALE * states.of(used).scores(observed)[:, columns]
    pause = costs[:, :1] + model.PAUSE_COST
    enter, stay = (np.where(chain[:, 2] == phase, np.minimum(costs, pause), costs) for phase in (0, 2))
    path = _compiled_viterbi(enter, stay)
    frames, entered = np.arange(len(path)), np.diff(path, prepend=0) > 0
    silent = np.where(entered, enter[frames, path], stay[frames, path]) < costs[frames, path]
    return np.where(silent[:, None], 0, chain[path])


_compiled_viterbi = native.jit(viterbi)


def independent_units(count: int) -> np.ndarray:
    left, symbol = np.indices((count, count))
    units = np.stack([3 * left - 2, 3 * symbol - 1, 3 * symbol], 2)
    units[0, :, 0] = units[:, 0, 1:] = model.SILENCE
    return units


def dependent_units(labels: np.ndarray, language: str) -> np.ndarray:
    """Contexts are tied by broad class."""
    classes = np.array([lattice.CLASS_OF[p] for p in (0, *phonemes.encode(phonemes.INVENTORY[language]))])
    units = independent_units(len(classes))
    counts = np.zeros(units.shape, int)
    np.add.at(counts, tuple(labels.T), 1)
    for own in range(1, len(classes)):
        for neighbours in (classes == each for each in set(classes)):
            for cells in ((own, neighbours, 0), (neighbours, own, 1)):
                if counts[cells].sum() >= CONTEXT_FRAMES:
                    units[cells] = units.max() + 1
    return units


def estimate(observed: np.ndarray, labels: np.ndarray, units: np.ndarray, components: int) -> Mixtures:
    """A context-independent state learns from all its frames, so that it can stand in for rare contexts."""
    rng, plain, floor = np.random.default_rng(0), independent_units(len(units)), VARIANCE_FLOOR * observed.var(0)
    owners = [table[tuple(labels.T)].astype(np.int16) for table in (plain, units)]
    fitted = []
    for state in range(units.max() + 1):
        frames = np.flatnonzero(owners[int(state > plain.max())] == state)
        frames = rng.permutation(frames if len(frames) > 20 else len(observed))[:FITTED_FRAMES]
        fitted.append(mixtures.fit(observed[frames], components, floor))
    return Mixtures(*map(np.concatenate, zip(*fitted)))


def discrete_models(observed: np.ndarray, labels: np.ndarray, language: str) -> dict[str, np.ndarray]:
    classes = np.array([lattice.CLASS_OF[p] for p in (0, *phonemes.encode(phonemes.INVENTORY[language]))])
    left, symbol, phase = labels.T
    owner, place = classes[np.where(phase, symbol, left)], (phase + 2) % 3
    stored, counts = {}, np.full((3, lattice.CODEWORDS, len(lattice.CLASSES), 3), 0.2)
    for n, stream in enumerate(lattice.STREAMS):
        book = kmeans2(observed[:: 1 + len(observed) // 40_000, stream], lattice.CODEWORDS, minit="points", seed=0)[0]
        np.add.at(counts[n], (lattice.quantise(observed[:, stream], book), owner, place), 1)
        stored[f"codebook_{n}"] = book
    quiet = lattice.CLASSES.index("Q")
    counts[:, :, quiet] = counts[:, :, quiet].sum(2, keepdims=True)
    return stored | {"outputs": -np.log(counts / counts.sum(1, keepdims=True))}


def train(data: list[Example], language: str, out: Path) -> None:
    observed = np.concatenate([features for features, _ in data])
    labels = np.concatenate([flat_start(*example) for example in data])
    plain = independent_units(1 + len(phonemes.INVENTORY[language]))
    for number, (components, context) in enumerate(SCHEDULE, 1):
        units = dependent_units(labels, language) if context else plain
        states = estimate(observed, labels, units, components)
        print(f"round {number}: {len(states.weights)} states of {components}", flush=True)
        if number < len(SCHEDULE):
            labels = np.concatenate([align(example, units, states) for example in data])
    speech = mixtures.fit(observed[::11], SPEECH_COMPONENTS, VARIANCE_FLOOR * observed.var(0), 12)
    stored = discrete_models(observed[::2], labels[::2], language)
    for name, each in (("states", states._replace(variances=states.variances * BROADENING)), ("speech", speech)):
        stored |= {f"{name}_{part}": array for part, array in each._asdict().items()}
    halved: dict = {name: array.astype(np.float16) for name, array in stored.items()}
    np.savez_compressed(out, dependent=units.astype(np.int16), independent=plain.astype(np.int16), **halved)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("language", choices=list(phonemes.INVENTORY))
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    train(examples(arguments.corpus, arguments.language), arguments.language, arguments.out)


if __name__ == "__main__":
    main()
