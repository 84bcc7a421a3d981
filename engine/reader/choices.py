"""The ways to take the words of a condition: as numbers, as periods, or as cells of the data."""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from saywhat.engine.reader import numerals, periods, words
from saywhat.engine.reader.dating import Dating
from saywhat.engine.reader.index import Entry
from saywhat.engine.reader.language import Stated, Stretch
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.periods import When
from saywhat.engine.reader.values import MOST_PARTIAL
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import calendar, tree
from saywhat.knowledge.queries.conditions import either, equals, negated
from saywhat.knowledge.queries.tree import Between, Comparison, Condition, Literal, Not, Part

ABSENT = 0.12
"""The quality of taking words as they stand, for a value that the column does not have."""
PRESENT = 0.7
"""The quality from which words that are a part of some value are never taken to be absent."""
RIVALS = 3
"""Ways to take one value that are kept."""
RESCALED = 0.8
"""The quality of "200 million" as 200, in a column that must be of millions."""
UNIT_WORDS = 3
"""After a figure, as in "miles per hour"."""
_TRUTHS = dict.fromkeys(("yes", "y", "true", "t", "1"), True) | dict.fromkeys(("no", "n", "false", "f", "0"), False)


class Choice(NamedTuple):
    """One way to take a stated condition."""

    condition: Condition
    quality: float = 1.0
    absent: Stretch | None = None
    """Words that name nothing in the column."""


class Chooser:
    def __init__(self, linked: Linked, today: date) -> None:
        self.linked, self.today, self.index, self.dating = linked, today, linked.index, Dating(linked, today)

    def _said(self, stretch: Stretch) -> str:
        return self.linked.said(stretch.first, stretch.last)

    def choices(self, stated: Stated) -> list[Choice]:
        """The likeliest first."""
        left, operator, stretches = stated.left, stated.operator, stated.stretches
        if operator in ("has", "lacks", "starts", "ends"):
            match = tree.Match(
                "contains" if operator in ("has", "lacks") else operator, left, self._fragment(left, stretches[0])
            )
            return [Choice(Not(match) if operator == "lacks" else match)]
        if operator not in ("=", "<>"):
            return list(self._ordered(left, operator, stretches))
        each = [sorted(self._equal(left, stretch, stretches), key=lambda c: -c.quality) for stretch in stretches]
        if not all(each):
            return []
        best = [choices[0] for choices in each]
        sets = [best, *([*best[:n], c, *best[n + 1 :]] for n, choices in enumerate(each) for c in choices[1:RIVALS])]
        joined = [
            Choice(
                either([c.condition for c in cs]),
                math.prod(c.quality for c in cs),
                next(filter(None, (c.absent for c in cs)), None),
            )
            for cs in sets
            if len({c.condition for c in cs}) == len(cs)
        ]
        return [
            c._replace(condition=negated(c.condition)) if operator == "<>" else c
            for c in sorted(joined, key=lambda c: -c.quality)
        ]

    def _fragment(self, field: Field, stretch: Stretch) -> str:
        """ "Mention refunds" finds "refund" too."""
        said, place = self._said(stretch), self.linked.place(field)
        held = [value.lower() for value in self.linked.values[place].values] if place is not None else []
        shorter = said[:-1] if said.endswith("s") and len(said) > 4 else said
        return shorter if not any(said.lower() in v for v in held) and any(shorter.lower() in v for v in held) else said

    def _equal(self, left: Any, stretch: Stretch, beside: tuple[Stretch, ...]) -> Iterator[Choice]:
        said, field = self._said(stretch), left.of if isinstance(left, Part) else tree.source_of(left)
        kind, when = field.kind if field else "number", self.dating.when(stretch, beside)
        if kind in ("date", "time") and isinstance(left, Field | Part):
            if when and (kind == "date" or when.clock):
                yield Choice(self.dating.during(field, when))  # type: ignore[arg-type]
            elif isinstance(left, Part) and left.unit == "hour" and (hour := numerals.quantity(said)):
                yield Choice(Comparison("=", left, Literal(hour.value)))
        elif kind == "flag" and isinstance(left, Field):
            yield from [Choice(tree.Flagged(left, _TRUTHS[said.lower()]))] if said.lower() in _TRUTHS else []
        elif kind in ("number", "year"):
            left = field if isinstance(left, Part) else left
            if when and when.period and kind == "year":
                first, last = int(when.period.start[:4]), int(when.period.end[:4]) - (when.period.end[5:] == "01-01")
                yield Choice(
                    equals(left, [Literal(first)]) if first >= last else Between(left, Literal(first), Literal(last))
                )
            elif (
                when
                and when.months
                and field
                and field.profile.high in range(2, 13)
                and not when.period
                and len(when.months) != (field.profile.high == 4) * 3
            ):
                yield Choice(equals(left, [Literal(n) for n in when.months]))
            elif decade := _decade(said):
                yield Choice(Between(left, Literal(decade), Literal(decade + 9)))
            else:
                yield from (
                    Choice(Comparison("=", left, value), quality)
                    for value, quality in self._numbers(left, stretch, beside)
                )
        elif isinstance(left, Field):
            yield from self._named(left, stretch, when)

    def _named(self, field: Field, stretch: Stretch, when: When | None) -> Iterator[Choice]:
        said, place = self._said(stretch), self.linked.place(field)
        values = self.linked.values[place] if place is not None else self.index.entries[field].values
        found = values.find(said)
        if not (found and found[0].how == "exact"):
            names = [calendar.WEEKDAYS[n - 1] for n in when.weekdays] if when else []
            names = names or [calendar.MONTHS[n - 1] for n in (when.months if when and not when.period else ())]
            if days := [
                v for v in values.values if len(v) > 2 and any(name.lower().startswith(v.lower()) for name in names)
            ]:
                yield Choice(equals(field, list(map(Literal, days))))
            if (figure := numerals.quantity(said)) and said.isalpha():
                found += [each._replace(quality=0.9) for each in values.find(str(figure.value)) if each.how == "exact"]
            literal = numerals.quantity(said) if not values.values and said.isdigit() else None
            if literal:
                yield Choice(Comparison("=", field, Literal(literal.value)), 0.9)
            elif not any(each.how == "part" and each.quality >= PRESENT for each in found):
                yield Choice(Comparison("=", field, Literal(said)), ABSENT, stretch)
        for each in found:
            is_many = (
                each.how == "part" and len(each.values) > 3 and all(said.lower() in v.lower() for v in each.values)
            )
            if is_many or len(each.values) > MOST_PARTIAL:
                yield Choice(tree.Match("contains", field, self._fragment(field, stretch)), each.quality)
            else:
                yield Choice(equals(field, list(map(Literal, each.values))), each.quality)

    def _numbers(self, left: Any, stretch: Stretch, beside: tuple[Stretch, ...]) -> list[tuple[Literal, float]]:
        """In the column's own unit."""
        field, said = tree.source_of(left), self._said(stretch)
        entry: Entry | None = self.index.entries.get(field) if field else None
        own = (
            entry.unit
            if entry
            else numerals.UNITS["day"]
            if getattr(getattr(left, "left", None), "kind", "") == "date"
            else None
        )
        metres = bool(own and own.measure == "length")
        if not (figure := numerals.quantity(said, metres)):
            return []
        if (when := periods.parse(said, self.today)) and when.clock and field and "hour" in field.name.lower():
            return [(Literal(int(when.clock[0][:2])), 1.0)]
        after = self.linked.said(stretch.first, min(stretch.last + UNIT_WORDS, len(self.linked.words) - 1))
        fuller = [each for text in (after, *map(self._said, beside)) if (each := numerals.quantity(text, metres))]
        unit = figure.unit or next((each.unit for each in fuller if each.unit), None)
        scale = (
            figure.scale if figure.scale > 1 or figure.value > fuller[-1].value / fuller[-1].scale else fuller[-1].scale
        )
        value, high = figure.value * scale / figure.scale, field.profile.high if field else None
        if unit and own and unit.measure == own.measure != "share":
            value = unit.converted(value, own)
        elif isinstance(high, int | float) and unit and unit.measure == "share" and high <= 1:
            value /= 100
        elif (
            isinstance(high, int | float) and getattr(left, "function", "") != "sum" and scale > 1 and value > 30 * high
        ):
            size = next((size for size in (10**3, 10**6, 10**9) if value / size <= 30 * high), scale)
            return [(Literal(numerals.tidy(value / size)), RESCALED), (Literal(numerals.tidy(value)), 1 - RESCALED)]
        return [(Literal(numerals.tidy(value)), 1.0)]

    def _ordered(self, left: Any, operator: str, stretches: tuple[Stretch, ...]) -> Iterator[Choice]:
        field = left.of if isinstance(left, Part) else tree.source_of(left)
        kind, whens = field.kind if field else "number", [self.dating.when(stretch, stretches) for stretch in stretches]
        ends: list[list[tuple[Any, float]]]
        if field and kind in ("date", "time") and all(whens):
            known, subject = [when for when in whens if when], field if isinstance(left, Part) else left
            if kind == "date" and all(when.period or when.months for when in known):
                left, ends = subject, [[(self.dating.edge(field, when), 1.0)] for when in known]
            elif all(when.clock for when in known) and subject is field:
                left, ends = (
                    Part("time of day", field),
                    [[(Literal(when.clock[operator == ">"]), 1.0)] for when in known if when.clock],
                )
            else:
                return
        elif kind == "year" and all(when and when.period for when in whens):
            spans = [
                (int(w.period.start[:4]), int(w.period.end[:4]) - (w.period.end[5:] == "01-01"))
                for w in whens
                if w and w.period
            ]
            ends = [[(Literal(span[operator in (">", "<=") or n == 1]), 1.0)] for n, span in enumerate(spans)]
        elif kind in ("number", "year", "flag") or (isinstance(left, Part) and left.unit == "hour"):
            ends = [self._numbers(left, stretch, stretches) for stretch in stretches]
        elif kind in ("date", "time"):
            return
        else:
            ends = [[(Literal(self._said(stretch)), 1.0)] for stretch in stretches]
        for each in zip(*ends):
            values = sorted(
                (value for value, _ in each), key=lambda end: end.value if isinstance(end, Literal) else end.start
            )
            yield Choice(
                Between(left, *values) if operator == "between" else Comparison(operator, left, values[0]), each[0][1]
            )


def _decade(said: str) -> int | None:
    """Of an age: "in their 30s"."""
    last = words.key(said)[-1:]
    when = periods.parse(last[0], date(2099, 1, 1)) if last and last[0].endswith("s") and len(last[0]) != 5 else None
    return int(when.period.start[2:4]) if when and when.period else None
