"""From an utterance to its ranked readings: every source reads it, and one ranking weighs them all."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.ranking import Ranker
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Workspace
from saywhat.engine.understanding.utterance import Utterance

Opinion = Callable[[list[Reading], Utterance, Workspace], list[Reading] | None]
"""Knowledge that is too slow for every reading. It is given the ranked ones, and gives them back with a feature of its
own, or None if it has nothing to add."""


class Stage(NamedTuple):
    readings: Sequence[Reading]
    """All that the source has found so far."""
    final: bool
    may_settle: bool = False
    """Whether a sure reading among these ends the search, though the source could go on."""


class Source(ABC):
    @abstractmethod
    def read(self, utterance: Utterance) -> Iterator[Stage]:
        """The cheapest stage first. The next is asked for only if no other source is sure."""

    def may_go_on(self, utterance: Utterance) -> bool:
        """Whether the beginning of a longer sentence fits better than any whole one."""
        return False


@dataclass
class Understanding:
    sources: list[Source]
    ranker: Ranker
    opinions: list[Opinion] = field(default_factory=list)

    def readings(self, utterance: Utterance) -> list[Reading]:
        ranked = self._read(utterance)
        for opinion in self.opinions:
            if judged := opinion(ranked, utterance, self.ranker.workspace):
                ranked = self.ranker.weigh(judged)
        return ranked

    def _read(self, utterance: Utterance) -> list[Reading]:
        """Take a stage of each source in turn, until all are done or the best reading is a sure one of a source that
        is. A source that is not done has its own reason to search on, unless its stage says otherwise."""
        readers = [source.read(utterance) for source in self.sources]
        stages = [Stage((), final=False)] * len(readers)
        while True:
            stages = [
                stage if stage.final else next(reader, stage._replace(final=True))
                for reader, stage in zip(readers, stages)
            ]
            readings = [reading for stage in stages for reading in stage.readings]
            if all(stage.final for stage in stages):
                return self.ranker.rank(readings)
            settled = [
                reading.value for stage in stages if stage.final or stage.may_settle for reading in stage.readings
            ]
            if settled and ranking.is_sure(ranked := self.ranker.rank(readings)) and ranked[0].value in settled:
                return ranked
