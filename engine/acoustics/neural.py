"""The default acoustic model: phoneme scores every 20 ms from a CTC head on Whisper's encoder."""

from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from saywhat.engine.acoustics import activity, rescorer, runtime
from saywhat.engine.acoustics.download import WHISPER, Progress, unwatched
from saywhat.engine.acoustics.mel import log_mel
from saywhat.engine.acoustics.transcriber import Dictation, Transcriber
from saywhat.engine.acoustics.whisper import Whisper
from saywhat.engine.audio.silence import Speech
from saywhat.engine.search.evidence import GAP, NEVER, SYMBOLS, WILDCARD, Evidence, Tuning
from saywhat.knowledge.sounds import phonemes, phonology

WEIGHTS = Path(__file__).parent / "weights" / "neural.npz"
QUICK_WEIGHTS = WEIGHTS.with_name("quick.npz")
QUICK_DEPTH, QUICK_MARGIN = 3, 4
"""The quick model's layers of the encoder, and the frames of silence that it is given on each side of the speech."""
FRAME = 0.02
"""Seconds, for each of the encoder's outputs."""
TUNING = Tuning(
    beams=(17.0, 30.0), gap_beam=22.0, rescue_beam=40.0, gap=8.0, class_size=0.3, temperature=1.5, misfit=2.0
)
BLANK_PENALTY = 2.5
"""In noise the model says too little, so its blank is trusted less."""
WORST = 12.0
"""No one frame costs more: the model is at times sure and wrong."""
GAP_FRAME, WILDCARD_FRAME = 2.0, 1.0
"""What a frame with a phoneme in it costs a gap."""
ELIDED = 1.0
"""A devoiced vowel that leaves no trace."""
ANCHOR_MARGIN = 3.0
"""Nats. A frame is certain if its second-best phoneme costs more."""
CLEAR_ENTROPY = {"en": 0.75, "ja": 2.0}
"""Nats for each frame with a phoneme in it, up to which speech counts as clear. The Japanese head has met no real
voice, and is less sure of one than it need be."""
QUICK_ENTROPY = 1.2
"""The same for the quick model, whose scores are more blurred."""
MOST_TEMPERATURE_SCALE = 3.0
"""How many times less than in clear speech a cost may be trusted."""
_COUNT = len(phonemes.NAMES)
_GAP, _WILDCARD, _NOTHING = _COUNT, _COUNT + 1, _COUNT + 2


@cache
def _tables(language: str) -> tuple[np.ndarray, np.ndarray, list[tuple[int, int]]]:
    """Units, junctions, and the pairs of phonemes that each further column takes the better of."""
    units = np.full((SYMBOLS, SYMBOLS, 1), _NOTHING, np.int16)
    units[:, :_COUNT, 0], units[:, GAP], units[:, WILDCARD] = np.arange(_COUNT), _GAP, _WILDCARD
    junctions, merged = np.zeros((SYMBOLS, SYMBOLS), np.float32), []
    for names, other in phonology.across_words().items() if language == "ja" else ():
        before, symbol = phonemes.encode(names)
        if other is None:
            junctions[before, symbol] = WORST / 2
        else:
            merged.append((symbol, phonemes.NUMBER[other]))
            units[before, symbol] = _NOTHING + len(merged)
    return units, junctions, merged


def _temperature_scale(scores: np.ndarray, clear: float) -> float:
    """From 1 up: how many times less a difference in cost is to be trusted than in clear speech."""
    shares = np.exp(scores)
    entropy = -(shares * scores).sum() / max(1, shares[:, 1:].sum())
    return float(np.clip(entropy / clear, 1, MOST_TEMPERATURE_SCALE))


def to_evidence(scores: np.ndarray, language: str, speech: Speech, quick: bool = False) -> Evidence:
    """`scores` is [frames, 1 + the language's phonemes] of log probabilities, with the blank first."""
    units, junctions, merged = _tables(language)
    costs = -scores
    costs[:, 0] += BLANK_PENALTY
    costs -= costs.min(1, keepdims=True)
    columns = [phonemes.PAUSE, *phonemes.encode(phonemes.INVENTORY[language])]
    enter = np.full((len(costs), _NOTHING + 1 + len(merged)), NEVER, np.float32)
    enter[:, columns] = np.minimum(costs, WORST)
    blank, number = enter[:, 0].copy(), phonemes.NUMBER
    if language == "ja":
        for vowel in "iu":
            enter[:, number[vowel + "0"]] = np.minimum(enter[:, number[vowel]], blank + ELIDED)
        enter[:, number["ng"]] = np.minimum(enter[:, number["g"]], enter[:, number["n"]] + 2)
    for column, pair in enumerate(merged, _NOTHING + 1):
        enter[:, column] = enter[:, pair].min(1)
    enter[:, _GAP], enter[:, _WILDCARD] = np.minimum(blank, GAP_FRAME), np.minimum(blank, WILDCARD_FRAME)
    best = np.array(columns)[costs.argmin(1)]
    certain = np.partition(costs, 1, axis=1)[:, 1] > ANCHOR_MARGIN
    quiet = np.convolve(best == 0, np.ones(5), "same") == 5
    anchors = certain & (quiet | np.isin(best, list(phonemes.encode(phonemes.ROBUST))))
    scale = _temperature_scale(scores, QUICK_ENTROPY if quick else CLEAR_ENTROPY[language])
    tuning = replace(
        TUNING, temperature=TUNING.temperature * scale, rivals=round(TUNING.rivals * scale), noise=scale - 1
    )
    arrays = (enter, np.minimum(enter, blank[:, None]), units, junctions, np.zeros(len(costs), np.float32))
    return Evidence("phonemes", *arrays, speech.places(FRAME, len(costs)), best, tuning, "", speech.whole, anchors)


class NeuralModel:
    name = "neural"

    def __init__(self, progress: Progress = unwatched) -> None:
        self.progress = progress

    def _session(self, *trained: Path, **options: int) -> Any:
        def convert() -> bytes:
            from saywhat.engine.acoustics import encoder

            return encoder.build(WHISPER.fetch("model.safetensors", self.progress), *trained, **options)

        return runtime.load(convert, runtime.recipe("encoder"), *map(Path.read_bytes, trained), str(options))

    @cached_property
    def session(self) -> Any:
        return self._session(WEIGHTS)

    @cached_property
    def quick_session(self) -> Any:
        return self._session(WEIGHTS, QUICK_WEIGHTS, depth=QUICK_DEPTH)

    @cached_property
    def transcriber(self) -> Transcriber:
        return Transcriber(Whisper(self.progress))

    def load(self) -> tuple[Any, Transcriber]:
        return self.session, self.transcriber

    def heads(self, mel: np.ndarray) -> dict[str, np.ndarray]:
        """The scores for every language, which cost no more than one's."""
        languages = list(phonemes.INVENTORY)
        return {language: each[0] for language, each in zip(languages, self.session.run(languages, {"mel": mel}))}

    def quick_evidence(self, speech: Speech) -> Evidence:
        """English only, and with no decoder to turn to."""
        (scores,) = self.quick_session.run(["en"], {"mel": log_mel(speech.samples)[None]})
        return to_evidence(scores[0], "en", speech, quick=True)

    def evidence(self, speech: Speech, language: str) -> Evidence:
        heads = self.heads(log_mel(speech.samples)[None])
        evidence = to_evidence(heads[language], language, speech)
        if not activity.is_speech(heads, speech.samples):
            evidence.best[:] = 0
        dictation = Dictation(self.transcriber, speech.samples)
        opinions = partial(rescorer.opinions, dictation, language)
        return replace(evidence, rescorer=opinions, dictation=dictation if language == "en" else None)
