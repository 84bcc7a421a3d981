"""Score whole sentences with Whisper's decoder: a second opinion where the phonemes leave a doubt."""

import re
from collections.abc import Sequence

import numpy as np

from saywhat.engine.acoustics.transcriber import LONGEST, Dictation, Transcriber
from saywhat.engine.search.evidence import Opinion
from saywhat.knowledge.sounds import dictionary, phonemes

_ASKING = re.compile(r"wh|how|(is|are|was|were|do|does|did|can|could|may|would)\b")
TOKEN_BONUS, WORST_TOKEN = 1.0, 10.0
"""Each token costs something even when it is right. One that costs very much is more likely spelled another way."""
NOISY_BONUS, ORDINARY_TOKEN = 1.5, 3.0
"""In noise every token costs more, so a word's surprise is counted from what an ordinary token costs there."""
SPEEDS = (0.9, 1.1, 1.25)
"""In noise the decoder errs differently at each speed, so a murky recording's costs are the mean over these."""


def opinions(
    dictation: Dictation, language: str, sentences: Sequence[Sequence[str]], is_murky: bool, hint: Sequence[str] = ()
) -> list[Opinion]:
    """Each sentence is scored against the recording and against silence. The second is the decoder's liking for the
    words as such, which says nothing of what was said: in a grammar, one sentence is as welcome as another.
    The `hint` is phrases for it to expect."""
    whisper, before = dictation.whisper, dictation.transcriber.primed(tuple(hint), ".")
    encoded = [[whisper.tokens(word) for word in _written(words, language)] for words in sentences]
    paths = [[token for word in words for token in word][:LONGEST] for words in encoded]

    def capped(hearer: Dictation | Transcriber) -> list[np.ndarray]:
        return [np.minimum(each, WORST_TOKEN) for each in hearer.costs(paths, language, before)]

    hearings = map(dictation.at_speed, SPEEDS) if is_murky else [dictation]
    heard, unheard = [np.mean(each, 0) for each in zip(*map(capped, hearings))], capped(dictation.transcriber)
    expected = max(TOKEN_BONUS, NOISY_BONUS * min(float(np.minimum(each, ORDINARY_TOKEN).mean()) for each in heard))
    return [
        Opinion(
            float(costs.sum()),
            float(prior.sum()),
            [float((word - expected).sum()) for word in np.split(costs, np.cumsum(list(map(len, words)))[:-1])],
        )
        for costs, prior, words in zip(heard, unheard, encoded)
    ]


def _article(following: str) -> str:
    """A grammar may allow either, and the two sound alike."""
    sounds = dictionary.look_up(following.split()[0].lower())
    return "an" if (phonemes.decode(sounds[0])[0] if sounds else following.upper())[0] in "AEIOU" else "a"


def _written(words: Sequence[str], language: str) -> list[str]:
    """As Whisper would write them."""
    if language == "ja":
        return list(words)
    words = [_article(after) if word in ("a", "an") and after else word for word, after in zip(words, [*words[1:], ""])]
    spaced = [word if word == "'s" else " " + re.sub(r"\bi\b", "I", word) for word in words]
    return [spaced[0][:2].upper() + spaced[0][2:], *spaced[1:], "?" if _ASKING.match(words[0]) else "."]
