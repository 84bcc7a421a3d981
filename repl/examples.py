"""Questions to try, made from the data. The greeting, /examples and /tutorial all take them from `examples`."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import zip_longest

from saywhat.engine import SaywhatError, Session
from saywhat.engine.domains.tables import TableResponder
from saywhat.engine.reader.embedding import MINILM
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.reads import Context
from saywhat.engine.understanding.utterance import Utterance
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.queries import tree
from saywhat.repl.suggestions import Suggester, Suggestion

TRIES = 4
"""For each example that is wanted: the tables that are looked at, and the everyday questions that may be tried."""
LIKELY = ranking.SURE
"""More than an answer needs, since a question's probability moves a little with the one before it."""


def examples(session: Session, count: int) -> list[str]:
    japanese = session.domain.languages == ("ja",)
    if session.vocabulary.examples:
        return sorted(session.vocabulary.examples, key=lambda text: japanese and text.isascii())[:count]
    if japanese or not (schema := session.domain.schema):
        return session.predictor.examples(count)
    tables = sorted(schema.tables, key=lambda table: -len(table.visible))[: TRIES * count]
    is_tried = _may_try(schema)
    suggesters = [Suggester(schema, table, is_tried) for table in tables]
    plain = [*_in_turn(each.plain() for each in suggesters), *(s for each in suggesters for s in each.simplest())]
    if not is_tried:
        return list(dict.fromkeys(each.text for each in plain))[:count]
    everyday = list(_in_turn(each.everyday() for each in suggesters))[: TRIES * count]
    found: dict[Hashable, str] = {}
    last: tree.Statement | None = None
    for each in [*everyday, *plain][: 2 * TRIES * count]:
        subject = frozenset(each.columns) or each.text  # One question is not offered in two wordings.
        if len(found) < count and subject not in found and (query := _query(session, each)):
            if last and not _query(session, each, last):  # People try the examples in their order.
                continue
            found[subject], last = each.text, query
    return list(found.values())


def _in_turn(by_table: Iterable[Iterable[Suggestion]]) -> Iterator[Suggestion]:
    """One of each table's, and each table begins with another kind of question."""
    asked = sorted(map(list, by_table), key=len, reverse=True)
    for place, questions in enumerate(asked):
        turn = place % max(1, len(questions))
        questions[:] = questions[turn:] + questions[:turn]
    return (each for round_ in zip_longest(*asked) for each in round_ if each)


def _may_try(schema: Schema) -> bool:
    """An example is not worth a download, or queries on a server that nobody asked for."""
    return schema.database.is_local and MINILM.is_at_hand()


def _query(session: Session, suggestion: Suggestion, after: tree.Statement | None = None) -> tree.Statement | None:
    """What it would be answered with, now or `after` another query. None unless that is sure, and uses the columns
    that it names. The dialogue is left as it was."""
    conversation, responder = session.conversation, session.domain.responder
    assert isinstance(responder, TableResponder)
    context = responder.context
    try:
        responder.context = Context(after) if after else context
        ranked = conversation.understand(Utterance.typed(suggestion.text, "en"))
    except SaywhatError:
        return None
    finally:
        responder.context = context
    if not ranking.is_clear(ranked) or (best := ranked[0]).probability < LIKELY or best.features.get("edit"):
        return None
    if conversation.questioner(best).doubtful(best, ranked) is not None:
        return None
    used = tree.fields_of(query := responder.facts.statement(best.value), nested=True)
    return query if all(column.fields[0] in used for column in suggestion.columns) else None
