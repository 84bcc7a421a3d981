"""The public entry to saywhat. docs/api.md documents it."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from saywhat.engine.acoustics.front_end import FrontEnd
from saywhat.engine.dialogue import languages, learning
from saywhat.engine.dialogue.conversation import Conversation
from saywhat.engine.dialogue.reply import Reply
from saywhat.engine.dialogue.resuming import Resuming
from saywhat.engine.domains import commands, table_reading, tables
from saywhat.engine.events import Listener
from saywhat.engine.reader import reader
from saywhat.engine.search import typed
from saywhat.engine.search.beam import Beam
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.search.methods import Methods
from saywhat.engine.understanding import lattice_match, ranking, second_opinion
from saywhat.engine.understanding.cross_check import CrossCheck
from saywhat.engine.understanding.prediction import Predictor
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.engine.understanding.sources import Opinion, Understanding
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge import learned, limits
from saywhat.knowledge.data import names, survey
from saywhat.knowledge.data.sources import DataSource
from saywhat.knowledge.data.vocabulary import Vocabulary, load
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.learned import LearnedWord
from saywhat.samples import DEMO

Place = str | os.PathLike[str]


def _check_length(text: str) -> None:
    if len(text) > limits.LINE_CHARACTERS:
        raise SaywhatError(f"The line is too long; the limit is {limits.LINE_CHARACTERS:,} characters.")


class Speculation(NamedTuple):
    """A recording decoded ahead of its turn."""

    utterance: Utterance
    ranked: list[Reading] | None
    """None for a reply to a question."""
    complete: bool

    @property
    def evidence(self) -> Evidence:
        return self.utterance.evidence


class Session:
    """One conversation about some data, or in one JSGF grammar. With neither, the Kyoto demo opens."""

    def __init__(
        self,
        *data: DataSource,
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
        self._sources = list(data or sorted(DEMO.glob("*.csv")))
        self._grammar, self._lang = grammar, lang
        self._vocab = vocab or (DEMO / "vocabulary.toml" if self.is_demo else None)
        self.home = Path(home) if home else learned.home()
        listener = listener or Listener()
        self.workspace = Workspace(Methods.parse(search), listener, Beam(listener.notice))
        self.front_end = FrontEnd(acoustics, self.workspace.listener)
        self._last: Utterance | None = None
        self._open()

    def _open(self) -> None:
        vocabulary = load(Path(self._vocab).expanduser()) if self._vocab else Vocabulary()
        if self._grammar:
            domain = commands.domain(Path(self._grammar).expanduser(), self._lang)
        else:
            schema = survey.open_data(self._sources, vocabulary)
            domain = tables.domain(schema, vocabulary, self._lang, self.workspace.methods.concepts)
            schema.database.notify = self.workspace.listener.notice
            for notice in schema.database.notices:
                self.workspace.listener.notice(notice)
        if self.is_demo:
            domain.title = domain.identity = "Kyoto demo"
        learner = learning.Learner(domain, self.workspace, self.home, learned.from_vocabulary(vocabulary))
        if former := learner.store.follow():
            self.workspace.listener.notice(f"The words that you taught for {former} are used here too.")
        learner.refresh()
        if self._grammar or (self._vocab and not self.is_demo):
            learner.recogniser(domain.languages[0])  # A mistake in the user's own file is reported at once.
        sources = [table_reading.source(domain, learner, vocabulary)]
        ranker = ranking.Ranker(domain.facts, self.workspace)
        self.vocabulary, self.domain, self.learner = vocabulary, domain, learner
        rescoring = partial(second_opinion.reconsider, learner.recogniser)
        opinions: list[Opinion] = [lattice_match.reconsider, rescoring, CrossCheck(learner.recogniser)]
        self.conversation = Conversation(domain, learner, Understanding(sources, ranker, opinions))
        self._has_listened = False
        vars(self).pop("predictor", None)

    def warm_up(self) -> None:
        """Load the models that are at hand, ahead of their first use. It may run in another thread."""
        if self.domain.schema and "en" in self.domain.languages:
            reader.warm_up()
        self.front_end.warm_up()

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
        is_reply = self.conversation.pending and len(text.split()) < 3  # A choice, or a new word: it stays as it is.
        forms = [text] if is_reply else self.domain.terminology.respellings(text)
        lines = [Utterance.typed(form, *languages.styles(text, self.domain.languages)) for form in forms]
        fitting = (line for line in lines if ranking.is_clear(self.conversation.understanding.readings(line)))
        return self.take(next(fitting, lines[0]) if lines[1:] else lines[0])

    def hear(self, recording: Place | np.ndarray, rate: int = 16_000) -> Reply:
        """Understand a recording: a file, or mono samples at `rate`."""
        return self.take(self._spoken(self.front_end.samples(recording, rate)))

    def phonemes(self, text: str) -> Reply:
        """Understand phoneme names with spaces between them."""
        _check_length(text)
        return self.take(Utterance.of(typed.from_phonemes(text, self.language), self._style))

    @property
    def _style(self) -> str:
        return self.conversation.say.style if self.conversation.pending else self.language

    def _spoken(self, samples: np.ndarray) -> Utterance:
        self._prepare_to_listen()
        whole = partial(self.front_end.evidence, samples, self.language)
        quick = partial(self.front_end.quick, samples, self.language)
        return Utterance("spoken", self._style, whole, samples=samples, analyse_quickly=quick)

    def _prepare_to_listen(self) -> None:
        """Typing looks names up in the database, but speech needs them all in the grammar. A pending question keeps
        the grammar that it was asked in."""
        if self._has_listened or self.conversation.pending or not (schema := self.domain.schema):
            return
        self._has_listened = True
        if survey.list_all_names(schema):
            self.learner.drop_grammars()
            vars(self).pop("predictor", None)
        for title in (table.title for table in schema.tables if table.title):
            if title.values and any(field.unlisted for field in title.fields):
                advice = 'type = "text" in a vocabulary file lists them all.'
                self.workspace.listener.notice(f"{title.name} has too many names to listen for. {advice}")

    def speculate(self, samples: np.ndarray) -> Speculation:
        """Decode what has been said so far, without acting on it."""
        utterance, understanding = self._spoken(samples), self.conversation.understanding
        if self.conversation.pending:
            return Speculation(Utterance.of(utterance.evidence, utterance.style), None, True)
        ranked = understanding.readings(utterance)
        complete = ranking.is_clear(ranked) and not any(each.may_go_on(utterance) for each in understanding.sources)
        return Speculation(utterance, ranked, complete)

    def take(self, evidence: Utterance | Evidence, ranked: list[Reading] | None = None) -> Reply:
        """Every input comes this way. `ranked` are its readings, if `speculate` has found them already."""
        self._last = utterance = evidence if isinstance(evidence, Utterance) else Utterance.of(evidence, self._style)
        if self._read_changes():
            ranked = None
        for field, name in names.look_up(self.domain.schema.catalog, utterance.text) if self.domain.schema else ():
            self.learner.given[name] = LearnedWord(name, member_of=repr(field))
        return self.conversation.begin(utterance, ranked) if ranked else self.conversation.take(utterance)

    def _read_changes(self) -> bool:
        """Read a file again that has changed on disk, unless a question about the old one is pending."""
        if self.conversation.pending or not (self.domain.schema and self.domain.schema.database.changed()):
            return False
        try:
            self.reload()
        except SaywhatError as error:
            self.workspace.listener.notice(f"{self.domain.title} has changed, but is used as it was. {error}")
            return False
        self.workspace.listener.notice(f"{self.domain.title} has changed, and was read again.")
        return True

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
        return self.learner.define(word, meaning)

    def forget(self, word: str) -> None:
        self.learner.forget(word)
        self.conversation.cancel()

    def words(self) -> list[LearnedWord]:
        return list(self.learner.store.read().values())

    def completions(self, text: str) -> Sequence[tuple[str, int]]:
        """Words that may come next, each with the number of typed characters that it replaces."""
        pending, recogniser = self.conversation.pending, self.predictor.recogniser
        resumes = self.language == recogniser.language
        kept = pending.reading.tokens[: pending.start] if isinstance(pending, Resuming) and resumes else ()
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

    # Names of release 0.1.0, which programs may still use.
    foresee = speculate
    ear = property(lambda self: self.front_end)
    evidence = property(lambda self: self._last and self._last.evidence)
