"""The wordings that an utterance may have, free of any grammar.

The decoder writes sentences. The phonemes check them, and propose the data's own names for words that sound like them.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple, Protocol

import numpy as np

from saywhat.engine.search.alignment import Aligner
from saywhat.engine.search.evidence import Evidence, Transcript
from saywhat.engine.understanding.phrasebook import MOST_PHRASES, Phrasebook, plain
from saywhat.engine.understanding.weights import Weights
from saywhat.knowledge.sounds import numbers

ALTERNATIVES, REACH = 5, 8.0
"""How many are given, and the nats by which they may lag behind the best."""
SPOTS, SPOT_WORTH = 40, 1.5
"""The spotted phrases that are tried in each sentence: those that cost least, less that many nats a phoneme."""
MENDED, VARIANTS = 2, 6
"""How many transcripts are mended, and how many of the results the decoder scores."""
SUBSTITUTION_COST, VARIANT_REACH = 2.0, 3.0
"""Nats: a guess at what the decoder will make a substitution cost, and how far behind the best that may leave the
sentence."""
SUBSTITUTION_REACH = 18.0
"""Nats. A name is tried where the phonemes make it cost at most this much more than the words that it replaces."""
PLAIN_DECODER, PLAIN_PHONEMES = 1.5, 4.0
"""Nats: the most that each model may make a word cost, and be sure of it."""
LONGEST_NAME = 8
"""Words."""
NAME_COST = 6.0
"""Nats. The decoder knows few names. What it makes one cost beyond this is put down to its spelling."""
NUMBER_RANK = 30
"""A number is as rare as a word of this rank."""
SAME_SOUND, SAME_COST = 1.0, 0.01
"""Nats of the phonemes' cost that count as no difference: between two wordings, and between two places."""


class Stretch(Protocol):
    """Frames of the evidence."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Word(NamedTuple):
    text: str
    """With any punctuation that follows it."""
    start: int
    end: int
    """Frames of the evidence."""
    decoder: float
    phonemes: float
    """Its shares of those features."""


class Alternative(NamedTuple):
    cost: float
    words: list[Word]
    features: dict[str, float]
    """Those of [wording] in weights.toml, which add up to its cost."""

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


class Substitution(NamedTuple):
    """A phrase in place of some words."""

    gain: float
    start: int
    end: int
    phrase: str
    homophone: bool
    """Whether it is a name of the data's that sounds as right as the words, which were only spelled by ear."""

    def applied(self, words: list[str]) -> list[str]:
        *front, last = self.phrase.split()
        return [*words[: self.start], *front, last + re.split(r"[^.,?!]", words[self.end - 1])[-1], *words[self.end :]]


def alternatives(
    evidence: Evidence, phrasebook: Phrasebook, weights: Weights, watch: Callable[[str], None] | None = None
) -> list[Alternative]:
    """Best first. There are none without speech, or without the neural model. `watch` is given the text so far."""
    if evidence.dictation is None or not evidence.symbols():
        return []
    hearing = Hearing.of(evidence, phrasebook, weights)
    if hearing.alternatives is None:
        hearing.alternatives = _searched(hearing, watch)
    return hearing.alternatives


def _searched(hearing: "Hearing", watch: Callable[[str], None] | None) -> list[Alternative]:
    found = list(hearing.transcripts(watch))
    leaders, variants = [] if all(map(_is_plain, found[:1])) else found[:MENDED], dict[str, int]()
    found += filter(None, map(hearing.respelled, leaders))
    known = {plain(each.text) for each in found}
    for guess, text, changes in sorted(variant for each in leaders for variant in hearing.variants(each)):
        if plain(text) not in known and len(variants) < VARIANTS and guess <= found[0].cost + VARIANT_REACH:
            known.add(plain(text))
            variants[text] = changes
    if variants:
        found += map(hearing.checked, hearing.scored(list(variants)), variants.values())
    wordings: dict[str, Alternative] = {}
    for each in sorted(found, key=lambda each: each.cost):
        wordings.setdefault(plain(each.text), each)
    best = list(wordings.values())[:ALTERNATIVES]
    return [each for each in best if each.cost <= best[0].cost + REACH]


def _is_plain(heard: Alternative) -> bool:
    """Whether both models are sure of every word, so that no phrase need be tried in its place."""
    is_sure = all(word.decoder <= PLAIN_DECODER and word.phonemes <= PLAIN_PHONEMES for word in heard.words)
    return is_sure and not heard.features["unknown"]


def lies_in(part: Stretch, whole: Stretch, evidence: Evidence) -> bool:
    """Whether most of the part's sounds do."""
    said = evidence.best != 0
    return 2 * said[max(part.start, whole.start) : min(part.end, whole.end)].sum() > said[part.start : part.end].sum()


class Hearing:
    """The work on one utterance, which all that ask about it share."""

    @classmethod
    def of(cls, evidence: Evidence, phrasebook: Phrasebook, weights: Weights) -> "Hearing":
        if phrasebook not in evidence.memo:
            evidence.memo[phrasebook] = cls(evidence, phrasebook, weights)
        return evidence.memo[phrasebook]

    def __init__(self, evidence: Evidence, phrasebook: Phrasebook, weights: Weights) -> None:
        self.evidence, self.phrasebook, self._cost = evidence, phrasebook, partial(weights.total, "wording")
        self.forward, self.backward = Aligner(evidence), Aligner(evidence, backward=True)
        self._fronts: dict[Aligner, dict[tuple[str, ...], np.ndarray]] = {
            self.forward: {(): self.forward.start},
            self.backward: {(): self.backward.start},
        }
        self._mended: dict[str, list[Substitution]] = {}
        self._transcripts: list[Alternative] | None = None
        self._scores: dict[str, Transcript] = {}
        self.alternatives: list[Alternative] | None = None

    @cached_property
    def spotted(self) -> list[str]:
        spots = sorted(
            self.phrasebook.spotter.spot(self.forward),
            key=lambda spot: spot.cost - SPOT_WORTH * spot.length + math.log1p(spot.entry),
        )
        return list(dict.fromkeys(self.phrasebook.phrases[spot.entry] for spot in spots))[:SPOTS]

    def transcripts(self, watch: Callable[[str], None] | None = None) -> list[Alternative]:
        """As the decoder wrote them, best first."""
        if self._transcripts is None:
            dictation = self.evidence.dictation
            written = dictation.transcribe(self.phrasebook.hint, self.unsaid, watch) if dictation else []
            self._transcripts = sorted(map(self.checked, written), key=lambda each: each.cost)
        return self._transcripts

    def scored(self, texts: Sequence[str]) -> list[Transcript]:
        assert self.evidence.dictation
        if new := [text for text in texts if text not in self._scores]:
            self._scores.update(zip(new, self.evidence.dictation.score(self.phrasebook.hint, new)))
        return [self._scores[text] for text in texts]

    def _along(self, aligner: Aligner, words: Sequence[str]) -> np.ndarray:
        """[words + 1, boundaries]: the cost of all before each word or, backward, of that word and all after it."""
        known, path = self._fronts[aligner], tuple(word.strip(".,?!") for word in words[:: aligner.step])
        for end, word in enumerate(words[:: aligner.step], 1):
            if path[:end] not in known:
                known[path[:end]] = aligner.after(known[path[: end - 1]], self.phrasebook.sounds(word))
        return np.array([known[path[:end]] for end in range(len(path) + 1)])[:: aligner.step, :: aligner.step]

    def unsaid(self, text: str) -> int:
        front = self._along(self.forward, text.split())[-1]
        return len(self.evidence.symbols(int(np.flatnonzero(front <= front.min() + SAME_COST)[-1])))

    def _phrases(self, words: Sequence[str], names: Collection[str] = ()) -> Iterator[tuple[int, int, str]]:
        """The start, end and plain form of each known phrase or other word, taking the longest from the left."""
        start, bare, ranks = 0, [plain(word) for word in words], self.phrasebook.ranks
        while start < len(words):
            for end in range(min(len(words), start + LONGEST_NAME), start, -1):
                text = " ".join(bare[start:end])
                if (text := text if text in ranks else text.removesuffix("'s")) in ranks or text in names:
                    break
            yield start, end, text
            start = end

    def _expectedness(self, words: Sequence[str], names: Collection[str] = ()) -> dict[str, float]:
        ranks = [
            NUMBER_RANK
            if re.match(r"\d", numbers.in_digits(text))
            else self.phrasebook.ranks.get(text, MOST_PHRASES if text in names else None)
            for _, _, text in self._phrases(words, names)
        ]
        return {"rarity": sum(math.log1p(rank) for rank in ranks if rank is not None), "unknown": ranks.count(None)}

    def checked(
        self, transcript: Transcript, respelled: int = 0, names: Collection[str] = (), phonemes: float = math.inf
    ) -> Alternative:
        """Another search may know of `names` that the phrasebook lacks, and of a lower cost for the `phonemes`."""
        names = set(map(plain, names))
        before, after = (self._along(aligner, transcript.words) for aligner in (self.forward, self.backward))
        edges = [*(before + after)[:-1].argmin(1).tolist(), before.shape[1] - 1]
        shares = np.diff(before[np.arange(len(edges)), edges]).tolist()
        costs, named = list(transcript.costs), 0
        for start, end, text in self._phrases(transcript.words, names):
            if text in self.phrasebook.own or text in names:
                named += 1
                scale = min(1, NAME_COST / max(sum(costs[start:end]), 1e-6))
                costs[start:end] = [cost * scale for cost in costs[start:end]]
        features = {
            "decoder": transcript.cost - sum(transcript.costs) + sum(costs),
            "spelling": sum(transcript.costs) - sum(costs),
            "phonemes": min(float(before[-1, -1]), phonemes),
            "names": named,
            "respelled": respelled,
        } | self._expectedness(transcript.words, names)
        return Alternative(
            self._cost(features), list(map(Word, transcript.words, edges, edges[1:], costs, shares)), features
        )

    def respelled(self, heard: Alternative) -> Alternative | None:
        """With the data's spelling for every name that the decoder spelled by ear, at no cost from the decoder."""
        words, costs = [word.text for word in heard.words], [word.decoder for word in heard.words]
        chosen: list[Substitution] = []
        for new in self._substitutions(heard):
            if new.homophone and all(new.end <= old.start or old.end <= new.start for old in chosen):
                chosen.append(new)
        for substitution in sorted(chosen, key=lambda each: -each.start):
            span, length = slice(substitution.start, substitution.end), len(substitution.phrase.split())
            words, costs[span] = substitution.applied(words), [sum(costs[span]) / length] * length
        return self.checked(Transcript(heard.features["decoder"], words, costs), len(chosen)) if chosen else None

    def variants(self, heard: Alternative) -> Iterator[tuple[float, str, int]]:
        """Each with a guess at its cost, and how many phrases were put in."""
        words, substitutions = [word.text for word in heard.words], self._substitutions(heard)[:VARIANTS]
        for chosen in (*combinations(substitutions, 1), *combinations(substitutions, 2)):
            ordered, mended = sorted(chosen, key=lambda each: -each.start), list(words)
            if len(chosen) == 1 or (ordered[1].end <= ordered[0].start and min(each.gain for each in chosen) > 0):
                for substitution in ordered:
                    mended = substitution.applied(mended)
                text = " ".join(mended)
                yield heard.cost - sum(each.gain for each in chosen), text[0].upper() + text[1:], len(chosen)

    def _substitutions(self, heard: Alternative) -> list[Substitution]:
        if heard.text not in self._mended:
            self._mended[heard.text] = sorted(self._placed(heard), reverse=True)
        return self._mended[heard.text]

    def _placed(self, heard: Alternative) -> Iterator[Substitution]:
        """Each spotted phrase in the place where the phonemes like it best."""
        words = [word.text for word in heard.words]
        before, after = (self._along(aligner, words) for aligner in (self.forward, self.backward))
        doubts = np.cumsum([0, *(word.decoder for word in heard.words)])
        expected = self._cost(self._expectedness(words))
        empty = np.tri(len(words), len(words) + 1, dtype=bool)
        for phrase in (phrase for phrase in self.spotted if f" {plain(phrase)} " not in f" {plain(heard.text)} "):
            fronts = before[:-1]
            for word in phrase.split():
                fronts = self.forward.after(fronts, self.phrasebook.sounds(word))
            extra = np.where(empty, np.inf, (fronts[:, None] + after[None]).min(2) - heard.features["phonemes"])
            start, end = map(int, np.unravel_index(extra.argmin(), extra.shape))
            if extra[start, end] <= SUBSTITUTION_REACH:
                mended = self._expectedness([*words[:start], *phrase.split(), *words[end:]])
                gain = doubts[end] - doubts[start] - SUBSTITUTION_COST
                gain += expected - self._cost(mended | {"phonemes": extra[start, end]})
                unknown = self._expectedness(words[start:end])["unknown"] > 0
                alike = extra[start, end] <= SAME_SOUND and unknown and plain(phrase) in self.phrasebook.own
                yield Substitution(float(gain), start, end, phrase, bool(alike))
