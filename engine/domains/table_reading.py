"""Read a question about tables with both the learned reader and the sentence grammar."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from saywhat.engine.dialogue.domain import Domain
from saywhat.engine.dialogue.learning import Learner
from saywhat.engine.domains.tables import TableResponder
from saywhat.engine.reader import words
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.ranking import same_rows
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Read, ReaderSource
from saywhat.engine.understanding.sources import Source, Stage
from saywhat.engine.understanding.strategy import GrammarSource
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.meaning.quadrigram import Question

FEW_FIELDS, FEW_NAMES = 120, 12_000
"""With more, building the grammar takes longer than a typed question should."""
FEW_WORDS = 16
"""The grammar seldom has rules for a longer sentence."""
MOST_DOUBT = 5.0
"""Nats."""


def source(domain: Domain, learner: Learner, vocabulary: Vocabulary) -> Source:
    """Commands have no tables, and so no reader."""
    grammar, responder = GrammarSource(learner.recogniser, domain.facts, domain.terminology), domain.responder
    if not (domain.schema and isinstance(responder, TableResponder)) or "en" not in domain.languages:
        return grammar
    reader = ReaderSource(
        domain.schema, vocabulary, domain.facts, learner.workspace, learner.in_use, lambda: responder.context
    )
    learner.is_read = reader.knows
    return TableSource(grammar, reader)


class TableSource(Source):
    """The reader reads any English. The grammar alone reads Japanese, and stands in where there is no reader."""

    def __init__(self, grammar: GrammarSource, reader: ReaderSource) -> None:
        self.grammar, self.reader = grammar, reader
        self.is_tailored = bool(reader.vocabulary.path)
        """Whether a vocabulary file has fitted the grammar to the data."""

    @cached_property
    def is_small(self) -> bool:
        fields = self.reader.schema.catalog.fields
        names = sum(field.profile.distinct for field in fields if field.kind in ("text", "code"))
        return len(fields) <= FEW_FIELDS and names <= FEW_NAMES and not any(f.relation.sampled for f in fields)

    def read(self, utterance: Utterance) -> Iterator[Stage]:
        """First the reader and the grammar's narrow pass. The wide passes mend names and find gaps, but on a table
        that the grammar knows little of they also force words into rules, so they wait for a reason."""
        is_whole = utterance.language == "en" and not words.is_unfinished(utterance.text)
        if not (reads := self.reader.read(utterance) if is_whole else []):
            yield from self.grammar.read(utterance)
            return
        stages = self.grammar.read(utterance)
        may_parse = self.is_tailored or (self.is_small and len(reads[0].words) <= FEW_WORDS)
        narrow = next(stages) if may_parse else Stage((), final=False)
        is_last = narrow.final or not (self.is_tailored or self._lacks_a_name(reads[0]))
        parses = [each for each in narrow.readings if self.is_tailored or (each.fits and not each.gaps)]
        yield Stage(self._together(reads, parses), final=is_last, may_settle=not self.is_tailored)
        if not is_last:
            yield Stage(self._together(reads, [*stages][-1].readings), final=True)

    def may_go_on(self, utterance: Utterance) -> bool:
        return self.grammar.may_go_on(utterance)

    def _lacks_a_name(self, read: Read) -> bool:
        """The reader finds no misspelled name in a list that is too long to hold."""
        index = read.interpretation.linked.index
        return any(index.entries[field].is_large for field in read.interpretation.absent.values())

    def _doubt(self, parse: Reading, reads: list[Read]) -> float:
        """Nats by which the network prefers its own best query to any that gives the parse's rows. A vocabulary file
        may know better than the reader."""
        if self.is_tailored or parse.gaps or _is_beyond_reader(parse):
            return 0.0
        if parse.rows is None:
            parse.rows = self.reader.facts.result(parse.value, quietly=True)
        costs = [read.features["reader"] for read in reads]
        alike = [cost for cost, read in zip(costs, reads) if parse.rows and same_rows(parse.rows, read.rows or [])]
        return min(min(alike, default=math.inf) - min(costs), MOST_DOUBT)

    def _together(self, reads: list[Read], parses: Sequence[Reading]) -> list[Reading]:
        """The parses share some features, which place them all against the reader's and leave their own order."""
        best = min(parses, key=_parse_cost, default=None)
        gaps = [token for token in best.tokens if token.is_gap] if isinstance(best, Parse) else []
        whole = [each for each in parses if not (each.gaps or each.features.get("substituted"))]
        shared = {
            "parsed": 1.0,
            "parse_floor": _parse_cost(best) if best else 0.0,
            "gap_floor": sum(gap.cost / gap.evidence.tuning.temperature for gap in gaps),
            "all_inconsistent": float(not any(self.reader.facts.is_consistent(each.value) for each in whole))
            if whole
            else 0.0,
            "tailored": float(self.is_tailored),
            "against_edit": reads[0].features["edit"],
            "against_reader": min(reads[0].features["reader"], 3.0),
        }
        return [
            *reads,
            *(
                each.having(
                    **shared,
                    gapped=float(bool(each.gaps)),
                    unfit=float(not each.fits),
                    doubted=self._doubt(each, reads),
                    beyond_reader=float(_is_beyond_reader(each)),
                )
                for each in parses
            ),
        ]


def _parse_cost(parse: Reading) -> float:
    return parse.features["search"] + parse.features["grammar"]


def _is_beyond_reader(parse: Reading) -> bool:
    """Only the grammar can ask whether something holds of given records, or take back a word in mid-sentence."""
    is_verdict = isinstance(parse.value, Question) and parse.value.function == "whether"
    is_repaired = isinstance(parse, Parse) and any(token.replaces for token in parse.tokens)
    return (is_verdict or is_repaired) and not parse.gaps
