"""A question about a column of some other table, which this one cannot answer."""

import re
from dataclasses import replace

from saywhat.engine.reader import words
from saywhat.engine.reader.values import stems
from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.columns import Column
from saywhat.engine.training.reader.patterns.conditions import condition
from saywhat.engine.training.reader.patterns.wordings import ASK, LIST, Said


def question(asker: Asker, stranger: Column) -> Said:
    stranger = replace(stranger, card=replace(stranger.card, nouns=[]))
    said, test = asker.noun(stranger), condition(asker, stranger, True)
    if asker.often(0.5):
        said = next(iter(re.findall(r'= "([^"]*)"', test.label)), said) if stranger.field.kind == "text" else said
        tests = asker.sample([test, *asker.tests((50, 50))], 1 + len(asker.used))
        forms = [
            f"how many {asker.asking(tests)}",
            LIST + asker.described(tests),
            f"{ASK}{asker.measure()[0]}{asker.among(tests)}",
        ]
    elif stranger.field.kind == "number":
        forms = [
            f"{ASK}(average|total|highest|median) {said}{asker.among(asker.tests())}",
            f"(average |total |){said} by {asker.key()[0]}",
            f"which {asker.rows(False)} has the highest {said}",
        ]
    else:
        forms = [
            f"{asker.measure()[0]} by {said}",
            f"{asker.count()[0]} per {said}",
            f"which {said} has the most {asker.rows()}",
        ]
    text = asker.choice(forms)
    if not _is_strange(said, asker):
        raise IndexError
    return text, f'unknown "{said}"'


def _is_strange(said: str, asker: Asker) -> bool:
    own = {word for e in asker.index.entries.values() for name in (*e.stems, *e.values.named) for word in name}
    own |= {word for c in asker.columns for name in c.card.nouns + asker.nouns for word in stems(words.key(name))}
    key = words.key(said)
    return own.isdisjoint(stems(key)) and not set(key) <= set(words.BASIC) and said[0].isalpha()
