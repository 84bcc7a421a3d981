"""Put learned words into the recognisers, and keep them in step with the store."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from saywhat.engine.dialogue.domain import Domain
from saywhat.engine.search import typed
from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence
from saywhat.engine.understanding.parses import Token
from saywhat.engine.understanding.recogniser import Recogniser, Workspace
from saywhat.knowledge import limits
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar.model import Sense, WordClass
from saywhat.knowledge.grammar.symbols import Category
from saywhat.knowledge.learned import LearnedWord, WordStore
from saywhat.knowledge.sounds import phonemes, spelling

KEPT_SOUNDS = 4
"""Pronunciations of one learned word, the latest first."""


def phrase(recogniser: Recogniser, evidence: Evidence) -> tuple[Token, ...]:
    """The input as known words that a gap could stand for, or nothing."""
    start = recogniser.tree.start(tuple(recogniser.grammar.askable))
    for beam in evidence.tuning.beams:
        for found in recogniser.search(evidence, Pass(beam), [start]):
            if confidence.fits(found.tokens, evidence) and senses_of(recogniser, found.tokens):
                return found.tokens
    return ()


def senses_of(recogniser: Recogniser, tokens: Sequence[Token]) -> list[Sense]:
    if len(tokens) == 1 and tokens[0].word_class.texts[tokens[0].word] == tokens[0].text:
        return list(tokens[0].word_class.senses(tokens[0].word))
    symbols = tuple(recogniser.grammar.askable)
    meanings = zip(symbols, recogniser.derivations(tokens, symbols, symbols))
    senses = [Sense(symbol, min(found, key=lambda each: each.cost).value) for symbol, found in meanings if found]
    # A word for "cost under 300" is an adjective as well: "affordable temples".
    return senses + [
        s._replace(symbol=s.symbol._replace(name="quality"))
        for s in senses
        if isinstance(s.symbol, Category) and s.symbol.name == "predicate"
    ]


class Learner:
    def __init__(self, domain: Domain, workspace: Workspace, home: Path, given: list[LearnedWord]) -> None:
        """`given` are the words of a vocabulary file."""
        self.domain, self.workspace, self.store = domain, workspace, WordStore(domain.identity, home)
        self.given = {word.key: word for word in given}
        self.words: dict[str, LearnedWord] = {}
        self.undone: list[tuple[str, LearnedWord | None]] = []
        """For each change, the key and what it held before."""
        self._recognisers: dict[str, Recogniser] = {}
        self._installed: dict[str, dict[LearnedWord, int | None]] = {}
        self._trouble = ""
        self.is_read: Callable[[str], bool] = lambda _: False
        """Whether the reader knows a phrase. It can use a word whose meaning the grammar has no rule for."""

    def in_use(self) -> list[LearnedWord]:
        return list(dict.fromkeys((self.given | self.words).values()))

    def refresh(self) -> None:
        """Take up what another process has taught."""
        try:
            self.words = self.store.read()
        except SaywhatError as error:
            if str(error) != self._trouble:
                self._trouble = str(error)
                self.workspace.listener.notice(self._trouble)

    def recogniser(self, language: str) -> Recogniser:
        if language not in self._recognisers:
            self._installed[language] = {}
            self._recognisers[language] = Recogniser(self.domain.terminology.grammar(language), self.workspace)
        recogniser, installed = self._recognisers[language], self._installed[language]
        wanted = dict.fromkeys(word for word in self.in_use() if not word.is_idle)  # Those are the reader's alone.
        for word in installed.keys() - wanted.keys():
            recogniser.removed.update(filter(None, [installed.pop(word)]))
        for word in (word for word in wanted if word not in installed):
            terminal = self.terminal(word, recogniser)
            installed[word] = recogniser.add(terminal) if terminal else None
            is_lost = not terminal and language == self.domain.languages[0] and word.means.isascii()
            if is_lost and not (word.means and self.is_read(word.means)):
                lost = word.means or word.member_of
                self.workspace.listener.notice(f'"{word.text}" is kept but not in use, as there is no "{lost}" here.')
        return recogniser

    def drop_grammars(self) -> None:
        """They are built anew when they are next needed."""
        self._recognisers.clear()

    def terminal(self, word: LearnedWord, recogniser: Recogniser) -> WordClass | None:
        if word.member_of:
            senses = list(filter(None, [self.domain.terminology.member(word.member_of, word.text)]))
        else:
            tokens = phrase(recogniser, typed.from_text(word.means, recogniser.language))
            senses = senses_of(recogniser, tokens) if tokens else []
        inventory = set(phonemes.INVENTORY[recogniser.language])
        heard = [phonemes.encode(sound.split()) for sound in word.sounds if inventory.issuperset(sound.split())]
        symbols = tuple(dict.fromkeys(sense.symbol for sense in senses))
        return WordClass(symbols, [word.text], lambda _: senses, heard={0: heard}) if senses else None

    def define(self, text: str, meaning: str) -> LearnedWord:
        """`meaning` is known words, or the rule or `table.column` that the word is a new member of."""
        text, meaning = " ".join(text.split()), meaning.strip()
        if not spelling.spell(text, "en") or len(text) > limits.LINE_CHARACTERS:
            raise SaywhatError("A word to learn needs a letter or a digit, and must fit on a line.")
        owner = meaning.strip("<>")
        is_member = self.domain.terminology.member(owner, text)
        word = LearnedWord(text, member_of=owner) if is_member else LearnedWord(text, meaning)
        if word.means and self.is_read(word.means):
            return self.keep(word)
        for language in self.domain.languages:
            if self.terminal(word, self.recogniser(language)):
                self.learn(word, language)
                return word
        raise SaywhatError(f'I do not know "{meaning}" either. Give known words, a rule\'s name or table.column.')

    def learn(self, word: LearnedWord, language: str) -> int:
        """Store the word, and return its terminal."""
        word = self.keep(word)
        self.recogniser(language)
        return self._installed[language][word] or 0

    def keep(self, word: LearnedWord) -> LearnedWord:
        """Store the word, with the ways in which it was heard before."""
        with self.store.editing() as words:
            before = words.get(word.key)
            sounds = tuple(dict.fromkeys([*word.sounds, *(before.sounds if before else ())]))[:KEPT_SOUNDS]
            words[word.key] = word = replace(word, sounds=sounds)
        self.words = words
        self.undone.append((word.key, before))
        return word

    def forget(self, text: str) -> LearnedWord:
        with self.store.editing() as words:
            if not (word := words.pop(LearnedWord(text).key, None)):
                raise SaywhatError(f'"{text}" is not a learned word. /words lists them.')
        self.words = words
        self.undone.append((word.key, word))
        return word

    def undo(self) -> str:
        """Take back the last change, and return the word that it was about."""
        if not self.undone:
            raise SaywhatError("There is nothing to undo.")
        key, before = self.undone[-1]
        with self.store.editing() as words:
            words.pop(key, None)
            words.update({key: before} if before else {})
        self.words = words
        return self.undone.pop()[0]
