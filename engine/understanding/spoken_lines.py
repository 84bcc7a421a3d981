"""What a spoken question about tables may say: the lines that the reader is given, and how well each was heard.

The grammar's sentences are judged on the same scale, so a parse cannot win by bending words into its rules.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from saywhat.engine.reader import words
from saywhat.engine.reader.line import Line
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import free_hearing
from saywhat.engine.understanding.confidence import LARGE_CLASS, NAME_CLASS
from saywhat.engine.understanding.free_hearing import Alternative, Hearing
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.phrasebook import Phrasebook
from saywhat.engine.understanding.readings import Features
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.sounds import numbers

LISTED_COLUMNS = 100
"""The values of no more columns are listened for. On a server, each takes a query."""
JUDGED = 4
"""The parses whose words the decoder scores."""
WORST_HEARING = 25.0
"""Nats: the most that a parse pays for its words, and what those pay that are not judged."""
STRANGE_REACH = 2.5
"""Nats. A wording with more unknown words than the best is read only if it is this close."""
CAP = 10.0
"""No word's cost counts for more than this in a feature."""
_TELLING = frozenset("by per or and to from who when where many much each may".split())
"""Words that a query need not account for, and that still change it."""
_LEADING_ON = frozenset("a an and or by per each for with in from to over under above below after of um uh".split())
_FIGURE = re.compile(r"(?<![\w.])(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,2}|[1-9][0-9]{0,8})(?![0-9])")
_SECOND_QUESTION = re.compile(
    r"(?i)^((?:wh|how).+?\w),? (?=(?:and )?(?:what|when|where|how \w+|who)(?:'s| is| are| does| do| did| was| were)\b)"
)


class Wordings(NamedTuple):
    lines: list[tuple[Line, Features]]
    """Best first."""
    parses: list[Features]
    """Those of the words of each parse."""


class SpokenLines:
    def __init__(self, schema: Schema, learned: Callable[[], Iterable[LearnedWord]], workspace: Workspace) -> None:
        self.schema, self.learned, self.workspace = schema, learned, workspace
        self._phrasebook: tuple[list[str], Phrasebook] | None = None

    @property
    def phrasebook(self) -> Phrasebook:
        taught = [word.text for word in self.learned()]
        if not self._phrasebook or self._phrasebook[0] != taught:
            self._phrasebook = taught, Phrasebook(_phrases(self.schema, taught))
        return self._phrasebook[1]

    def wordings(self, evidence: Evidence, parses: Sequence[Parse] = ()) -> Wordings:
        """`parses` are best first. There are no lines without speech, or without Whisper's decoder."""
        listener, weights, methods = self.workspace.listener, self.workspace.weights, self.workspace.methods
        watch = listener.transcript if listener.watching else None
        found = free_hearing.alternatives(evidence, self.phrasebook, weights, watch) if methods.decoder else []
        if not found:
            return Wordings([], [{} for _ in parses])
        known: dict[str, Alternative] = {}
        for each in found:
            known.setdefault(_gist(each.text), each)
        texts = [_spelled_out(parse, found[0]) for parse in parses]
        new: dict[str, tuple[str, Parse]] = {}
        for text, parse in zip(texts, parses):
            if text and _gist(text) not in known and len(new) < JUDGED:
                new.setdefault(_gist(text), (text, parse))
        hearing = Hearing.of(evidence, self.phrasebook, weights)
        for (gist, (_, parse)), scored in zip(new.items(), hearing.scored([text for text, _ in new.values()])):
            known[gist] = hearing.checked(scored, 0, *_grammars_view(parse))
        ranked = sorted(known.values(), key=lambda each: each.cost)
        features = {gist: _features(each, ranked[0], evidence) for gist, each in known.items()}
        unjudged = _features(ranked[0], ranked[0], evidence) | {"hearing": WORST_HEARING}
        near = [each for each in ranked if _is_rival(each, ranked[0]) and _fits(each, evidence)]
        return Wordings(
            [(_line(each, evidence), _features(each, ranked[0], evidence)) for each in near],
            [features.get(_gist(text), unjudged) for text in texts],
        )


def text_of(lines: list[tuple[Line, Features]]) -> str:
    """The likeliest line. The decoder runs two questions together, so the mark between them is put back."""
    return _SECOND_QUESTION.sub(r"\1? ", lines[0][0].text.strip()) if lines else ""


def breaks_off(text: str) -> bool:
    """Whether the speaker seems to have paused in mid-sentence."""
    return words.is_unfinished(text) or any(word in _LEADING_ON for word in words.key(text)[-1:])


def _phrases(schema: Schema, taught: list[str]) -> Iterator[str]:
    """The most important first. Of values, those of the columns that have fewest; long lists are the grammar's."""
    yield from taught
    yield from (table.label for table in schema.tables)
    yield from (column.label for column in schema.columns)
    entries = [table.entry for table in schema.tables] + [column.entry for column in schema.columns]
    yield from (word for entry in entries for word in entry.get("words", ()) if word.isascii())
    sizes = {column: column.fields[0].profile.distinct for column in schema.columns if column.kind == "text"}
    for column in sorted(sizes, key=sizes.__getitem__)[:LISTED_COLUMNS]:
        yield from column.values if len(column.values) <= LARGE_CLASS else ()


def _gist(text: str) -> str:
    """Equal for wordings that differ only in articles, contractions, spacing and the way that figures are written."""
    said = words.key(_FIGURE.sub(lambda found: numbers.english(int(found[0].replace(",", ""))), text))
    return "".join(word for word in said if word not in words.IDLE or word in _TELLING) or " ".join(said)


def _spelled_out(parse: Parse, heard: Alternative) -> str:
    """With the words that were taken back, and with the words that were heard in each gap."""
    said: list[str] = []
    for token in (each for kept in parse.tokens for each in (*kept.replaces, kept)):
        inside = (word for word in heard.words if free_hearing.lies_in(word, token, token.evidence))
        said += [word.text.rstrip(".?!") for word in inside] if token.is_gap else [token.text]
    text = " ".join(said).replace(" 's", "'s")
    return text[:1].upper() + text[1:]


def _grammars_view(parse: Parse) -> tuple[list[str], float]:
    """The names that it has from the data, and what its phonemes cost. It may know other pronunciations."""
    names = [token.text for token in parse.tokens if token.is_keyword and len(token.word_class.texts) > NAME_CLASS]
    is_plain = not any(token.is_gap or token.replaces for token in parse.tokens)
    return names, sum(token.cost + token.beside for token in parse.tokens) if is_plain else float("inf")


def _is_rival(heard: Alternative, best: Alternative) -> bool:
    is_stranger = heard.features["unknown"] > best.features["unknown"]
    return heard.cost <= best.cost + (STRANGE_REACH if is_stranger else free_hearing.REACH)


def _fits(heard: Alternative, evidence: Evidence) -> bool:
    """The decoder writes fluent sentences for mumbling, and for other languages."""
    return heard.features["phonemes"] <= 2 * evidence.tuning.misfit * len(evidence.symbols()) + evidence.tuning.gap


def _line(heard: Alternative, evidence: Evidence) -> Line:
    return Line.of((word.text, evidence.extent(word.start, word.end)) for word in heard.words)


def _features(heard: Alternative, best: Alternative, evidence: Evidence) -> Features:
    content = [word for word in heard.words if not words.IDLE.issuperset(words.key(word.text))] or heard.words
    return {
        "heard": 1.0,
        "hearing": min(heard.cost - best.cost, WORST_HEARING),
        "heard_sounds": min(max(word.phonemes for word in content) / evidence.tuning.temperature, CAP),
        "heard_decoder": min(max(word.decoder for word in content), CAP),
        "broken_off": float(breaks_off(heard.text)),
        "heard_floor": best.features["phonemes"] / evidence.tuning.temperature,
    }
