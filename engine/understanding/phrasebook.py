"""What free hearing knows of the data: its names, how they sound, and which of them the decoder is told of."""

import json
import re
import zlib
from collections.abc import Iterable
from functools import cached_property, lru_cache, partial
from itertools import islice
from pathlib import Path

from saywhat.engine.search.alignment import Spotter
from saywhat.engine.search.evidence import WILDCARD
from saywhat.knowledge import cache
from saywhat.knowledge.data import english
from saywhat.knowledge.sounds import numbers, pronounce
from saywhat.knowledge.sounds.phonology import Variant

MOST_PHRASES, LONGEST_PHRASE = 30_000, 60
"""Later phrases, and those with more characters, are not listened for."""
HINTED, LONGEST_HINT = 120, 30
"""The same, for the decoder's hint. It takes as many of them as it has room for."""
SPLIT = 300
"""So many of the first phrases are also listened for word by word, and in the plural."""
SHELVES = 16
"""Pronunciations are cached in this many parts, so that a new phrase rebuilds only one."""
ODD_NUMBER = 4.0
"""The cost of a number that is said in some way that the rules lack."""
ASKING_WORDS = (
    "total average median mean sum count number percent percentage rate share minimum maximum min max highest lowest "
    "largest smallest biggest longest shortest oldest youngest newest latest earliest cheapest hottest coldest most "
    "least top bottom first last different distinct missing versus between above below over under per by each "
    "year month week day since before after excluding containing starting ending"
).split()
"""They are listened for in a question about any data."""
COMMON_WORDS = Path(__file__).parents[1] / "acoustics" / "weights" / "question-words.txt"
"""Those of questions that people wrote about many kinds of data, the commonest first."""
_SAID_AS = {"vs": ("versus", "V S"), "%": ("percent",), "ok": ("okay",)}
_CURRENCIES = {"$": "dollars", "€": "euros", "£": "pounds"}


class Phrasebook:
    """Make one for each state of the data and the learned words. It does no work until speech needs it."""

    def __init__(self, phrases: Iterable[str]) -> None:
        """The most important come first: learned words, then the names of tables and columns, then values."""
        self._given, self._pronouncer = phrases, pronounce.Pronouncer("en")
        self.sounds = lru_cache(20_000)(self._sounds)

    @cached_property
    def names(self) -> list[str]:
        tidied = (" ".join(phrase.split()) for phrase in self._given if len(phrase) <= LONGEST_PHRASE)
        sayable = (phrase for phrase in tidied if re.search(r"[^\W\d_]{2}", phrase) and phrase.isprintable())
        return list(dict.fromkeys(islice(sayable, MOST_PHRASES)))

    @cached_property
    def hint(self) -> tuple[str, ...]:
        return tuple(name for name in self.names[:HINTED] if len(name) <= LONGEST_HINT)

    @cached_property
    def common(self) -> dict[str, int]:
        """The place of each of the common words."""
        return {word: rank for rank, word in enumerate(COMMON_WORDS.read_text(encoding="utf-8").split())}

    @cached_property
    def phrases(self) -> list[str]:
        """All that is listened for, the most important first."""
        first = self.names[:SPLIT]
        words = [word for name in first for word in re.findall(r"[^\W\d_]{4,}", name)]
        plurals = [english.plural(name) for name in (*first, *words) if name.islower()]
        unique: dict[str, str] = {}
        for phrase in (*first, *ASKING_WORDS, *words, *plurals, *self.common, *self.names[SPLIT:]):
            unique.setdefault(plain(phrase), phrase)
        return list(unique.values())

    @cached_property
    def ranks(self) -> dict[str, int]:
        """The place of each phrase by its plain form, or its place among the common words if that is earlier."""
        ranks = {plain(phrase): rank for rank, phrase in enumerate(self.phrases)}
        return ranks | {word: min(rank, ranks[word]) for word, rank in self.common.items()}

    @cached_property
    def own(self) -> set[str]:
        """The plain forms of the phrases that the data gave."""
        return set(self.ranks) - (self.common.keys() - set(map(plain, self.names))) - set(ASKING_WORDS)

    @cached_property
    def spotter(self) -> Spotter:
        shelves: list[dict[str, int]] = [{} for _ in range(SHELVES)]
        for rank, phrase in enumerate(self.phrases):
            shelves[zlib.crc32(phrase.encode()) % SHELVES][phrase] = rank
        stamp, found = cache.source_stamp(Path(pronounce.__file__).parent), []
        for shelf in shelves:
            listed = sorted(shelf)
            stored = cache.cached(f"{cache.digest(stamp, *listed)}.sounds", partial(self._pronounced, listed))
            for phrase, variants in zip(listed, json.loads(bytes(stored))):
                found += [(bytes.fromhex(sounds), shelf[phrase]) for sounds in variants]
        return Spotter(found)

    def _pronounced(self, phrases: list[str]) -> bytes:
        self._pronouncer.prepare(phrases)
        return json.dumps([[sounds.hex() for sounds, _ in self._pronouncer(each)] for each in phrases]).encode()

    def _sounds(self, word: str) -> list[Variant]:
        """The pronunciations of a word as the decoder writes it."""
        word = re.sub(r"(?<=\d),(?=\d{3})", "", word.strip(".,?!:"))
        forms = list(_SAID_AS.get(word.lower(), (word,)))
        if word[:1] in _CURRENCIES:
            forms = [f"{word[1:]} {_CURRENCIES[word[0]]}", word[1:]]
        elif word.isdecimal() and len(word) < 10:
            said = numbers.english(int(word))
            forms += [said, re.sub("^one ", "a ", said), re.sub("(hundred|thousand) (?!.*hundred)", r"\1 and ", said)]
            forms += [numbers.ordinal(int(word))] * (0 < int(word) <= 31)
        variants = dict(variant for form in dict.fromkeys(forms) for variant in reversed(self._pronouncer(form)))
        return [*variants.items(), *[(bytes([WILDCARD]), ODD_NUMBER)] * bool(re.search(r"\d", word))]


def plain(text: str) -> str:
    """Without case or punctuation."""
    return " ".join(re.findall(r"\w+(?:[.']\w+)*", text.casefold()))
