"""The dialogue's turns: answer, ask, or reject a sentence, and keep what the next turn needs."""

from dataclasses import replace

from saywhat.engine.dialogue.asking import Asker, Pending, spoken
from saywhat.engine.dialogue.learning import Learner
from saywhat.engine.dialogue.reply import Candidate, Gap, Reply
from saywhat.engine.prosody import phrasing
from saywhat.engine.search import typed
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence, strategy
from saywhat.engine.understanding.domain import Domain
from saywhat.engine.understanding.readings import GAP_MARK, Reading
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar import jsgf
from saywhat.knowledge.responses.wording import Wording


class Conversation:
    def __init__(self, domain: Domain, learner: Learner) -> None:
        self.domain, self.learner, self.methods = domain, learner, learner.workspace.methods
        self.say = Wording(domain.languages[0])
        """Follows the language and script of the last sentence."""
        self.pending: Pending | None = None
        self.ranked: list[Reading] = []
        """The readings of the last sentence."""
        self.offered: list[Reading] = []
        """What a number picks."""
        self.current: Reading | None = None

    @property
    def recogniser(self) -> Recogniser:
        return self.learner.recogniser(self.say.language)

    @property
    def asker(self) -> Asker:
        return Asker(self.recogniser, self.domain, self.say)

    def reset(self) -> None:
        self.pending, self.ranked, self.offered, self.current = None, [], [], None
        self.domain.remember(None)

    def understand(self, evidence: Evidence, language: str) -> list[Reading]:
        return strategy.understand(self.learner.recogniser(language), self.domain, evidence)

    def rank(self, readings: list[Reading], evidence: Evidence) -> list[Reading]:
        return confidence.rank(readings, self.domain, evidence.tuning.temperature, self.methods.consistency)

    def begin(self, ranked: list[Reading], evidence: Evidence) -> Reply:
        """Act on a new sentence."""
        if not is_clear(ranked, evidence) and (two := self._two_questions(evidence)):
            return two
        if ranked and confidence.fits(ranked[0].tokens, evidence):
            return self.decide(ranked)
        self.pending, self.ranked, self.offered = None, ranked, confidence.candidates(ranked)
        silent = evidence.samples is not None and not evidence.symbols()
        return Reply("rejected", self.say("silence" if silent else "rejected"), candidates=self.candidates())

    def _two_questions(self, evidence: Evidence) -> Reply | None:
        by_intonation = evidence.samples is not None and self.methods.prosody
        for halves in phrasing.splits(evidence) if by_intonation else typed.splits(evidence):
            readings = [self.understand(half, self.say.language) for half in halves[:1]]
            if is_clear(readings[0], halves[0]) and readings[0][0].probability >= confidence.SURE:
                first = self.answer(readings[0][0])  # The second may be a follow-up to it.
                ranked = self.understand(halves[1], self.say.language)
                if is_clear(ranked, halves[1]):
                    self.offered = confidence.candidates(readings[0])
                    first.candidates = self.candidates()
                    return replace(first, more=[self.decide(ranked)])
        return None

    def decide(self, ranked: list[Reading]) -> Reply:
        best, self.ranked = ranked[0], ranked
        self.offered = confidence.candidates(ranked)
        if best.gaps:
            return self.ask(self.asker.about_gap(best, self.offered))
        if (doubtful := confidence.doubtful(ranked, self.recogniser)) is not None or best.probability < confidence.SURE:
            return self.ask(self.asker.about_choice(ranked, doubtful))
        return self.settle(best)

    def settle(self, reading: Reading) -> Reply:
        """Go on with a reading that the user has chosen, or that is sure."""
        if reading.gaps:
            return self.ask(self.asker.about_gap(reading, []))
        pending = self.asker.about_namesakes(reading)
        return self.ask(pending) if pending else self.answer(reading)

    def answer(self, reading: Reading) -> Reply:
        heard = spoken(reading.tokens, self.say)
        answer = self.domain.answer(reading, heard, self.say)
        reading.rows = answer.rows
        self.domain.remember(reading.value)
        self.pending, self.current = None, reading
        self.offered = [reading, *(other for other in self.offered if other.value != reading.value)]
        sql, parameters = answer.query or (None, {})
        tags = jsgf.tags(reading.value) if isinstance(reading.value, tuple) else []
        return Reply(
            *(
                "answer",
                answer.sentence,
                heard,
                self.domain.slots(reading),
                tags,
                sql,
                parameters,
                answer.columns,
                answer.rows,
            ),
            candidates=self.candidates(),
            sheet=answer.sheet,
        )

    def ask(self, pending: Pending, before: str = "") -> Reply:
        reading, opening = pending.reading, pending.opening
        options = list(pending.options.values())
        others = [each for each in self.offered if all(each.value != option.value for option in options)]
        self.pending, self.current, self.offered = pending, reading, [*options, *others] or [reading]
        part = reading.tokens[opening.start : opening.end]
        heard, slots = spoken(reading.tokens, self.say), self.domain.slots(reading)
        if pending.required:
            sides = (reading.tokens[: opening.start], reading.tokens[max(opening.start, opening.end) :])
            heard = self.say.space.join([spoken(sides[0], self.say), GAP_MARK, spoken(sides[1], self.say)]).strip()
            slots.pop(pending.wanted.slot, None)
        start, end = (
            (part[0].extent[0], part[-1].extent[1]) if part else (reading.tokens[opening.start - 1].extent[1],) * 2
        )
        if pending.is_gap and self.methods.prosody and part[0].evidence.samples is not None:
            start, end = phrasing.edges(part[0].evidence, start, end)
        gap = Gap(pending.wanted.slot, start, end, list(pending.options))
        question = self.say.sentences(before, pending.wanted.question)
        return Reply("clarify", question, heard, slots, gap=gap, candidates=self.candidates())

    def pick(self, number: int) -> Reply:
        if not 1 <= number <= len(self.offered):
            raise SaywhatError(
                f"Pick a number from 1 to {len(self.offered)}." if self.offered else "There is nothing to pick."
            )
        reading = self.offered[number - 1]
        is_namesakes = (
            self.pending
            and not self.pending.is_gap
            and reading is self.pending.reading
            and self.say("all_of_them") in self.pending.options
        )
        return self.answer(reading) if is_namesakes else self.settle(reading)

    def fix(self, slot: str) -> Reply:
        if not self.current:
            raise SaywhatError("There is no sentence to fix yet.")
        if self.current.gaps:
            raise SaywhatError("Fill the gap first, or say the sentence again.")
        return self.ask(self.asker.about_slot(self.current, slot))

    def candidates(self) -> list[Candidate]:
        shown = []
        for reading in self.offered[: confidence.CANDIDATES]:
            if reading.rows is None and not reading.gaps:
                reading.rows = self.domain.result(reading.value, quietly=True)
            heard = spoken(reading.tokens, self.say)
            shown.append(Candidate(heard, round(reading.probability, 4), self.domain.slots(reading), reading.rows))
        return shown


def is_clear(ranked: list[Reading], evidence: Evidence) -> bool:
    """Whether the best reading is whole and fits."""
    return bool(ranked) and not ranked[0].gaps and confidence.fits(ranked[0].tokens, evidence)
