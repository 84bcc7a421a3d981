"""The questions about a sentence that the reader read: each is about one part, and offers what the data has."""

from dataclasses import replace

from saywhat.engine.dialogue import amending
from saywhat.engine.dialogue.domain import Wanted
from saywhat.engine.dialogue.questioning import Questioner
from saywhat.engine.dialogue.rewording import Rewording
from saywhat.engine.dialogue.states import Waiting
from saywhat.engine.reader import alternatives, coverage
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Read
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.queries import tree
from saywhat.knowledge.responses.contrast import contrasted

OFFERED = 0.02
"""A rival is offered if it is at least this share as likely as all the readings that are not the best, or are none."""
UNLIKELY = 0.15
"""Below this probability, the best reading is offered only as the nearest question that can be answered."""
VALUES_OFFERED = 3
"""Places among the options that a column's values keep against other readings."""


class ReadQuestioner(Questioner[Read]):
    def doubtful(self, best: Read, ranked: list[Reading]) -> int | None:
        """A reading that leaves a word over is never answered, however likely it is."""
        found = best.interpretation
        dropped = sorted(found.account.left, key=lambda place: found.account.left[place] not in coverage.GRAVE)
        return next(iter([*(stretch.first for stretch in found.absent), *dropped, *found.account.lacking]), None)

    def about_choice(self, best: Read, ranked: list[Reading], doubtful: int | None) -> Waiting:
        found = best.interpretation
        close = [
            best,
            *(each for each in ranking.candidates(ranked)[1:] if each.probability >= OFFERED * (1 - best.probability)),
        ]
        close[1:] = [each for each in close[1:] if not each.features.get("absent")]
        for place in (place for place, kind in found.account.left.items() if kind == "beyond"):
            question = self.say("beyond", best.words[place].text)
            return replace(
                self._offering(best, 0, len(best.words), self.described(close[:2]), question=question), teaches=False
            )
        for stretch, field in found.absent.items():
            return self._about_value(best, close, stretch.first, stretch.last + 1, field)
        if found.account.lacking:
            return self._about_unknown(best, close, *coverage.run_at(found.account.lacking))
        if doubtful is not None and found.account.left[doubtful] in coverage.GRAVE:
            return self._about_left(best, close, doubtful)
        if state := self._about_word(best, close) or self._about_guessed_value(best, close):
            return state
        if unknown := found.account.unknown_words:
            start, end = coverage.run_at(unknown)
            before = self.say("left_over", found.linked.said(start, end - 1))
            return replace(
                self._offering(best, start, end, self.described(close), before), is_gap=True, may_be_idle=True
            )
        return self._about_query(best, close) if doubtful is None else self._about_left(best, close, doubtful)

    def about_slot(self, reading: Read, slot: str) -> Waiting:
        parts = {part.slot.lower(): part for part in reversed(reading.parts)}
        if not (part := parts.get(slot.lower())):
            return self._about_column(reading, slot)
        wanted = Wanted(part.slot, self.say("ask_which", self.domain.slots.label(part.slot, self.say)))
        return Rewording(reading=reading, start=part.start, end=part.end, wanted=wanted, is_gap=True, teaches=False)

    def fixable(self, reading: Read) -> dict[str, str]:
        """After a follow-up, the query has columns that the last sentence did not name."""
        slots, described = self.domain.slots.of(reading), self.domain.responder.described
        earlier = {field.name: values or described(field) for field, values in amending.columns(reading.value).items()}
        return slots | {name: text for name, text in earlier.items() if name not in slots and reading.features["edit"]}

    def _about_column(self, reading: Read, slot: str) -> Waiting:
        for field, values in amending.columns(reading.value).items():
            if slot.lower() in (field.name.lower(), label := self.domain.responder.described(field)):
                wanted = Wanted(field.name, self.say("ask_which", label if values else "column"))
                state = amending.Amending(reading=reading, start=0, end=len(reading.words), wanted=wanted)
                if values:
                    return replace(state, before=f"only where {label} is ")
                if [field] == tree.fields_of(tree.leading(reading.value).groups):
                    return replace(state, before="by ", after=" instead")
                return replace(state, after=f" instead of {label}")
        raise SaywhatError(f'There is no slot "{slot}". The query has: {", ".join(self.fixable(reading))}.')

    def about_namesakes(self, reading: Read) -> None:
        """All the rows of one name are listed, so there is nothing to ask."""

    def described(self, readings: list[Reading]) -> dict[str, Reading]:
        distinct: dict[str, Reading] = {}
        for each in readings:
            distinct.setdefault(self.domain.responder.described(each.value), each)
        return dict(zip(contrasted(list(distinct)), distinct.values()))

    def _offering(
        self, best: Read, start: int, end: int, options: dict[str, Reading], before: str = "", question: str = ""
    ) -> Rewording:
        """Where the labels leave out a common beginning, the question ends with it."""
        slot = next((part.slot for part in best.parts if part.start <= start and end <= part.end), "")
        if options and (label := next(iter(options))).startswith("… "):
            whole = self.domain.responder.described(options[label].value)
            beginning = whole.removesuffix(label.removeprefix("… ")).rstrip(", ")
            is_led_in = question.endswith(":")
            question = (
                f"{question} {beginning} …"
                if is_led_in
                else self.say.sentences(question, self.say("ask_ending", beginning))
            )
        elif options and not question:
            question = self.say("ask_this" if len(options) == 1 else "ask_these")
        wanted = Wanted(slot, self.say.sentences(before, question))
        return Rewording(reading=best, start=start, end=end, wanted=wanted, options=options)

    def _about_left(self, best: Read, close: list[Reading], place: int) -> Waiting:
        kind = best.interpretation.account.left[place]
        before = self.say("not_summable" if kind == "total" else "left_over", best.words[place].text)
        state = self._offering(best, place, place + 1, self.described(close), before)
        return replace(state, may_be_idle=kind == "word" and best.is_new(place))

    def _about_query(self, best: Read, close: list[Reading]) -> Waiting:
        """The words in question are those whose column was guessed, or that the readings take in different ways."""
        own = best.interpretation.account
        others = [
            each.interpretation.account for each in close[1:] if isinstance(each, Read) and each.words == best.words
        ]
        places = [n for n, part in enumerate(own.parts) if any(other.parts[n] is not part for other in others)]
        guessed = alternatives.guessed(best.interpretation)
        start, end = coverage.run_at(guessed or places) if guessed or places else (0, len(best.words))
        is_tied = best.features.get("tied") or best.features.get("tied_join")
        before = self.say("tied", len(best.rows or ())) if is_tied else ""
        before = self.say("unbuilt") if best.probability < UNLIKELY else before
        state = self._offering(best, start, end, self.described(close), before)
        for label, each in state.options.items() if guessed else ():
            if (
                isinstance(each, Read)
                and each.words == best.words
                and alternatives.guessed(each.interpretation) == guessed
            ):
                meaning = self.domain.responder.described(each.interpretation.account.parts[start])
                state.meanings[label] = LearnedWord(state.said, means=meaning)
        return state

    def _about_word(self, best: Read, close: list[Reading]) -> Waiting | None:
        """Where the likeliest readings differ only in the column or the value that some words stand for."""
        rivals = [
            each.interpretation if isinstance(each, Read) and each.words == best.words else None for each in close
        ]
        if not (contested := alternatives.contested(rivals)):
            return None
        start, end, senses = contested
        named = {
            reading: self.domain.responder.described(sense) if isinstance(sense, Field) else sense
            for reading, sense in zip(close, senses)
            if sense
        }
        # The options are all senses, or else, for the sake of a likely rival of another kind, all whole queries.
        offered = [each for each in close if each in named or each.probability >= UNLIKELY]
        options = self.described(offered) if len(offered) > len(named) else {named[each]: each for each in offered}
        said = best.interpretation.linked.said(start, end - 1)
        meanings = {label: LearnedWord(said, means=named[each]) for label, each in options.items() if each in named}
        state = self._offering(best, start, end, options, question=self.say("ask_sense", said))
        return replace(state, meanings=meanings, teaches=best.is_new(start))

    def _about_guessed_value(self, best: Read, close: list[Reading]) -> Waiting | None:
        """Ask as if the words stood in the query as they were said, with the guess as the first choice."""
        if not (guessed := alternatives.guessed_value(found := best.interpretation)):
            return None
        stretch, field, value = guessed
        if not (plain := best.with_value(value, found.linked.said(stretch.first, stretch.last))):
            return None
        plain.interpretation.absent[stretch] = field
        return self._about_value(plain, [plain, *close], stretch.first, stretch.last + 1, field)

    def _about_value(self, best: Read, close: list[Reading], start: int, end: int, field: Field) -> Waiting:
        """The column's nearest values, and any likely reading that takes the words otherwise."""
        said, label = best.interpretation.linked.said(start, end - 1), self.domain.responder.described(field)
        values = alternatives.values(best.interpretation, field, said)
        ranked = {each.value: each for each in close[1:]}
        filled = {value: ranked.pop(each.value, each) for value in values if (each := best.with_value(said, value))}
        others = list(ranked.values())[: ranking.CANDIDATES - min(len(filled), VALUES_OFFERED)]
        options = filled | {self.domain.responder.described(each.value): each for each in others}
        options = dict(sorted(options.items(), key=lambda each: -each[1].probability)[: ranking.CANDIDATES])
        question = (
            self.say("no_value", column=label, word=said)
            + " "
            + self.say("ask_value" if options else "ask_other_value")
        )
        meanings = {value: LearnedWord(said, means=value) for value in filled}
        wanted = Wanted(field.name, question, label, repr(field))
        return Rewording(
            reading=best, start=start, end=end, wanted=wanted, options=options, is_gap=True, meanings=meanings
        )

    def _about_unknown(self, best: Read, close: list[Reading], start: int, end: int) -> Waiting:
        """The sentence with the likeliest columns and values in the words' place, and as it was read without them."""
        said, meant = best.interpretation.linked.said(start, end - 1), dict[tree.Statement, str]()
        tried: list[Reading] = list(close[:2])
        for part, text in alternatives.senses(best.interpretation, start, end):
            for each in self.conversation.rank(best.reworded(start, end, text))[:1]:
                if part in tree.fields_of(each.value, nested=True) and each.probability >= UNLIKELY:
                    meant.setdefault(each.value, text)
                    tried.append(each)
        options = self.described(tried[: ranking.CANDIDATES])
        meanings = {
            label: LearnedWord(said, means=meant[each.value]) for label, each in options.items() if each.value in meant
        }
        state = self._offering(best, start, end, options, question=self.say("lacking", said))
        return replace(state, is_gap=True, meanings=meanings)
