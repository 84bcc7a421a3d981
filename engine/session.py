"""The public entry to saywhat. docs/api.md documents it."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from saywhat.engine.acoustics.front_end import FrontEnd
from saywhat.engine.dialogue import languages, learning
from saywhat.engine.dialogue.answering import Answering
from saywhat.engine.dialogue.commands import Commands
from saywhat.engine.dialogue.conversation import Conversation, is_clear
from saywhat.engine.dialogue.queries import Queries
from saywhat.engine.dialogue.reply import Reply
from saywhat.engine.dialogue.short_replies import ShortReplies
from saywhat.engine.events import Listener
from saywhat.engine.search import typed
from saywhat.engine.search.beam import Beam
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding import passes
from saywhat.engine.understanding.domain import Domain
from saywhat.engine.understanding.prediction import Predictor
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.knowledge import learned, limits
from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary, load
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.responses.wording import Wording
from saywhat.knowledge.sounds import spelling
from saywhat.samples import DEMO

Place = str | os.PathLike[str]


def _check_length(text: str) -> None:
    if len(text) > limits.LINE_CHARACTERS:
        raise SaywhatError(f"The line is too long; the limit is {limits.LINE_CHARACTERS:,} characters.")


class Speculation(NamedTuple):
    """A recording decoded ahead of its turn."""

    evidence: Evidence
    ranked: list[Reading] | None
    """None for a reply to a question."""
    complete: bool


class Session:
    """One conversation about some data, or in one JSGF grammar. With neither, the Kyoto demo opens."""

    def __init__(
        self,
        *data: Place,
        grammar: Place | None = None,
        vocab: Place | None = None,
        lang: str | None = None,
        acoustics: str = "neural",
        search: str = "",
        home: Place | None = None,
        listener: Listener | None = None,
    ) -> None:
        if data and grammar:
            raise SaywhatError("Give data or a grammar, not both.")
        if lang not in (None, "en", "ja"):
            raise SaywhatError(f'The language must be en or ja, not "{lang}".')
        self.is_demo = not (data or grammar)
        self._sources = [os.fspath(source) for source in data or sorted(DEMO.glob("*.csv"))]
        self._grammar, self._lang = grammar, lang
        self._vocab = vocab or (DEMO / "vocabulary.toml" if self.is_demo else None)
        self.home = Path(home) if home else learned.home()
        listener = listener or Listener()
        self.workspace = Workspace(Methods.parse(search), listener, Beam(listener.notice))
        self.front_end = FrontEnd(acoustics, self.workspace.listener)
        self.evidence: Evidence | None = None
        """Of the last input."""
        self._open()

    def _open(self) -> None:
        vocabulary = load(Path(self._vocab).expanduser()) if self._vocab else Vocabulary()
        domain: Domain
        if self._grammar:
            domain = Commands(Path(self._grammar).expanduser(), self._lang)
        else:
            schema = survey.open_data(self._sources, vocabulary)
            domain = Queries(schema, vocabulary, self._lang, self.workspace.methods.concepts)
            schema.database.notify = self.workspace.listener.notice
            for notice in schema.database.notices:
                self.workspace.listener.notice(notice)
        if self.is_demo:
            domain.title = domain.identity = "Kyoto demo"
        learner = learning.Learner(domain, self.workspace, self.home, learned.from_vocabulary(vocabulary))
        learner.refresh()
        learner.recogniser(domain.languages[0])
        self.vocabulary, self.domain, self.learner = vocabulary, domain, learner
        self.conversation = Conversation(domain, learner)
        self._short: dict[str, ShortReplies] = {}
        vars(self).pop("predictor", None)

    @cached_property
    def predictor(self) -> Predictor:
        return Predictor(self.learner.recogniser(self.domain.languages[0]))

    @property
    def language(self) -> str:
        """What speech is taken to be in: the session's language, or that of a pending question."""
        return self.conversation.say.language if self.conversation.pending else self.domain.languages[0]

    def ask(self, text: str) -> Reply:
        """Understand a typed sentence, or a reply to the pending question."""
        _check_length(text)
        conversation, styles = self.conversation, languages.styles(text, self.domain.languages)
        self.learner.refresh()
        if conversation.pending and (Wording(styles[0]).language == self.language or len(text) < 12):
            return self._turn(typed.from_text(text, self.language))
        attempts = []
        for say in map(Wording, styles):
            self.learner.recogniser(say.language).tidy()
            evidence = typed.from_text(text, say.language)
            attempts.append((say, evidence, conversation.understand(evidence, say.language)))
            if is_clear(attempts[-1][2], evidence):
                break
        else:
            if conversation.pending:
                return self._turn(typed.from_text(text, self.language))
            del attempts[1:]
        conversation.say, self.evidence, ranked = attempts[-1]
        return conversation.begin(ranked, self.evidence)

    def hear(self, recording: Place | np.ndarray, rate: int = 16_000) -> Reply:
        """Understand a recording: a file, or mono samples at `rate`."""
        return self.take(self.front_end.evidence(self.front_end.samples(recording, rate), self.language))

    def phonemes(self, text: str) -> Reply:
        """Understand phoneme names with spaces between them."""
        _check_length(text)
        return self.take(typed.from_phonemes(text, self.language))

    def speculate(self, samples: np.ndarray) -> Speculation:
        """Decode what has been said so far, without acting on it."""
        evidence = self.front_end.evidence(samples, self.language)
        if self.conversation.pending:
            return Speculation(evidence, None, True)
        ranked = self.conversation.understand(evidence, self.language)
        return Speculation(evidence, ranked, is_clear(ranked, evidence) and not self._may_go_on(evidence))

    def _may_go_on(self, evidence: Evidence) -> bool:
        """Whether the beginning of a longer sentence fits better than any whole one."""
        recogniser = self.learner.recogniser(self.language)
        found = recogniser.search(evidence, passes.schedule(evidence.tuning)[0], ends=lambda _: True)
        whole = [each.cost for each in found if recogniser.tree.accepting[each.category]]
        return bool(found) and min(whole, default=np.inf) > found[0].cost + evidence.tuning.temperature

    def take(self, evidence: Evidence, ranked: list[Reading] | None = None) -> Reply:
        self.learner.refresh()
        if not self.conversation.pending:
            self.conversation.say = Wording(self.language)
        return self._turn(evidence, ranked)

    def _turn(self, evidence: Evidence, ranked: list[Reading] | None = None) -> Reply:
        conversation, language = self.conversation, self.language
        self.evidence = evidence
        conversation.recogniser.tidy()
        if not conversation.pending:
            return conversation.begin(ranked or conversation.understand(evidence, language), evidence)
        if language not in self._short:
            self._short[language] = ShortReplies(language, self.workspace)
        return Answering(conversation, conversation.pending, self._short[language]).take(evidence)

    def reset(self) -> None:
        """Forget the pending question and the context."""
        self.conversation.reset()

    def pick(self, number: int) -> Reply:
        """Take a candidate or an option, counted from 1."""
        return self.conversation.pick(number)

    def fix(self, slot: str) -> Reply:
        """Ask for one slot of the last sentence again."""
        return self.conversation.fix(slot)

    def learn(self, word: str, meaning: str) -> LearnedWord:
        """`meaning` is known words, or the rule or `table.column` that the word is a new member of."""
        word, meaning = " ".join(word.split()), meaning.strip()
        if not spelling.spell(word, "en") or len(word) > limits.LINE_CHARACTERS:
            raise SaywhatError("A word to learn needs a letter or a digit, and must fit on a line.")
        owner = meaning.strip("<>")
        entry = LearnedWord(word, member_of=owner) if self.domain.member(owner, word) else LearnedWord(word, meaning)
        for language in self.domain.languages:
            if self.learner.terminal(entry, self.learner.recogniser(language)):
                self.learner.learn(entry, language)
                return entry
        raise SaywhatError(f'I do not know "{meaning}" either. Give known words, a rule\'s name or table.column.')

    def forget(self, word: str) -> None:
        self.learner.forget(word)
        self.conversation.pending = None

    def words(self) -> list[LearnedWord]:
        return list(self.learner.store.read().values())

    def completions(self, text: str) -> Sequence[tuple[str, int]]:
        """Words that may come next, each with the number of typed characters that it replaces."""
        pending, recogniser = self.conversation.pending, self.predictor.recogniser
        kept = (
            pending.opening.tokens[: pending.opening.start] if pending and self.language == recogniser.language else ()
        )
        return self.predictor.completions(text, recogniser.after(kept) or recogniser.root)

    def reload(self) -> None:
        """Read the data, grammar and vocabulary again. If that fails, the old ones stay."""
        old = self.domain
        self._open()
        old.close()

    def close(self) -> None:
        self.domain.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
