"""People ask about ages where a table has only dates of birth. The reader is then given a column of them."""

import re
from collections.abc import Sequence
from datetime import date

from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field, Profile, Relation
from saywhat.knowledge.queries import tree

_BIRTH = re.compile(r"\b(dob|d o b|birth|birthdate|birthday|born)\b")
_OTHERWISE = re.compile(r"\b(age|death|died|dod)\b")
_ASKING = re.compile(
    r"\b(age[sd]?|how old|years? old|(older than|younger than|over|under|at least|at most|between|their) \d\d?s?( |$)"
    r"|\d\d? (or|and) (older|younger|over|under|above|below))"
)


def age_field(relation: Relation) -> Field | None:
    """None if the table has its own, or may be of people who have died."""
    labels = {field: english.plain_words(field.name) for field in relation.fields}
    births = [field for field, label in labels.items() if field.kind == "date" and _BIRTH.search(label)]
    if len(births) != 1 or any(map(_OTHERWISE.search, labels.values())):
        return None
    (born,), year = births, date.today().year
    if not (ages := [year - int(text[:4]) for text in map(str, born.sample) if text[:4].isdecimal()]):
        return None
    profile = Profile(born.profile.rows, len({*ages}), born.profile.missing, min(ages), max(ages), True)
    return Field(relation, "age", "number", origin=born, profile=profile, sample=ages)


def is_reversed(statement: tree.Statement, said: Sequence[str]) -> bool:
    """Whether it takes the earliest birth for the youngest, or the latest for the oldest."""
    ends = {"youngest", "oldest", "eldest"}.intersection(said)
    order = tree.leading(statement).order if len(ends) == 1 else None
    if not (order and order.count and isinstance(key := order.key, Field) and key.kind in ("date", "year")):
        return False
    return bool(_BIRTH.search(english.plain_words(key.name))) and order.descending != ("youngest" in ends)


def is_asked_about(said: Sequence[str]) -> bool:
    """ "The youngest" is left to the date itself, which has fewer ties."""
    return bool(_ASKING.search(" ".join(said)))
