"""The replies that steer a dialogue: yes, no, cancel, a number, an option's name, or a word spelled aloud."""

from collections import Counter
from string import ascii_lowercase
from typing import Any

from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence
from saywhat.engine.understanding.recogniser import Recogniser, Workspace
from saywhat.knowledge.grammar import everyday
from saywhat.knowledge.grammar.model import Grammar, Rule, Sense, Word, WordClass, first
from saywhat.knowledge.grammar.sharing import word_classes
from saywhat.knowledge.sounds import numbers, pronounce

MOST_OPTIONS = 9
"""The highest number that picks an option."""
FEWEST_LETTERS = 3
"""Of a word that is spelled aloud. Almost any short word sounds like one or two letters."""
LETTER_COST = 1.5
"""Nats, for each letter of such a word."""
SPELLINGS = 12
"""Different strings of letters that may share a state of the search."""


def _grammar(language: str) -> Grammar:
    lists = {
        "yes": everyday.YES,
        "no": everyday.NO,
        "cancel": everyday.CANCEL,
        "new": everyday.NEW,
        "skip": everyday.SKIP,
    }
    words = [
        Word(text, Sense("reply", name))
        for name, texts in lists.items()
        for text in {*texts[language], *texts["en"][:2]}
    ]
    for n in range(1, MOST_OPTIONS + 1):
        said = [numbers.japanese(n), numbers.japanese(n) + "ばん"]
        said = said if language == "ja" else [numbers.english(n), f"number {numbers.english(n)}", numbers.ordinal(n)]
        words += [Word(text, Sense("option", n)) for text in (str(n), *said)]
    before, after = (
        (["the", "in", "the one in", "i mean", "i mean the"], ["one"]) if language == "en" else (["あの"], ["です"])
    )
    words += [
        Word(text, Sense(symbol, True), carrier=True)
        for symbol, texts in (("before", before), ("after", after))
        for text in texts
    ]
    letters = WordClass(
        ("letter",),
        ascii_lowercase.upper(),
        lambda i: [Sense("letter", ascii_lowercase[i])],
        costs=dict.fromkeys(range(len(ascii_lowercase)), LETTER_COST),
        readings={i: [""] for i in range(len(ascii_lowercase))},
        heard={i: [pronounce.spelled_aloud(letter)] for i, letter in enumerate(ascii_lowercase)},
    )
    rules = [
        Rule("reply", ("before", "option", "after"), lambda parts: parts[1], optional=frozenset([0, 2])),
        Rule("letters", ("letter",), first),
        Rule("letters", ("letters", "letter"), "".join),
    ]
    return Grammar("reply", rules, [*word_classes(sorted(words, key=lambda word: word.text)), letters], language)


class ShortReplies:
    def __init__(self, language: str, workspace: Workspace) -> None:
        self.recogniser = Recogniser(_grammar(language), workspace)

    def offer(self, labels: list[str]) -> None:
        """An option answers to its label, and to any word that only its label has."""
        recogniser = self.recogniser
        words = [set(label.lower().split()) - everyday.CARRIERS for label in labels]
        counts = Counter(word for each in words for word in each)
        names = [
            (text, n) for n, label in enumerate(labels) for text in {label, *(w for w in words[n] if counts[w] == 1)}
        ]
        recogniser.removed.update(range(recogniser.compiled, len(recogniser.terminals)))
        if names:
            recogniser.add(
                WordClass(("option",), [text for text, _ in names], lambda i: [Sense("option", names[i][1] + 1)])
            )

    def recognise(self, evidence: Evidence, named: bool) -> tuple[Any, float]:
        """A reply's name or an option's number, and its cost. Options are known by their labels only if `named`."""
        for found in self.recogniser.search(evidence, Pass(evidence.tuning.beams[0])):
            by_label = any(token.terminal >= self.recogniser.compiled for token in found.tokens)
            if (named or not by_label) and confidence.fits(found.tokens, evidence):
                for reading in self.recogniser.readings(found):
                    return reading.value, reading.cost
        return None, float("inf")

    def spellings(self, evidence: Evidence) -> dict[str, float]:
        """What the recording says if it is letters, likeliest first, with the costs."""
        start = self.recogniser.tree.start(("letters",))
        spelled: dict[str, float] = {}
        for found in self.recogniser.search(evidence, Pass(evidence.tuning.beams[0], rivals=SPELLINGS), [start]):
            if len(found.tokens) >= FEWEST_LETTERS and not any(token.replaces for token in found.tokens):
                spelled.setdefault("".join(token.text for token in found.tokens).lower(), found.cost)
        return spelled
