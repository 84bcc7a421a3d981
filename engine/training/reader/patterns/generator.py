"""Draw a kind of question, and word it."""

from contextlib import suppress

from saywhat.engine.training.reader.cards import Line
from saywhat.engine.training.reader.patterns import extremes, lists, measures, rarer, unanswerable
from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.columns import Column
from saywhat.engine.training.reader.patterns.follow_ups import FollowUp

KINDS = {
    measures.count: 17,
    measures.measure: 17,
    measures.grouped: 15,
    measures.versus: 4,
    extremes.best_row: 9,
    extremes.best_group: 8,
    lists.rows: 8,
    lists.lookup: 7,
    measures.percentage: 8,
    lists.kinds: 3,
    extremes.when: 3,
    rarer.question: 7,
}
"""Each kind of question, with its weight in the draw."""
FOLLOWED_SHARE = 0.22
"""Of the questions: those that get a follow-up."""


class Generator(Asker):
    def lines(self, strangers: list[Column]) -> list[Line]:
        """A question and perhaps its follow-up, or none.

        With `strangers`, it asks about one of those columns, which the table lacks.
        """
        self.used = []
        with suppress(IndexError, ValueError, StopIteration):
            if strangers:
                text, label = unanswerable.question(self, self.choice(strangers))
                return [Line(self.spoken(text), label)]
            text, label = self.choices(list(KINDS), list(KINDS.values()))[0](self)
            found = [Line(self.spoken(text), " ".join(label.split()))]
            if self.often(FOLLOWED_SHARE):
                text, label = FollowUp(self, found[0].label).made()
                found.append(Line(self.spoken(text), label, True))
            return found
        return []
