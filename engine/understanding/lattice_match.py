"""The broad phonetic classes as a source of knowledge: lattice-to-lattice DP scores the HMM search's sentences."""

from functools import cache

from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.sounds.pronounce import Pronouncer

VARIANTS = 4
"""Pronunciations of one word in a sentence's lattice."""
_pronouncer = cache(Pronouncer)


def pronunciations(reading: Reading, language: str) -> list[list[tuple[bytes, float]]]:
    """Those of each word, with their costs."""
    pronounce = _pronouncer(language)
    words = [pronounce(word.pronunciation or word.text)[:VARIANTS] for word in reading.words if not word.is_gap]
    return [variants for variants in words if variants]


def reconsider(ranked: list[Reading], utterance: Utterance, workspace: Workspace) -> list[Reading] | None:
    """Adds the feature `lattice`. A gap has no lattice, so it keeps its distance from the best complete reading."""
    complete = [reading for reading in ranked if not reading.gaps]
    if not (workspace.methods.lattice and utterance.modality == "spoken" and len(complete) > 1):
        return None
    if not (distance := utterance.evidence.class_distance):
        return None
    distances = {reading: distance(pronunciations(reading, utterance.language)) for reading in complete}
    first = distances[complete[0]]
    return [reading.having(lattice=distances.get(reading, first) - first) for reading in ranked]
