"""Decide what to ask about a reading: its gap, a choice between close meanings, or a slot to be corrected."""

from dataclasses import dataclass, field, replace

from saywhat.engine.search import typed
from saywhat.engine.understanding import confidence, continuation
from saywhat.engine.understanding.continuation import Opening
from saywhat.engine.understanding.domain import Domain, Wanted
from saywhat.engine.understanding.readings import Reading, Token
from saywhat.engine.understanding.recogniser import Found, Recogniser
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.responses.wording import Wording

CLOSE = 0.03
"""The probability from which a rival is offered."""
NEAR_LETTERS = 1.5
"""The cost for each typed letter up to which a known word is offered in place of an unknown one."""
NEAR_SOUNDS = 8.0
"""In temperatures: the same for a spoken gap, as a cost above the gap's own."""
ALL_LISTED = 9
"""Where no more words than this could fill a gap, all are offered."""


@dataclass
class Pending:
    """A question that waits for its reply, with the parse record that the reply goes on from."""

    reading: Reading
    opening: Opening
    wanted: Wanted
    options: dict[str, Reading] = field(default_factory=dict)
    word: str = ""
    """An unknown word that the user is asked to teach."""
    sounds: tuple[bytes, ...] = ()
    """What was heard of it."""
    required: bool = False
    """Whether the reply must fill the wanted slot."""

    @property
    def is_gap(self) -> bool:
        return bool(self.reading.gaps)


def spoken(tokens: tuple[Token, ...], say: Wording) -> str:
    """The words, as they are shown."""
    texts = [say.written(t.text, *t.word_class.readings.get(t.word, [])[:1]) for t in tokens]
    return say.space.join(texts).replace(" 's", "'s")


class Asker:
    def __init__(self, recogniser: Recogniser, domain: Domain, say: Wording) -> None:
        self.recogniser, self.domain, self.say = recogniser, domain, say

    def about_gap(self, reading: Reading, complete: list[Reading]) -> Pending:
        place = reading.gaps[0]
        gap, opening = reading.tokens[place], Opening(reading.tokens, place, place + 1)
        if gap.typed:  # A number would have been understood.
            reading.wanted.sort(key=lambda symbol: symbol.startswith("quantity("))
        wanted = (
            self.domain.wanted(reading.wanted, reading, self.say)
            if reading.wanted
            else Wanted("", self.say("ask_stray"))
        )
        heard = (gap.symbols,) if gap.evidence.alphabet == "phonemes" and gap.symbols else ()
        members = self._members(reading, opening) if reading.wanted else []
        others = list(complete) if heard else []
        weighed = {self.domain.meaning(each.value) for each in others}
        near = self._near(reading, opening) if reading.wanted else []
        others += [each for each in near if each.gaps or self.domain.meaning(each.value) not in weighed]
        reach = reading.cost + NEAR_SOUNDS * gap.evidence.tuning.temperature
        others = [each for each in others if members or gap.typed or each.cost < reach]
        options = self._labelled(reading, self._distinct(others + members))
        pending = Pending(reading, opening, wanted, options, sounds=heard)
        return self.teaching(pending, gap.typed) if gap.typed else pending

    def teaching(self, pending: Pending, word: str) -> Pending:
        """Ask what an unknown word is."""
        reading, say = pending.reading, self.say
        wanted = self.domain.wanted(reading.wanted, reading, say) if reading.wanted else pending.wanted
        if not reading.wanted:
            pattern = "teach_stray"
        elif self.domain.takes_synonyms:
            pattern = "teach_name" if wanted.owner else "teach_word"
        else:
            pattern = "teach_member"
        if reading.wanted and reading.wanted[0].startswith("quantity("):
            return replace(pending, wanted=wanted)
        return replace(pending, word=word, wanted=wanted._replace(question=say(pattern, word=word, kind=wanted.kind)))

    def _near(self, reading: Reading, opening: Opening) -> list[Reading]:
        """The sentence with the gap filled by the known words nearest to what is in it."""
        gap, recogniser = opening.tokens[opening.start], self.recogniser
        near = []
        if gap.symbols:
            evidence = gap.evidence.part(gap.start, gap.end)
            beam = evidence.tuning.rescue_beam
            if gap.typed:
                evidence = typed.from_text(gap.typed, recogniser.language, doubted=True)
            near = continuation.fill(recogniser, opening, evidence, beam, exact=True)
            near = [each for each in near if not gap.typed or each.cost <= NEAR_LETTERS * len(gap.symbols)]
            near = [
                replace(each, cost=each.cost + reading.cost + reading.favour - gap.cost)
                for each in near
                if len(each.tokens) == len(reading.tokens)
            ]
        return near[: confidence.CANDIDATES]

    def _members(self, reading: Reading, opening: Opening) -> list[Reading]:
        """The sentence with each word of the wanted class in the gap, if the class is small."""
        gap, recogniser, near = opening.tokens[opening.start], self.recogniser, []
        members = [
            (number, terminal)
            for number, terminal in enumerate(recogniser.terminals)
            if terminal.role == Role.KEYWORD and number not in recogniser.removed
            if any(symbol.removesuffix(":words") == reading.wanted[0] for symbol in terminal.symbols)
        ]
        if sum(len(terminal.texts) for _, terminal in members) <= ALL_LISTED:
            for number, terminal in members:
                for word in range(len(terminal.texts)):
                    token = replace(gap, terminal=number, word=word, word_class=terminal, cost=0.0)
                    near += recogniser.readings(Found(reading.cost + 1e3, opening.filled(token)))[:1]
        return near

    def _distinct(self, readings: list[Reading]) -> list[Reading]:
        meanings: dict[object, Reading] = {}
        for reading in sorted(readings, key=lambda reading: reading.cost):
            meanings.setdefault(reading.keywords if reading.gaps else self.domain.meaning(reading.value), reading)
        return list(meanings.values())[:ALL_LISTED]

    def _labelled(self, base: Reading, readings: list[Reading]) -> dict[str, Reading]:
        options: dict[str, Reading] = {}
        for reading in readings:
            start, end = reading.differs_from(base)
            options.setdefault(spoken(reading.tokens[start:end] or reading.tokens, self.say), reading)
        return options

    def about_choice(self, ranked: list[Reading], doubtful: int | None) -> Pending:
        """Ask about the stretch in which the likely readings differ."""
        best, say = ranked[0], self.say
        close = [best, *(each for each in confidence.candidates(ranked)[1:] if each.probability >= CLOSE)]
        spans = [best.differs_from(other) for other in close[1:] or ranked[1:2]]
        spans = [(doubtful, doubtful + 1)] if doubtful is not None and len(close) == 1 else spans
        start, end = min(span[0] for span in spans), max(span[1] for span in spans)
        parts = [best.tokens[start:end], *(other.tokens[slice(*other.differs_from(best))] for other in close[1:])]
        labels = [spoken(part, say) for part in parts]
        if len(set(spans)) > 1 or not all(parts):
            labels = [spoken(each.tokens, say) for each in close]
        if len(set(labels)) < len(labels):
            labels, start, end = [self._paraphrase(each) for each in close], 0, len(best.tokens)
        slot = next((part.slot for part in self.domain.parts(best) if part.start <= start and end <= part.end), "")
        return self._choice(
            best, Opening(best.tokens, start, end), slot, dict(zip(reversed(labels), reversed(close))), True
        )

    def _paraphrase(self, reading: Reading) -> str:
        slots = self.domain.slots(reading).items()
        return self.domain.paraphrase(reading.value, self.say) or ", ".join(f"{name}: {words}" for name, words in slots)

    def _choice(self, best: Reading, opening: Opening, slot: str, options: dict[str, Reading], rank: bool) -> Pending:
        options = dict(sorted(options.items(), key=lambda option: -option[1].probability)) if rank else options
        quoted = self.say.series((self.say("quoted", label) for label in options), "or")
        question = self.say("ask_sure" if len(options) == 1 else "ask_choice", quoted)
        return Pending(best, opening, Wanted(slot, question), options)

    def about_namesakes(self, reading: Reading) -> Pending | None:
        if not (namesakes := self.domain.namesakes(reading.value, self.say)):
            return None
        options = {label: replace(reading, value=value, rows=None) for label, value in namesakes.items()}
        parts = [part for part in self.domain.parts(reading) if part.slot != "attribute"]
        slot, _, start, end = parts[0] if parts else ("", "", 0, len(reading.tokens))
        return self._choice(
            reading, Opening(reading.tokens, start, end), slot, {self.say("all_of_them"): reading} | options, False
        )

    def about_slot(self, reading: Reading, slot: str) -> Pending:
        names = {name.lower(): name for name in (*self.domain.slot_names(), *self.domain.slots(reading))}
        if slot.lower() not in names:
            raise SaywhatError(
                f'There is no slot "{slot}". The last sentence has: {", ".join(self.domain.slots(reading))}.'
            )
        slot, tokens = names[slot.lower()], reading.tokens
        start, end = next(((p.start, p.end) for p in self.domain.parts(reading) if p.slot == slot), (len(tokens), 0))
        question = self.say("ask_which", self.domain.slot_label(slot, self.say))
        return Pending(reading, Opening(tokens, start, end), Wanted(slot, question), required=True)
