"""Features for a column or a value that shares a word with the question, and yet means something else."""

import re
from collections.abc import Iterator

from saywhat.engine.reader import ages, ledgers, numerals, periods, sides, words
from saywhat.engine.reader.index import Entry
from saywhat.engine.reader.links import Link
from saywhat.engine.reader.terminals import Keyword, Step
from saywhat.engine.reader.usage import Usage, unvalued
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import tree

DENIED = 0.4
"""Of the doubt about a flag such as "SLA Breached", what is left where the query has it as no."""
_RATES = frozenset("% percent percentage pct rate ratio share".split())
_CHANGES = frozenset(map(words.stem, "hike raise rise increase growth grew change gain decrease drop".split()))
_FAILURES = frozenset(map(words.stem, "breach violation violated fail failure miss exceeded broke broken".split()))
"""A header with a word of either set is about something other than its other words name."""
_BAD = re.compile("delay|late|cost|price|time|wait|loss|error|defect|death|damage|rank|fail|absen|churn|complain")
_MEASURES = frozenset("distance duration length time weight height size volume".split())
_BEFORE_DATES = frozenset("in on during since before after between last this".split())


def features(usage: Usage) -> dict[str, float]:
    pointed = [entry for entry, is_own in zip(usage.linked.entries, usage.pointed & ~usage.is_table) if is_own]
    bare, measured = [entry for entry in pointed if entry.part not in usage.valued.values()], list(_measured(usage))
    is_new = Keyword.EDIT not in usage.keywords
    return {
        "unasked_rate": any(_is_unasked_rate(usage, entry) for entry in bare),
        "unsaid_qualifier": max((_unsaid_qualifier(usage, entry) for entry in pointed), default=0),
        "summed_level": any(_is_summed_level(usage, entry) for entry in bare),
        "other_unit": any(entry not in kin for entry, kin in measured),
        "unit_as_name": any(len(kin) > 1 and _is_named_by_unit(usage, entry) for entry, kin in measured),
        "other_way": _goes_other_way(usage, pointed) or ages.is_reversed(usage.statement, usage.said),
        "guessed_serial": any(_is_guessed_serial(usage, entry) for entry in pointed),
        "unsure_end": is_end_unsure(usage.steps, usage.said),
        "one_sided": is_new and sides.is_one_sided(usage.statement, sides.opposites(usage.linked)),
        "passed_ordinary": _passes_ordinary(usage),
        "padded_value": any(_is_padded(usage, *span) for span in usage.spans),
        "verb_as_value": any(_is_verb(usage, last, field) for _, last, field in usage.spans),
    }


def _is_unasked_rate(usage: Usage, entry: Entry) -> bool:
    """Whether it is a column such as "Crash %", though the question may mean a plain number of them."""
    if _RATES.isdisjoint(entry.names[0]) or not _RATES.isdisjoint(usage.said):
        return False
    rest = {*entry.stems[0]} - {*map(words.stem, _RATES)}
    return any(
        rest <= {*other.stems[0]}
        for other in usage.linked.entries
        if other.kind == "number" and _RATES.isdisjoint(other.names[0])
    )


def _unsaid_qualifier(usage: Usage, entry: Entry) -> float:
    name, said = {*entry.stems[0]}, {*map(words.stem, usage.said)}
    qualifiers = _FAILURES if entry.kind == "flag" else _CHANGES
    if not (name & qualifiers and name & said) or said & qualifiers:
        return 0
    return DENIED if tree.Flagged(entry.part, False) in tree.walk(usage.statement, nested=True) else 1  # type: ignore[arg-type]


def _goes_other_way(usage: Usage, pointed: list[Entry]) -> bool:
    """Whether it has the money that went out for that which came in, the other way round, or one for both."""
    ways, said = {entry.direction for entry in pointed} - {0}, unvalued(usage.steps, usage.linked)
    if ledgers.says_both(said):
        return len(ways) == 1 or any(entry.is_signed for entry in pointed)
    return bool(ways) and ways == {-ledgers.said_direction(said)}


def _is_guessed_serial(usage: Usage, entry: Entry) -> bool:
    """Whether "over 55" is taken for a range of row numbers, which no word names."""
    if entry.names[0][-1] != "id" or usage.linked.links[:, usage.linked.place(entry.part) or 0, Link.NAME_WORD].any():
        return False
    return any(tree.is_range(part) and part.left is entry.part for part in tree.leading(usage.statement).where)


def is_end_unsure(steps: tuple[Step, ...], said: list[str]) -> bool:
    """Whether "worst" is taken for the most of something that is not plainly bad."""
    if "worst" not in said or {step.terminal for step in steps}.isdisjoint((Keyword.TOP, Keyword.MAX)):
        return False
    return not any(_BAD.search(step.value.name.lower()) for step in steps if isinstance(step.value, Field))


def _passes_ordinary(usage: Usage) -> bool:
    """Whether a word that spells no name is an ordinary one for a column that the query lacks, and for none it has."""
    ordinary = usage.linked.ordinary
    is_free = ~usage.named & [place not in usage.valued for place in range(len(usage.said))]
    return bool((is_free & ordinary.any(1) & ~(ordinary & usage.used).any(1)).any())


def _is_padded(usage: Usage, first: int, last: int, field: Field | None) -> bool:
    """Whether the words of a figure or a date have others among them, which go unread. The last may be its unit."""
    return bool(field and field.kind in ("number", "date", "year")) and any(
        is_content and not (numerals.is_numeral(word) or periods.is_temporal(word) or word in numerals.UNITS)
        for word, is_content in zip(usage.said[first:last], usage.content[first:last])
    )


def _is_summed_level(usage: Usage, entry: Entry) -> bool:
    """The balances of several accounts add up, but not those after each payment into one."""
    is_ledger = any(each.is_signed or each.direction for each in usage.linked.entries)
    is_level = not {"cumulative", "running", *["balance"] * is_ledger}.isdisjoint(entry.names[0])
    is_level = is_level and {*entry.stems[0]}.isdisjoint(map(words.stem, usage.said))
    sums = (part for part in tree.walk(usage.statement, nested=True) if isinstance(part, tree.Aggregate))
    return is_level and any(part.function == "sum" and part.of is entry.part for part in sums)


def _measured(usage: Usage) -> Iterator[tuple[Entry, list[Entry]]]:
    """Each column of numbers that is compared with a figure in some unit, with the columns of that kind, if any."""
    for first, last, field in usage.spans:
        figure = numerals.quantity(usage.linked.said(first, last)) if field and field.kind == "number" else None
        if field and figure and figure.unit and figure.unit.measure != "share":
            kin = [each for each in usage.linked.entries if each.unit and each.unit.measure == figure.unit.measure]
            yield from [(usage.linked.index.entries[field], kin)] * bool(kin)


def _is_named_by_unit(usage: Usage, entry: Entry) -> bool:
    """As Sleep Hours is in "workouts over 2 hours"."""
    named = usage.linked.links[:, usage.linked.place(entry.part) or 0, Link.NAME_WORD]
    spelling = [word for word, is_named in zip(usage.said, named) if is_named]
    is_particular = len(entry.names[0]) > 1 and _MEASURES.isdisjoint(entry.names[0])
    return is_particular and bool(spelling) and all(word in numerals.UNITS for word in spelling)


def _is_verb(usage: Usage, last: int, field: Field | None) -> bool:
    word, following = usage.said[last], usage.said[last + 1 : last + 4]
    if not (field and word.endswith("ed") and following and following[0] in _BEFORE_DATES):
        return False
    held = usage.linked.values[usage.linked.place(field) or 0].named.get((words.stem(word),), ())
    return bool(held) and word not in map(str.lower, held) and any(map(periods.is_temporal, following))
