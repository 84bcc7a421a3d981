"""From a question's text to its likely queries, each with named features for the ranking to weigh."""

import math
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from saywhat.engine.acoustics.download import ModelUnavailable, Progress, unwatched
from saywhat.engine.reader import coverage, grounding, implied, inputs, links, repairs, respelling, routes, signs, words
from saywhat.engine.reader.decoding import Decoder, Hypothesis, Tags
from saywhat.engine.reader.embedding import MINILM, Embedder
from saywhat.engine.reader.index import Index
from saywhat.engine.reader.language import Stretch, language
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.taught import Taught
from saywhat.engine.reader.terminals import Keyword, Step, terminal_of
from saywhat.engine.reader.usage import Usage
from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.learned import LearnedWord
from saywhat.knowledge.queries import edits, tree
from saywhat.knowledge.queries.soundness import is_sound

MOST_WORDS = 60
"""The network has seen no longer question."""
REROUTED = 2.5
"""Nats behind the best query, within which a query is tried with other joins too."""
MOST_DISSENT = 5.0
"""Nats."""
Watch = Callable[[Linked, list[Hypothesis]], None]


@dataclass
class Interpretation:
    statement: tree.Statement
    steps: tuple[Step, ...]
    """As the decoder wrote it. For a follow-up they are the edit."""
    features: dict[str, float]
    account: coverage.Account
    absent: dict[Stretch, Field]
    """Values that their column does not have."""
    line: Line
    """With taught phrases replaced by what they mean."""
    linked: Linked
    tags: Tags
    last: tree.Statement | None

    @property
    def cost(self) -> float:
        """Nats, by the network and the values alone."""
        return self.features["reader"] + self.features["value"]


_models: list[tuple[Embedder, Decoder]] = []
_loading = threading.Lock()


def models(progress: Progress = unwatched) -> tuple[Embedder, Decoder]:
    """Loaded once for the process. Raises ModelUnavailable if the encoder cannot be had."""
    with _loading:
        if not _models:
            _models.append((Embedder(progress), Decoder()))
            language()
    return _models[0]


def warm_up() -> None:
    """Load the models ahead of the first question, unless that would take a download."""
    if MINILM.is_at_hand():
        with suppress(ModelUnavailable):
            models()


class Reader:
    def __init__(
        self, catalog: Catalog, vocabulary: Vocabulary, hidden: Collection[Field] = (), progress: Progress = unwatched
    ) -> None:
        self.embedder, self.decoder = models(progress)
        self.index = Index(catalog, vocabulary, self.embedder.phrases, hidden)
        self.taught = Taught(self.index)

    def teach(self, learned: Iterable[LearnedWord]) -> None:
        """These take the place of all that were taught before."""
        if (learned := tuple(learned)) != self.taught.learned:
            self.taught = Taught(self.index, learned)

    def read(
        self, line: Line, last: tree.Statement | None = None, watch: Watch | None = None, today: date | None = None
    ) -> list[Interpretation]:
        """Likeliest first. `last` is the query that a follow-up would edit."""
        line = respelling.respelled(self.taught.rewritten(line), self.index)
        if not 0 < len(split := words.split(line.text)) <= MOST_WORDS:
            return []
        said = [word.text for word in split]
        alone, (in_context,) = self.embedder.words(said), self.embedder.in_context([said])
        entries = self.index.nearest(said, alone, last)
        linked = links.link(line.text, split, alone, in_context, self.index, entries)
        given = inputs.inputs(linked, alone, in_context, last)
        watch_beam = None if watch is None else lambda beam: watch(linked, beam)
        hypotheses, tags = self.decoder.search(linked, given, last is not None, watch_beam)
        hypotheses = self._restating(line.text, last) or hypotheses
        grounder, found = grounding.Grounder(linked, today or date.today()), dict[tree.Statement, Interpretation]()
        for hypothesis in hypotheses:
            is_close = hypothesis.cost < hypotheses[0].cost + REROUTED
            for each in self._interpretations(hypothesis, line, grounder, tags, last, is_close):
                if twin := found.get(each.statement):  # Another way to write the same query.
                    each, twin = sorted((each, twin), key=lambda one: one.cost)
                    joint = each.features["reader"] - math.log1p(math.exp(each.cost - twin.cost))
                    each.features["reader"] = max(0, joint)
                found[each.statement] = each
        left = next((each.account.left for each in found.values() if each.steps == hypotheses[0].steps), {})
        for hypothesis in repairs.repaired(hypotheses[0], linked, left) if hypotheses else ():
            for each in self._interpretations(hypothesis, line, grounder, tags, last, False):
                each.features["repaired"] = 1.0
                if each.statement not in found or found[each.statement].cost > each.cost + REROUTED:
                    found[each.statement] = each
        return sorted(self._obedient(list(found.values()), line.text), key=lambda each: each.cost)

    def _restating(self, text: str, last: tree.Statement | None) -> list[Hypothesis]:
        """The bare name of the one column that was just shown says which was meant, and changes nothing."""
        shown = last.select if isinstance(last, tree.Query) else ()
        fields = [entry.part for entry in self.index.named(text) if (entry.part,) == shown] if len(shown) == 1 else []
        return [Hypothesis(0.0, (Step(Keyword.EDIT), Step(terminal_of(field), field)), 0) for field in fields]

    def _interpretations(
        self,
        hypothesis: Hypothesis,
        line: Line,
        grounder: grounding.Grounder,
        tags: Tags,
        last: tree.Statement | None,
        reroutes: bool,
    ) -> Iterator[Interpretation]:
        steps, linked, sketch = hypothesis.steps, grounder.linked, language().meaning(hypothesis.steps)
        found = grounding.grounded(sketch, grounder) if sketch else []
        members = [each._replace(quality=1.0, absent={}) for each in found if self._is_taught(each.absent, linked)]
        for meaning, quality, absent in members[:1] or found:
            is_edit = isinstance(meaning, edits.Edit)
            statement = (
                implied.edited(meaning, last, steps, linked)
                if is_edit and last
                else implied.whole(meaning, steps, linked)
            )
            if not statement and self._restating(line.text, last):
                statement = last
            if not (statement and is_sound(self.index.catalog, statement)):
                continue
            features = {
                "read": 1.0,
                "reader": hypothesis.cost,
                "dissent": min(hypothesis.dissent, MOST_DISSENT),
                "value": -math.log(max(quality, 1e-4)),
                "absent": float(bool(absent)),
                "edit": float(is_edit),
                "steps": math.log(len(steps)),
            }
            routed = routes.choices(statement, linked) if reroutes and not is_edit else [(statement, {})]
            for each, of_route in routed:
                account = coverage.account(usage := Usage(steps, each, linked), tags, hypothesis.cost)
                if absent and _names_nothing(linked):
                    account = account._replace(is_relevant=is_edit and len(linked.words) > 1)
                every = features | of_route | signs.features(usage, account, tags, last is not None)
                yield Interpretation(each, steps, every, account, absent, line, linked, tags, last)

    def _is_taught(self, absent: dict[Stretch, Field], linked: Linked) -> bool:
        """Whether all that the data lacks was taught as new."""
        return bool(absent) and all(self.taught.is_member(f, linked.said(s.first, s.last)) for s, f in absent.items())

    def _obedient(self, found: list[Interpretation], text: str) -> list[Interpretation]:
        """A taught word means its column, whatever the network makes of it. The readings that take it otherwise go,
        and the others get their share."""
        wanted = [{entry.part for entry in entries} for entries in self.taught.wanted(text)]
        kept = [each for each in found if all(w & {*tree.fields_of(each.statement, nested=True)} for w in wanted)]
        if not kept or len(kept) == len(found):
            return found
        whole, own = (sum(math.exp(-each.features["reader"]) for each in part) for part in (found, kept))
        for each in kept:
            each.features["reader"] = max(0, each.features["reader"] - math.log(whole / own))
        return kept


def _names_nothing(linked: Linked) -> bool:
    """ "How many" asks about the rows, whatever follows it."""
    if any(word.text == "many" for word in linked.words):
        return False
    return all(is_new or word.text in words.IDLE for is_new, word in zip(coverage.is_new(linked), linked.words))
