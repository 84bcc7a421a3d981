"""Rescore close readings with Whisper's decoder. It is slow, so it is asked only where there is a doubt."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice

from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Recogniser, Workspace
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.sounds.pronounce import Pronouncer

FEATURES = ("decoder", "decoder_prior", "length")
"""Each counts from the value that it has for the search's own best sentence."""
MURKY = 0.3
"""The noise from which the decoder hears English several times. FEATURES then have weights of their own."""
BEYOND_DOUBT = 0.995
"""The probability from which the best reading is left alone."""
REACH = 7.0
"""In temperatures. Complete readings further behind the best are not judged."""
WEIGHT = 1.5
"""For a gap: the acoustic model's nats for each of the decoder's."""
PLAUSIBLE, GAP_CAP = 4.0, 9.0
"""Nats. Where the words that a gap would replace cost the decoder less than the first, the gap pays, and where more,
it gains, by no more than the second."""
INSERTED = 0.5
"""The share of that gain for a gap that replaces no word, and is judged by the word after it."""
GAP_REACH = 14.0
"""Nats. A gap that leads every complete reading by more than this needs no second opinion."""
RARE_NAMES = 2000
"""The decoder favours words that it has seen, so it is no help among more names than this."""
HINTED = 45
"""The most phrases that the decoder has room to be told of."""


def reconsider(
    recogniser: Callable[[str], Recogniser], ranked: list[Reading], utterance: Utterance, workspace: Workspace
) -> list[Reading] | None:
    """Adds FEATURES to the complete readings, and `moved` and `decoder_gap` to those with a gap."""
    if not (workspace.methods.decoder and utterance.modality == "spoken" and utterance.evidence.rescorer):
        return None
    if any("heard" in each.features for each in ranked):
        return None  # The decoder has had its say in `hearing`.
    cost, temperature = workspace.weights.cost, utterance.evidence.tuning.temperature
    complete = [each for each in ranked if not each.gaps]
    complete = [each for each in complete if cost(each) <= cost(complete[0]) + REACH]
    if not complete or (complete[0] is ranked[0] and ranked[0].probability > BEYOND_DOUBT):
        return None
    if isinstance(first := complete[0], Parse) and any(len(t.word_class.texts) > RARE_NAMES for t in first.tokens):
        return None
    texts = [[word.text for word in reading.words] for reading in complete]
    contested = any(reading.gaps for reading in ranked) or any(text != texts[0] for text in texts)
    if not contested or cost(first) > cost(ranked[0]) + GAP_REACH / temperature:
        return None
    is_murky = utterance.language == "en" and utterance.evidence.tuning.noise > MURKY
    hint = _hint(recogniser(utterance.language), complete) if is_murky else []
    opinions = dict(zip(complete, utterance.evidence.rescorer(texts, is_murky, hint)))
    names = [f"murky_{name}" for name in FEATURES] if is_murky else FEATURES
    measures = {each: (*opinions[each][:2], _length(each, utterance.language)) for each in complete}
    features = {
        reading: {name: (own - other) / temperature for name, own, other in zip(names, measure, measures[first])}
        for reading, measure in measures.items()
    }
    judged = {each: each.having(**features.get(each, {"unjudged": 1.0})) for each in ranked if not each.gaps}
    best = min(complete, key=lambda reading: cost(judged[reading]))
    for reading in (reading for reading in ranked if reading.gaps):
        # The decoder cannot score a gap, so it keeps its distance from the best complete reading but for those words.
        start, end = best.differs_from(reading)
        surprise = sum(opinions[best].words[start : max(end, start + 1)]) if utterance.language == "en" else PLAUSIBLE
        favour = max(-GAP_CAP, min(GAP_CAP, WEIGHT * (surprise - PLAUSIBLE)))
        favour = favour if start < end else min(favour, INSERTED * favour)
        judged[reading] = reading.having(moved=cost(judged[best]) - cost(first), decoder_gap=-favour / temperature)
    return list(judged.values())


def _hint(recogniser: Recogniser, rivals: list[Reading]) -> list[str]:
    """In noise the decoder does better if it knows what words to expect: all of a small grammar's, or the rivals'."""
    classes = (terminal for terminal in recogniser.terminals if terminal.role == Role.KEYWORD)
    every = list(islice(_novel(text for terminal in classes for text in terminal.texts), HINTED + 1))
    own = sorted({word.text for reading in rivals for word in reading.keywords}, key=lambda text: (len(text), text))
    return every if len(every) <= HINTED else list(_novel(own))


def _novel(phrases: Iterable[str]) -> Iterator[str]:
    """Those that have a word which none before has."""
    seen: set[str] = set()
    for phrase in phrases:
        if not seen.issuperset(phrase.split()):
            seen.update(phrase.split())
            yield phrase


@cache
def _pronouncer(language: str) -> Pronouncer:
    return Pronouncer(language)


def _length(reading: Reading, language: str) -> int:
    """Phonemes."""
    spoken = (_pronouncer(language)(word.pronunciation or word.text) for word in reading.words)
    return sum(len(variants[0][0]) for variants in spoken if variants)
