"""The dialogue's turns: answer, ask about, or reject a sentence, and keep what the next turn needs."""

import re
from collections.abc import Iterable
from dataclasses import replace

from saywhat.engine.dialogue.domain import Domain
from saywhat.engine.dialogue.learning import Learner
from saywhat.engine.dialogue.parse_questioning import ParseQuestioner
from saywhat.engine.dialogue.questioning import Questioner
from saywhat.engine.dialogue.read_questioning import ReadQuestioner
from saywhat.engine.dialogue.reply import Candidate, Gap, Reply, shown
from saywhat.engine.dialogue.short_replies import ShortReplies
from saywhat.engine.dialogue.states import Idle, State, Waiting
from saywhat.engine.prosody import phrasing
from saywhat.engine.search import typed
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Read
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.engine.understanding.sources import Understanding
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar.everyday import CANCEL
from saywhat.knowledge.queries.tree import Unanswerable
from saywhat.knowledge.responses.wording import Wording

QUESTIONERS: dict[type[Reading], type[Questioner]] = {Parse: ParseQuestioner, Read: ReadQuestioner}
"""For the kinds of reading that allow more than a choice."""
SECOND_QUESTION = re.compile(r"[?.]\s+(and|what|which|who|when|where|how)\b", re.IGNORECASE)
"""The reader would make one query of two questions."""


def _cancels(utterance: Utterance) -> bool:
    return utterance.text.lower().strip(" .!") in CANCEL[utterance.language]


def _why_rejected(utterance: Utterance) -> str:
    """The name of the reply's pattern."""
    if utterance.modality == "spoken" and not utterance.evidence.symbols():
        return "silence"
    return "nothing_pending" if _cancels(utterance) else "rejected"


class Conversation:
    def __init__(self, domain: Domain, learner: Learner, understanding: Understanding) -> None:
        self.domain, self.learner, self.understanding = domain, learner, understanding
        self.workspace = learner.workspace
        self.say = Wording(domain.languages[0])
        """Follows the language and script of the last sentence."""
        self.state: State = Idle()
        self.utterance: Utterance | None = None
        """The last one."""
        self.ranked: list[Reading] = []
        """The readings of the last sentence."""
        self.offered: list[Reading] = []
        """What a number picks."""
        self.current: Reading | None = None
        self._short_replies: dict[str, ShortReplies] = {}

    @property
    def pending(self) -> Waiting | None:
        return self.state if isinstance(self.state, Waiting) else None

    @property
    def recogniser(self) -> Recogniser:
        return self.learner.recogniser(self.say.language)

    @property
    def short_replies(self) -> ShortReplies:
        if (language := self.say.language) not in self._short_replies:
            self._short_replies[language] = ShortReplies(language, self.workspace)
        return self._short_replies[language]

    def questioner(self, reading: Reading) -> Questioner:
        return QUESTIONERS.get(type(reading), Questioner)(self)

    def take(self, utterance: Utterance) -> Reply:
        self.learner.refresh()
        try:
            return self.state.take(self, utterance)
        except Unanswerable as error:
            self.state = Idle()
            return Reply("rejected", str(error))

    def cancel(self) -> None:
        """Drop the pending question."""
        self.state = Idle()

    def reset(self) -> None:
        self.state, self.ranked, self.offered, self.current = Idle(), [], [], None
        self.domain.responder.remember(None)

    def understand(self, utterance: Utterance) -> list[Reading]:
        return self.understanding.readings(utterance)

    def rank(self, readings: Iterable[Reading]) -> list[Reading]:
        return self.understanding.ranker.rank(readings)

    def read_in_any_style(self, utterance: Utterance) -> tuple[Utterance, list[Reading]]:
        """The utterance in the first style in which it is clear, or else in the likeliest, with its readings."""
        likeliest = self.understand(utterance)
        for other in map(utterance.in_style, () if ranking.is_clear(likeliest) else utterance.other_styles):
            if ranking.is_clear(ranked := self.understand(other)):
                return other, ranked
        return utterance, likeliest

    def begin(self, utterance: Utterance, ranked: list[Reading]) -> Reply:
        """Act on a new sentence."""
        self.utterance, self.say = utterance, Wording(utterance.style)
        may_be_two = not ranking.is_clear(ranked) or (
            isinstance(ranked[0], Read) and SECOND_QUESTION.search(utterance.text)
        )
        if may_be_two and (two := self._two_questions(utterance)):
            return two
        if ranked and ranked[0].fits and (ranking.is_sure(ranked) or not _cancels(utterance)):
            return self.decide(ranked)
        self.state, self.ranked, self.offered = Idle(), ranked, ranking.candidates(ranked)
        return Reply("rejected", self.say(_why_rejected(utterance)), candidates=self.candidates())

    def _two_questions(self, utterance: Utterance) -> Reply | None:
        by_intonation = utterance.modality == "spoken" and self.workspace.methods.prosody
        for front, back in (phrasing.splits if by_intonation else typed.splits)(utterance.evidence):
            if ranking.is_sure(readings := self.understand(utterance.part(front))):
                first = self.answer(readings[0])  # The second may be a follow-up to it.
                if ranking.is_clear(ranked := self.understand(utterance.part(back))):
                    self.offered = ranking.candidates(readings)
                    first.candidates = self.candidates()
                    return replace(first, more=[self.decide(ranked)])
        return None

    def decide(self, ranked: list[Reading]) -> Reply:
        """Answer the best reading, or ask about it."""
        best, self.ranked, self.offered = ranked[0], ranked, ranking.candidates(ranked)
        questioner = self.questioner(best)
        if best.gaps:
            return self.ask(questioner.about_gap(best, self.offered))
        if (doubtful := questioner.doubtful(best, ranked)) is not None or not ranking.is_probable(best):
            return self.ask(questioner.about_choice(best, ranked, doubtful))
        return self.settle(best)

    def settle(self, reading: Reading) -> Reply:
        """Go on with a reading that the user has chosen, or that is sure."""
        questioner = self.questioner(reading)
        state = questioner.about_gap(reading, []) if reading.gaps else questioner.about_namesakes(reading)
        return self.ask(state) if state else self.answer(reading)

    def answer(self, reading: Reading) -> Reply:
        """Answer the user's question."""
        heard, responder = shown(reading.words, self.say), self.domain.responder
        answer = responder.answer(reading, heard, self.say)
        reading.rows = answer.rows
        responder.remember(reading)
        self.state, self.current = Idle(), reading
        self.offered = [reading, *(other for other in self.offered if other.value != reading.value)]
        sql, parameters = answer.query or (None, {})
        return Reply(
            "answer",
            answer.sentence,
            heard,
            self.domain.slots.of(reading),
            responder.tags(reading.value),
            sql,
            parameters,
            answer.columns,
            answer.rows,
            candidates=self.candidates(),
            sheet=answer.sheet,
        )

    def ask(self, state: Waiting, before: str = "") -> Reply:
        """Put a question to the user, and wait in its state."""
        reading, options = state.reading, list(state.options.values())
        others = [each for each in self.offered if all(each.value != option.value for option in options)]
        self.state, self.current, self.offered = state, reading, [*options, *others] or [reading]
        heard, slots = state.known(self.domain.slots.of(reading), self.say)
        gap = Gap(state.wanted.slot, *state.extent(self.workspace.methods), list(state.options))
        question = self.say.sentences(before, state.wanted.question)
        return Reply("clarify", question, heard, slots, gap=gap, candidates=self.candidates())

    def pick(self, number: int) -> Reply:
        if not 1 <= number <= len(self.offered):
            raise SaywhatError(
                f"Pick a number from 1 to {len(self.offered)}." if self.offered else "There is nothing to pick."
            )
        reading, pending = self.offered[number - 1], self.pending
        return pending.picked(self, reading) if pending else self.settle(reading)

    def fix(self, slot: str) -> Reply:
        if not self.current:
            raise SaywhatError("There is no sentence to fix yet.")
        if self.current.gaps:
            raise SaywhatError("Fill the gap first, or say the sentence again.")
        return self.ask(self.questioner(self.current).about_slot(self.current, slot))

    def candidates(self) -> list[Candidate]:
        listed = []
        for reading in self.offered[: ranking.CANDIDATES]:
            if reading.rows is None and not reading.gaps:
                reading.rows = self.domain.facts.result(reading.value, quietly=True)
            heard, slots = shown(reading.words, self.say), self.domain.slots.of(reading)
            listed.append(Candidate(heard, round(reading.probability, 4), slots, reading.rows))
        return listed
