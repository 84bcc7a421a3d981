"""Commands in a quiet room need only the first layers of the acoustic model. The rest run where those leave a doubt."""

from collections.abc import Iterator

from saywhat.engine.understanding.confidence import NAME_CLASS
from saywhat.engine.understanding.cross_check import SUSPECT, is_short, may_be_rhyme
from saywhat.engine.understanding.parses import Parse
from saywhat.engine.understanding.ranking import Ranker
from saywhat.engine.understanding.second_opinion import BEYOND_DOUBT
from saywhat.engine.understanding.sources import Stage
from saywhat.engine.understanding.strategy import GrammarSource
from saywhat.engine.understanding.utterance import Utterance

STANDS_OUT = 1 / 3
"""The share of a sentence's cost from which a short keyword may be another word, and not only roughly heard."""


class CommandSource(GrammarSource):
    def read(self, utterance: Utterance) -> Iterator[Stage]:
        """If the quick model's evidence settles the command, it becomes the utterance's."""
        workspace = self.recogniser(utterance.language).workspace
        if workspace.methods.quick and (evidence := utterance.analyse_quickly()) and not is_short(evidence):
            stage = next(super().read(Utterance.of(evidence, utterance.style)))
            ranked = Ranker(self.facts, workspace).rank(stage.readings) if stage.final else []
            if ranked and isinstance(ranked[0], Parse) and _is_certain(ranked[0]):
                utterance.evidence = evidence
                yield stage
                return
        yield from super().read(utterance)


def _is_certain(best: Parse) -> bool:
    """A long list has a name for any sounds, and a near-rhyme is one phoneme away: both take the whole model."""
    limit = max(SUSPECT * best.tokens[0].evidence.tuning.temperature, STANDS_OUT * best.cost)
    return (best.fits and best.probability > BEYOND_DOUBT) and not any(
        len(token.word_class.texts) > NAME_CLASS or (token.cost > limit and may_be_rhyme(token))
        for token in best.tokens
    )
