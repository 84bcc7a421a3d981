"""Hold the grammar's best parse against what was heard with no grammar.

A grammar hears only its own words: "van" comes out as "fan", at the cost of one phoneme. So where a short keyword fits
less than cleanly, a gap in its place becomes a rival, with features that say how much better another word fits.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import whole_gaps
from saywhat.engine.understanding.free_hearing import Alternative, Hearing, Substitution, lies_in
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.phrasebook import Phrasebook, plain
from saywhat.engine.understanding.readings import Features, Reading
from saywhat.engine.understanding.recogniser import Found, Recogniser, Workspace
from saywhat.engine.understanding.second_opinion import RARE_NAMES
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.sounds import dictionary

SHORT_WORD = 7
"""Phonemes. A longer word has no near neighbours."""
SHORT_SENTENCE = 16
"""Phonemes. So short a sentence is always checked, as the check is quick and the sentence says nothing twice."""
SUSPECT = 3.0
"""In temperatures: the cost from which a keyword of a longer sentence is checked."""
CLEAR_REST = 6.0
"""In temperatures. Where the other words cost more, or the recording is noisy, a loose fit needs no other cause."""
CAP, FIT_CAP = 8.0, 5.0
"""No lead of another word counts for more than the first, either way, nor the keyword's own cost than the second."""


class CrossCheck:
    def __init__(self, recogniser: Callable[[str], Recogniser]) -> None:
        self.recogniser = recogniser
        self.phrasebook = Phrasebook(())
        """With no names: a hint would lead the decoder to the very words that it is to check."""

    def __call__(self, ranked: list[Reading], utterance: Utterance, workspace: Workspace) -> list[Reading] | None:
        best = ranked[0] if ranked else None
        if utterance.modality != "spoken" or not isinstance(best, Parse):
            return None
        recogniser, evidence = self.recogniser(utterance.language), utterance.evidence
        may_ask = bool(evidence.dictation and workspace.methods.decoder)

        def hearing(token: Token) -> Hearing:
            return Hearing.of(token.evidence, self.phrasebook, workspace.weights)

        def is_confirmed(token: Token) -> bool:
            return any(_has(each, token) for each in hearing(token).transcripts()[:1])

        if best.gaps:
            grown = whole_gaps.widened(best, recogniser, is_confirmed if may_ask else _fits_cleanly)
            return None if grown is best else [grown, *ranked[1:]]
        if "heard" in best.features:
            return None  # It has met free hearing already, beside the reader.
        suspects = [token for token in best.tokens if may_ask and best.fits and _is_suspect(token, best)]
        rivals = [rival for token in suspects for rival in _near_miss(best, token, recogniser, hearing(token))]
        replaced = set(map(_wording, rivals))  # The search may have found the same gap, and knew less of it.
        return [*(each for each in ranked if _wording(each) not in replaced), *rivals] if rivals else None


def _near_miss(best: Parse, token: Token, recogniser: Recogniser, hearing: Hearing) -> list[Parse]:
    gap = replace(recogniser.as_gap([token]), cost=token.cost)
    tokens = tuple(gap if each is token else each for each in best.tokens)
    return [
        replace(each, features=best.features | _features(best, token, hearing), cost=best.cost)
        for each in recogniser.readings(Found(best.cost, tokens, token.evidence))
    ]


def _features(best: Parse, token: Token, hearing: Hearing) -> Features:
    """The decoder's best sentence without the keyword is compared with the same sentence with it."""
    temperature = token.evidence.tuning.temperature
    decoder, sounds = -CAP, 0.0
    for other in hearing.transcripts():
        if (mended := _with_keyword(other, best, token)) is not None:
            own = hearing.checked(hearing.scored([mended])[0])
            if lead := round(own.features["phonemes"] - other.features["phonemes"], 2):  # Else it is a homophone.
                decoder, sounds = own.features["decoder"] - other.features["decoder"], min(lead, token.cost)
                break
    leads = {
        "near_fit": min(token.cost / temperature, FIT_CAP),
        "near_decoder": decoder,
        "near_sounds": sounds / temperature,
    }
    leads = {name: float(np.clip(lead, -CAP, CAP)) for name, lead in leads.items()}
    context = 0.0 if is_short(token.evidence) else 1.0 + _rest(best, token) / CLEAR_REST
    return leads | {"near_miss": 1.0, "near_context": context}


def _has(heard: Alternative, token: Token) -> bool:
    return f" {plain(token.text)} " in f" {plain(heard.text)} "


def _wording(reading: Reading) -> tuple[str, ...]:
    return tuple(word.text for word in reading.keywords)


def _fits_cleanly(token: Token) -> bool:
    return token.cost < token.evidence.tuning.temperature


def is_short(evidence: Evidence) -> bool:
    return len(evidence.symbols()) <= SHORT_SENTENCE


def _rest(best: Parse, token: Token) -> float:
    """What the other words cost, in temperatures."""
    return (best.cost - token.cost) / token.evidence.tuning.temperature


def may_be_rhyme(token: Token) -> bool:
    is_word = token.role == Role.KEYWORD and " " not in token.text and len(token.symbols) <= SHORT_WORD
    is_word = is_word and bool(dictionary.look_up(token.text.lower()))  # The decoder would spell any other by ear.
    return is_word and 1 < len(token.word_class.texts) <= RARE_NAMES


def _is_suspect(token: Token, best: Parse) -> bool:
    tuning = token.evidence.tuning
    is_loose = token.cost > SUSPECT * tuning.temperature and not tuning.noise and _rest(best, token) < CLEAR_REST
    return may_be_rhyme(token) and (is_loose or is_short(token.evidence))


def _with_keyword(heard: Alternative, best: Parse, token: Token) -> str | None:
    """The sentence with the parse's words in place of those that were heard where the keyword lies, which may reach
    beyond it. None if it has the keyword."""
    evidence = token.evidence
    inside = [
        n for n, word in enumerate(heard.words) if lies_in(word, token, evidence) or lies_in(token, word, evidence)
    ]
    if not inside or _has(heard, token):
        return None
    replaced = heard.words[inside[0]]._replace(end=heard.words[inside[-1]].end)
    phrase = " ".join(each.text for each in best.tokens if each is token or lies_in(each, replaced, evidence))
    text = " ".join(Substitution(0, inside[0], inside[-1] + 1, phrase, False).applied(heard.text.split()))
    return text[0].upper() + text[1:]
