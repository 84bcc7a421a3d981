"""From words for a time to a condition on a column of dates or times."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache, partial

from saywhat.engine.reader import periods
from saywhat.engine.reader.language import Stretch
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.periods import When
from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.queries import calendar, sql, tree
from saywhat.knowledge.queries.conditions import equals
from saywhat.knowledge.queries.tree import Aggregate, Comparison, Condition, Literal, Logic, Part


def _span_of(catalog: Catalog, field: Field) -> tuple[str, str]:
    ends = sql.run(catalog, tree.Query((Aggregate("minimum", field), Aggregate("maximum", field))))[0]
    return str(ends[0]), str(ends[1])


class Dating:
    def __init__(self, linked: Linked, today: date) -> None:
        self.linked, self.today = linked, today
        self._span = cache(partial(_span_of, linked.index.catalog))

    def _said(self, stretch: Stretch) -> str:
        return self.linked.said(stretch.first, stretch.last)

    def when(self, stretch: Stretch, beside: tuple[Stretch, ...]) -> When | None:
        """In "March to June 2019", March has June's year. In "June 3 to 10", the tenth has the third's month."""
        said = self._said(stretch)
        others = [
            when for other in beside if other != stretch and (when := periods.parse(self._said(other), self.today))
        ]
        when = periods.parse(said, self.today)
        if not when and others and others[0].day:
            when = periods.parse(f"{said} {calendar.MONTHS[others[0].months[0] - 1]}", self.today)
        elif not when and others and others[0].clock:
            when = periods.parse(f"{said} {'pm' if others[0].clock[0] > '12' else 'am'}", self.today)
        year = next((other.year for other in others if other.year), None)
        return (
            when._replace(period=periods.in_year(when, year))
            if when and when.months and year and not when.period
            else when
        )

    def period(self, field: Field, when: When) -> tree.Period:
        """What lacks a year has the last that the data has for it."""
        if when.period:
            return when.period
        last = self._span(field)[1]
        year = int(last[:4]) if last[:4].isdigit() else self.today.year
        when = when._replace(day=min(when.day, 28) if when.day and when.months == (2,) else when.day)
        try:
            return periods.in_year(when, year - (periods.in_year(when, year).start > last))
        except ValueError:
            return periods.in_year(when._replace(day=None), year)

    def edge(self, field: Field, when: When) -> tree.Period:
        """What a date is before or after. A day with a time is that minute, where the column has times."""
        period = self.period(field, when)
        is_day = date.fromisoformat(period.end) - date.fromisoformat(period.start) == timedelta(1)
        if not (when.clock and is_day and ":" in self._span(field)[1]):
            return period
        with suppress(ValueError):  # No such time.
            start = datetime.fromisoformat(f"{period.start} {when.clock[0]}")
            return tree.Period(str(start), str(start + timedelta(minutes=1)), f"{when.clock[0]} on {period.shown}")
        return period

    def during(self, field: Field, when: When) -> Condition:
        parts: list[Condition] = []
        if field.kind == "date" and (when.period or when.day):
            parts.append(Comparison("=", field, self.period(field, when)))
        elif field.kind == "date" and when.months:
            parts.append(
                equals(Part("month of year", field), [Literal(n, calendar.MONTHS[n - 1]) for n in when.months])
            )
        if field.kind == "date" and when.weekdays and not when.day:
            parts.append(
                equals(Part("day of week", field), [Literal(n, calendar.WEEKDAYS[n - 1]) for n in when.weekdays])
            )
        if when.clock:
            clock, (start, end) = Part("time of day", field), when.clock
            ends = (Comparison(">=", clock, Literal(start)), Comparison("<", clock, Literal(end)))
            instant = (
                Comparison("=", Part("hour", field), Literal(int(start[:2])))
                if start.endswith(":00")
                else Comparison("=", clock, Literal(start))
            )
            parts.append(instant if start == end else Logic("and" if start < end else "or", ends))
        return tree.conjunction(tuple(parts))
