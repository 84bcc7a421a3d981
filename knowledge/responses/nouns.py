"""What an answer calls a table's rows."""

import inflection

from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Column, Table
from saywhat.knowledge.sounds import dictionary


def plural(phrase: str) -> str:
    head, space, word = phrase.rpartition(" ")
    is_participle = (word.endswith("ed") and len(word) > 5) or word in ("left", "sold", "paid", "lost", "won", "spent")
    if head and (is_participle or (len(word) < 3 and word != "id")):
        return phrase  # "Days left", "date joined" and "member no" take no ending.
    return head + space + inflection.pluralize(word) if word.isalpha() and word.isascii() else phrase


def row_noun(table: Table) -> str:
    """A lone file is often named for its subject, as titanic.csv and weather.csv are, and then its rows are rows."""
    noun, named = table.noun, english.plain_words(table.name)
    word = noun.rpartition(" ")[2]
    if noun != table.label or table.entry.get("words") or not noun.isascii():
        return noun
    is_plural = named != english.singular(named) and inflection.singularize(named) != named
    is_shown_to_be = (
        table.links
        or english.is_person(noun)
        or any(c.label in (noun, f"{noun} id", f"{noun} name") and _is_varied(c) for c in table.columns)
    )
    is_countable = plural(word) != word and (dictionary.look_up(word) or table.links)
    return noun if (is_plural or is_shown_to_be) and is_countable else _identified(table) or "row"


def _is_varied(column: Column) -> bool:
    """A column of a few kinds, as weather.csv has of weather, does not name the rows."""
    profile = column.fields[0].profile
    return 2 * profile.distinct > profile.rows


def _identified(table: Table) -> str:
    """What the first column numbers, if it gives each row a number of its own: "passenger" for PassengerId."""
    *named, last = english.plain_words(table.columns[0].name).split() or [""]
    profile = table.columns[0].fields[0].profile
    is_noun = len(named) == 1 and len(named[0]) > 3 and dictionary.look_up(named[0]) and plural(named[0]) != named[0]
    return named[0] if is_noun and last in ("id", "number", "no") and profile.distinct == profile.rows else ""
