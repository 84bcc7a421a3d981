"""Read a question about tables with both the learned reader and the sentence grammar."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from saywhat.engine.dialogue.domain import Domain
from saywhat.engine.dialogue.learning import Learner
from saywhat.engine.domains.tables import TableFacts, TableResponder
from saywhat.engine.reader import words
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.links import Link
from saywhat.engine.reader.shapes import is_against_many
from saywhat.engine.understanding import spoken_lines, whole_gaps
from saywhat.engine.understanding.confidence import LARGE_CLASS, has_two_names, is_verbatim, names_one_of_many
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.phrasebook import plain
from saywhat.engine.understanding.quick_hearing import CommandSource
from saywhat.engine.understanding.ranking import SAME_HEARING, same_rows
from saywhat.engine.understanding.readings import Features, Reading
from saywhat.engine.understanding.reads import Read, ReaderSource, is_one_for_each
from saywhat.engine.understanding.sources import Source, Stage
from saywhat.engine.understanding.strategy import GrammarSource
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.meaning.quadrigram import Question
from saywhat.knowledge.queries import tree

FEW_FIELDS, FEW_NAMES = 120, 12_000
"""With more, building the grammar takes longer than a typed question should."""
FEW_WORDS = 16
"""The grammar seldom has rules for a longer sentence."""
LIKELY_HEARING = 3.0
"""Nats. Listening goes on if a wording this close to the best breaks off."""
NAME_HEARING, RARE_NAME_HEARING = 8.0, 20.0
"""Nats: how much worse than its own wording the decoder may find a true sentence with a name, and with a rare one."""
MOST_DOUBT = 5.0
"""Nats."""


def source(domain: Domain, learner: Learner, vocabulary: Vocabulary) -> Source:
    """Commands have no tables, and so no reader."""
    kind, responder = GrammarSource if domain.schema else CommandSource, domain.responder
    grammar = kind(learner.recogniser, domain.facts, domain.terminology)
    if not (domain.schema and isinstance(responder, TableResponder)) or "en" not in domain.languages:
        return grammar
    reader = ReaderSource(
        domain.schema, vocabulary, domain.facts, learner.workspace, learner.in_use, lambda: responder.context
    )
    learner.is_read = reader.knows
    return TableSource(grammar, reader, responder.facts)


class TableSource(Source):
    """The reader reads any English. The grammar alone reads Japanese, and stands in where there is no reader."""

    def __init__(self, grammar: GrammarSource, reader: ReaderSource, facts: TableFacts) -> None:
        self.grammar, self.reader, self.facts = grammar, reader, facts
        self.is_tailored = bool(reader.vocabulary.path)
        """Whether a vocabulary file has fitted the grammar to the data."""
        self.is_linked = bool(reader.schema.catalog.references)
        self.may_listen = self.is_tailored or len(reader.schema.catalog.fields) <= FEW_FIELDS
        """Whether the grammar is built for speech, which needs it more than typing does."""
        self.cost = reader.workspace.weights.cost

    @cached_property
    def has_long_lists(self) -> bool:
        return self.may_listen and any(len(column.values) > LARGE_CLASS for column in self.reader.schema.columns)

    @cached_property
    def is_small(self) -> bool:
        fields = self.reader.schema.catalog.fields
        names = sum(field.profile.distinct for field in fields if field.kind in ("text", "code"))
        return len(fields) <= FEW_FIELDS and names <= FEW_NAMES and not any(f.relation.sampled for f in fields)

    def read(self, utterance: Utterance) -> Iterator[Stage]:
        """First the reader and the grammar's narrow pass. The wide passes mend names and find gaps, but on a table
        that the grammar knows little of they also force words into rules, so they wait for a reason."""
        stages, done = self.grammar.read(utterance), dict[str, list[Read]]()
        if utterance.language != "en":
            yield from stages
            return
        stage = self._first_stage(stages, utterance, done)
        if utterance.modality == "spoken" and self._is_trusted(stage):
            yield stage
            return
        for is_wide in (False, True):
            lines, parses = self._wordings(utterance, self._rivals(stage, utterance, is_wide))
            if not (reads := self._not_outheard(self._reads(utterance, lines, done), parses)):
                yield [stage, *stages][-1]
                return
            is_last = stage.final or not self._needs_grammar(reads[0])
            yield Stage(self._together(self._phrased(reads, parses), parses), is_last, not self.is_tailored)
            if is_last:
                return
            *_, stage = stages

    def _reads(
        self, utterance: Utterance, lines: list[tuple[Line, Features]], done: dict[str, list[Read]]
    ) -> list[Read]:
        return [] if words.is_unfinished(utterance.text) else self.reader.read_lines(lines, utterance.modality, done)

    def _first_stage(self, stages: Iterator[Stage], utterance: Utterance, done: dict[str, list[Read]]) -> Stage:
        """How hard the grammar tries at first. For speech it is the quicker source, and a name in a long list takes
        every pass. For typing the reader is the quicker, and shows how much the grammar is needed."""
        unparsed = Stage((), final=False)
        if utterance.modality == "spoken":
            return [*stages][-1] if self.has_long_lists else next(stages) if self.may_listen else unparsed
        reads = self._reads(utterance, self.reader.lines(utterance), done)
        if not reads or not (self.is_tailored or (self.is_small and len(reads[0].words) <= FEW_WORDS)):
            return unparsed
        return (
            next(stages) if self._needs_grammar(reads[0]) else Stage(self.grammar.read_closely(utterance), final=False)
        )

    def _is_trusted(self, stage: Stage) -> bool:
        """Free hearing is slow. It is spared where the grammar knows the data well, or has found a name in a long
        list, and no word was bent to fit."""
        best = self._likeliest(stage.readings)
        return bool(stage.final and best and (self.is_tailored or names_one_of_many(best)) and is_verbatim(best))

    def _rivals(self, stage: Stage, utterance: Utterance, is_wide: bool) -> list[Parse]:
        """The parses that are weighed against the reader's queries. Those with gaps or misfits count only where the
        grammar knows more than the reader: by a vocabulary file, or of the names in a long list."""
        parses, is_spoken = [each for each in stage.readings if isinstance(each, Parse)], utterance.modality == "spoken"
        if not (self.is_tailored or (self.has_long_lists if is_spoken else is_wide)):
            return [each for each in parses if each.fits and not each.gaps]
        return self._with_whole_gaps(parses, utterance) if is_spoken else parses

    def _with_whole_gaps(self, parses: list[Parse], utterance: Utterance) -> list[Parse]:
        self.reader.transcribe(utterance)
        recogniser, said = self.grammar.recogniser(utterance.language), f" {plain(utterance.text)} "
        grown = [whole_gaps.widened(each, recogniser, lambda word: f" {plain(word.text)} " in said) for each in parses]
        return grown if utterance.text else parses

    def _wordings(self, utterance: Utterance, parses: list[Parse]) -> tuple[list[tuple[Line, Features]], list[Parse]]:
        """The lines for the reader. Speech has several, and they and the parses are scored for how they were heard."""
        if utterance.modality != "spoken":
            return self.reader.lines(utterance), parses
        lines, heard = self.reader.spoken.wordings(utterance.evidence, parses := self._plausible(parses))
        utterance.text = spoken_lines.text_of(lines)
        return lines, [each.having(**own) for each, own in zip(parses, heard)]

    def _not_outheard(self, reads: list[Read], parses: list[Parse]) -> list[Read]:
        """Without those that only stand for words that the grammar has heard better."""
        heard = [each for each in parses if "hearing" in each.features]
        if reads and any(map(self._finds_a_name, heard)):
            reads = [] if _is_flawed(reads[0]) else [each for each in reads if not _is_flawed(each)]
        return [] if reads and self.is_tailored and any(_is_confirmed(each, reads[0]) for each in heard) else reads

    def _finds_a_name(self, parse: Parse) -> bool:
        """In a long list, with a record that bears it out, and a second name or words that the decoder can believe."""
        is_heard = has_two_names(parse) or parse.features["hearing"] < RARE_NAME_HEARING
        is_named = is_heard and parse.fits and _is_whole(parse) and names_one_of_many(parse)
        return is_named and self.facts.is_consistent(parse.value)

    def _plausible(self, parses: Sequence[Parse]) -> list[Parse]:
        """Those that the database bears out come first."""
        is_consistent = self.facts.is_consistent
        return sorted(parses, key=lambda each: (not (each.gaps or is_consistent(each.value)), self.cost(each)))

    def _likeliest(self, readings: Sequence[Reading]) -> Parse | None:
        return next(iter(self._plausible([each for each in readings if isinstance(each, Parse)])), None)

    def _phrased(self, reads: list[Read], parses: Sequence[Parse]) -> list[Read]:
        """A query goes against the speaker's phrasing as far as the parses with its result do."""
        if not any(each.features.get("prosody") for each in parses):
            return reads
        results = [(self._rows(each), each) for each in parses if not each.gaps]
        return [
            read.having(
                prosody=min((p.features.get("prosody", 0) for rows, p in results if rows == read.rows), default=0)
            )
            for read in reads
        ]

    def may_go_on(self, utterance: Utterance) -> bool:
        """The grammar takes many a whole question for the start of one of its own."""
        lines = self.reader.lines(utterance) if utterance.language == "en" else []
        likely = [own for _, own in lines if own["hearing"] <= LIKELY_HEARING]
        return any(own["broken_off"] for own in likely) if lines else self.grammar.may_go_on(utterance)

    def _needs_grammar(self, read: Read) -> bool:
        """A vocabulary file may know better, and the reader finds no misspelled name in a list too long to hold."""
        index = read.interpretation.linked.index
        return self.is_tailored or any(index.entries[field].is_large for field in read.interpretation.absent.values())

    def _rows(self, parse: Reading) -> list[list[Any]] | None:
        """Its query is run once, and the ranking finds the rows there."""
        if parse.rows is None:
            parse.rows = self.facts.result(parse.value, quietly=True)
        return parse.rows

    def _doubts(self, parse: Reading, reads: list[Read]) -> Features:
        """Nats by which the network prefers its own best query to any that gives the parse's rows, and how those
        rows are suspect. A vocabulary file may know better than the reader."""
        if not parse.gaps and _is_beyond_reader(parse):
            return {"against_many": float(is_against_many(self.facts.statement(parse.value)))}
        if self.is_tailored or parse.gaps or _describes(parse, reads[0]):
            return {}
        rows = self._rows(parse)
        costs = [read.features["reader"] for read in reads]
        alike = [cost for cost, read in zip(costs, reads) if same_rows(rows or [], read.rows or [])]
        return {
            "doubted_join" if self.is_linked else "doubted": min(min(alike, default=math.inf) - min(costs), MOST_DOUBT),
            "empty_parse": float(rows == []),
            "bent_name": float(not alike and _lacks_named_column(self.facts.statement(parse.value), reads[0])),
            "one_for_each": float(is_one_for_each(rows, reads[0])),
        }

    def _as_open_as(self, parse: Reading, reads: list[Read]) -> Reading:
        """A parse leaves it open what to show of some records, if the reader's query with the same rows does."""
        rows = [read.rows for read in reads if read.is_open and read.rows and not parse.gaps]
        return replace(parse, is_open=True) if any(same_rows(self._rows(parse) or [], each) for each in rows) else parse

    def _together(self, reads: list[Read], parses: Sequence[Reading]) -> list[Reading]:
        """The parses share some features, which place them all against the reader's and leave their own order."""
        best = min(parses, key=_parse_cost, default=None)
        gaps = [token for token in best.tokens if token.is_gap] if isinstance(best, Parse) else []
        whole = list(filter(_is_whole, parses))
        is_accounted = not (reads[0].interpretation.account.left or reads[0].interpretation.absent)
        shared = {
            "parsed": 1.0,
            "parse_floor": _parse_cost(best) if best else 0.0,
            "gap_floor": sum(gap.cost / gap.evidence.tuning.temperature for gap in gaps),
            "all_inconsistent": float(not any(self.facts.is_consistent(each.value) for each in whole))
            if whole
            else 0.0,
            "tailored": float(self.is_tailored),
            "against_edit": reads[0].features["edit"],
            "against_reader": min(reads[0].features["reader"], 3.0),
        }
        if best and best.modality == "spoken":  # `hearing` says how well its words fit, as it does for the reader's.
            shared |= {
                "parse_floor": best.features["grammar"],
                "gap_floor": 0.0,
                "sound_floor": best.features["search"],
            }
        return [
            *reads,
            *(
                self._as_open_as(each, reads).having(
                    **shared,
                    gapped=float(bool(each.gaps)),
                    needless_gap=float(bool(each.gaps) and is_accounted),
                    unfit=float(not each.fits),
                    **self._doubts(each, reads),
                    beyond_reader=float(_is_beyond_reader(each) or (each is best and _describes(each, reads[0]))),
                )
                for each in parses
            ),
        ]


def _is_whole(parse: Reading) -> bool:
    """Whether it has no gap, and no word that was put in from the database."""
    return not (parse.gaps or parse.features.get("substituted"))


def _is_confirmed(parse: Parse, read: Read) -> bool:
    """Whether free hearing has the parse's words, or nearly, and makes no better sense of its own."""
    limit = NAME_HEARING if read.interpretation.absent or read.interpretation.account.unknown_words else SAME_HEARING
    return parse.fits and _is_whole(parse) and parse.features["hearing"] <= limit


def _is_flawed(read: Read) -> bool:
    """The decoder spells a rare name by ear, and the reader then passes over it or takes it for another."""
    account = read.interpretation.account
    return bool(account.left or account.unknown_words or any(map(read.features.get, ("absent", "value", "empty"))))


def _lacks_named_column(parsed: tree.Statement, read: Read) -> bool:
    """Whether the reader shows a column whose very name was said, and the parse has none of that name."""
    linked, own = read.interpretation.linked, {each.name.lower() for each in tree.fields_of(parsed, nested=True)}
    places = [
        linked.place(each) for each in tree.fields_of(tree.leading(read.value).select) if each.name.lower() not in own
    ]
    return any(linked.links[:, place, Link.WHOLE_NAME].any() for place in places if place is not None)


def _parse_cost(parse: Reading) -> float:
    return parse.features["search"] + parse.features["grammar"]


def _describes(parse: Reading, read: Read) -> bool:
    """As "tell me about Toji" does. A bare name after a question is a follow-up."""
    if read.features["edit"] and not read.features["not_whole"]:
        return False
    return isinstance(parse.value, Question) and parse.value.function == "describe" and not parse.gaps


def _is_beyond_reader(parse: Reading) -> bool:
    """Only the grammar can ask whether something holds of given records, or take back a word in mid-sentence."""
    is_verdict = isinstance(parse.value, Question) and parse.value.function == "whether"
    is_repaired = isinstance(parse, Parse) and any(token.replaces for token in parse.tokens)
    return (is_verdict or is_repaired) and not parse.gaps
