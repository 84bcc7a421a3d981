"""The state in which a column of the query in force is said again, whichever sentence brought it in."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from saywhat.engine.dialogue.reply import Reply
from saywhat.engine.dialogue.states import Waiting
from saywhat.engine.reader.line import Line
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.reads import Read
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree
from saywhat.knowledge.responses.wording import Wording

if TYPE_CHECKING:
    from saywhat.engine.dialogue.conversation import Conversation


def columns(statement: tree.Statement) -> dict[Field, str]:
    """The query's columns, each with the values that it is tested for, if any."""
    found = dict.fromkeys(tree.fields_of(statement, nested=True), "")
    for condition in tree.leading(statement).where:
        values = [part for part in tree.walk(condition) if isinstance(part, tree.Literal | tree.Period)]
        said = ", ".join(each.shown or str(getattr(each, "value", "")) for each in values)
        found |= dict.fromkeys(tree.fields_of(condition)[:1], said)
    return found


@dataclass(kw_only=True)
class Amending(Waiting):
    """The reply is put into a follow-up, which edits the query."""

    reading: Read
    before: str = ""
    after: str = ""
    """The follow-up's words around the reply."""

    def known(self, slots: dict[str, str], say: Wording) -> tuple[str, dict[str, str]]:
        return "", slots

    def reply(self, conversation: "Conversation", utterance: Utterance) -> Reply:
        if (word := self.short_reply(conversation, utterance)[0]) == "cancel":
            return self.steer(conversation, word)
        source = self.reading.source
        for line, _ in source.lines(utterance)[:1]:
            follow_up = Line.typed(self.before + line.text.strip(' "“”.?!') + self.after)
            edits = [each for each in source.readings(follow_up, "typed", self.reading.value) if each.features["edit"]]
            if ranking.is_clear(ranked := conversation.rank(edits)):
                return conversation.decide(ranked)
        return self.again(conversation)
