"""The SQL of expressions and conditions, within one SELECT."""

import math
import re
from dataclasses import replace
from datetime import date
from functools import reduce
from typing import Any, Protocol

from sqlglot import exp

from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.queries import dialects, ranks, tree, units
from saywhat.knowledge.queries.tree import Aggregate, Condition, Literal, Period, Position, Query, Unanswerable

FUNCTIONS = {"sum": exp.Sum, "average": exp.Avg, "minimum": exp.Min, "maximum": exp.Max, "median": exp.Median}
_OPERATORS = {"=": exp.EQ, "<>": exp.NEQ, "<": exp.LT, "<=": exp.LTE, ">": exp.GT, ">=": exp.GTE}
_OPERATORS |= {"+": exp.Add, "-": exp.Sub, "apart": exp.Sub, "*": exp.Mul}  # type: ignore[dict-item]
TELLING_DIGITS = 9
"""Of a worked-out figure. The rest is the noise of floating point, which differs from engine to engine."""
_PATTERNS = {"contains": "%{}%", "starts": "{}%", "ends": "%{}"}


class Statements(Protocol):
    dialect: str

    def bind(self, value: Any) -> exp.Expr: ...

    def plain(self, statement: tree.Statement) -> exp.Query: ...


def named(name: str, table: str | None = None) -> exp.Column:
    return exp.column(name, table)


def number(value: float) -> exp.Expr:
    return exp.Literal.number(value)


def _quotient(top: exp.Expr, bottom: exp.Expr) -> exp.Expr:
    return exp.Div(
        this=exp.cast(top, "DOUBLE"), expression=exp.Nullif(this=bottom, expression=number(0)), typed=True, safe=True
    )


class Scope:
    def __init__(self, statements: Statements, qualified: bool) -> None:
        self.statements, self.dialect, self.qualified = statements, statements.dialect, qualified
        self._staged: dict[Any, str] = {}
        """What a subquery in FROM has worked out already, and the name that it has there."""

    def stored(self, field: Field, qualified: bool = False) -> exp.Expr:
        if field in self._staged:
            return named(self._staged[field], "things")
        if field.origin and field.origin.kind == "date":
            return self._age(field.origin, date.today())
        if field.origin:
            return exp.paren(exp.cast(self._amount(field.origin), "DOUBLE") * number(field.factor))
        column = exp.column(field.name, field.relation.name if qualified or self.qualified else None, quoted=True)
        return exp.Var(this=field.reading.replace("{}", column.sql(self.dialect))) if field.reading else column

    def _age(self, born: Field, today: date) -> exp.Expr:
        day = dialects.applied("birthday", dialects.as_text(self.value(born), born, self.dialect), self.dialect)
        is_to_come = exp.case().when(day > exp.Literal.string(f"{today:%m-%d}"), number(1)).else_(number(0))
        return exp.paren(number(today.year) - self.value(tree.Part("year", born)) - is_to_come)

    def key(self, field: Field, other: Field) -> exp.Expr:
        """A field as it is compared with the other in a join."""
        return self.stored(field) if field.as_text == other.as_text else self.value(field)

    def staged(self, rows: exp.Select, query: Query) -> exp.Select:
        """Put the rows in a subquery where they must first be made distinct, or numbered for a median."""
        # A group goes in whole: one customer in one month is one thing, on however many days.
        weekdays = (each.of for each in query.groups if isinstance(each, tree.Part) and each.unit == "weekday")
        used = dict.fromkeys([*query.groups, *(tree.Part("day of week", each) for each in weekdays)])
        rest = (each.key if isinstance(each, tree.Order) else each for each in (*query.outputs, *query.once))
        parts = tree.walk(tuple(each for each in rest if each not in used))
        used |= dict.fromkeys(each for each in parts if isinstance(each, Field | Position))

        def stage(select: exp.Select, more: dict[Any, exp.Expr]) -> exp.Select:
            columns = {each: self.value(each) for each in used} | more
            self._staged = {part: f"v{n}" for n, part in enumerate(columns)}
            select.select(*(exp.alias_(column, self._staged[part]) for part, column in columns.items()), copy=False)
            return exp.Select().from_(select.subquery("things", copy=False), copy=False)

        if query.once:
            rows = stage(rows.distinct(copy=False), {})
        windows: dict[Any, exp.Expr] = {}
        for median in tree.walk(query.outputs) if self.dialect != "duckdb" else ():
            if isinstance(median, Aggregate) and median.function == "median":
                order = exp.Order(expressions=[exp.Ordered(this=self._counted(median))])
                for name, function in (("place", exp.RowNumber()), ("size", exp.Count(this=self._counted(median)))):
                    groups = list(map(self.value, query.groups))
                    windows[name, median] = exp.Window(
                        this=function, partition_by=groups, order=order if name == "place" else None
                    )
        return stage(rows, windows) if windows else rows

    def sorted(self, key: tree.Expression, query: Query) -> exp.Expr:
        """Weekdays go in the week's order."""
        if isinstance(key, tree.Part) and key.unit == "weekday" and not query.distinct:
            day = self.value(tree.Part("day of week", key.of))
            return exp.Min(this=day) if query.groups else day
        return self._place(key, self.value(key)) if ranks.in_order(key) else self.settled(key)

    def _place(self, field: Any, value: exp.Expr) -> exp.Expr:
        """Of text that has an order of its own: its place in that order."""
        places = [
            exp.If(this=self.statements.bind(text), true=number(n)) for n, text in enumerate(ranks.in_order(field))
        ]
        return exp.Case(this=value, ifs=places)

    def settled(self, part: Any, beside: Any = None) -> exp.Expr:
        """A value as it is compared. 0.1 + 0.2 must equal 0.3, and tie with it."""
        both = (part, beside)
        worked = (each for each in tree.walk(both, nested=True) if _is_inexact(each))
        source = tree.source_of(part)
        if not any(worked) or (source and source.kind not in ("number", "year")):
            return self.value(part)
        numbers = [each.profile for each in tree.fields_of(both, nested=True) if each.kind == "number"]
        sizes = [max(abs(each.low or 0), abs(each.high or 0)) or 1 for each in numbers]
        size = min([1, *sizes]) if tree.source_of(part) is None else min(sizes, default=1)
        places = TELLING_DIGITS - math.ceil(math.log10(min(size, 1e6)))
        return dialects.rounded(self.value(part), places, self.dialect) if places < 30 else self.value(part)

    def value(self, part: Any) -> exp.Expr:
        if part in self._staged:
            return named(self._staged[part], "things")
        match part:
            case Field(kind="text" | "note"):
                return dialects.exact(self.stored(part), self.dialect)
            case Field(kind="time", as_text=True) if not part.reading.startswith("SUBSTRING"):
                return dialects.applied("time", self.stored(part), self.dialect)
            case Field():
                is_cast = part.as_text and part.kind in ("number", "year")
                return dialects.applied("number", self.stored(part), self.dialect) if is_cast else self.stored(part)
            case Literal():
                return self.statements.bind(part.value)
            case Position():
                if not part.relation.ordered:
                    raise Unanswerable(f"The rows of {part.relation} are in no order. Say what to order them by.")
                return exp.Column(this=exp.to_identifier("rowid"), table=exp.to_identifier(part.relation.name, True))
            case tree.Part():
                return dialects.date_part(part.unit, self.value(part.of), part.of, self.dialect)
            case tree.Joined():
                return exp.paren(reduce(_spaced, map(self.value, part.parts)))
            case tree.Arithmetic():
                left, right = self._amount(part.left), self._amount(part.right)
                if part.operator == "/":
                    return exp.paren(_quotient(left, right))
                result = _OPERATORS[part.operator](this=left, expression=right)
                return exp.Abs(this=result) if part.operator == "apart" else exp.paren(result)
            case Aggregate():
                return self._aggregate(part)
            case tree.Share():
                whole = self.value(part.whole) if part.whole else exp.Window(this=exp.Sum(this=self.value(part.part)))
                return _quotient(exp.Coalesce(this=self.value(part.part), expressions=[number(0)]) * 100, whole)
            case tree.Lookup():
                same = (named(f"c{n}", "found").eq(self.stored(key, True)) for n, key in enumerate(part.keys))
                rows = self.statements.plain(part.query).subquery("found", copy=False)
                found = (
                    exp.select(exp.Min(this=named(f"c{len(part.keys)}", "found"))).from_(rows).where(*same).subquery()
                )
                return (
                    found if part.otherwise is None else exp.Coalesce(this=found, expressions=[number(part.otherwise)])
                )
        return self.statements.plain(part).subquery(copy=False)

    def _amount(self, part: Any) -> exp.Expr:
        """As a number: a flag is 1 or 0, and a date is a count of days."""
        source = tree.source_of(part)
        if isinstance(part, Field) and part.kind == "flag":
            yes, no = (self.condition(tree.Flagged(part, truth)) for truth in (True, False))
            return exp.case().when(yes, number(1)).when(no, number(0))
        if source and source.unsummable and not source.units:
            raise units.refusal(source)
        if source and source.kind in ("text", "note", "code", "time"):
            held = {"code": "codes", "time": "times of day"}.get(source.kind, "text")
            raise Unanswerable(f"I cannot work out a figure from {source.name}, as it holds {held}, not amounts.")
        if source and source.kind == "date":
            return exp.paren(dialects.applied("days", self.value(part), self.dialect))
        return self.value(part)

    def _counted(self, part: Aggregate) -> exp.Expr:
        """What is aggregated: NULL for a row that does not count."""
        kept_as_is = part.function in ("different", "minimum", "maximum")
        value = (
            number(1) if isinstance(part.of, Relation) else self.value(part.of) if kept_as_is else self._amount(part.of)
        )
        return exp.case().when(self.condition(part.where), value) if part.where else value

    def _aggregate(self, part: Aggregate) -> exp.Expr:
        function = part.function
        if function == "every":
            assert part.where
            test = self.condition(part.where)
            worst = exp.Min(this=exp.case().when(test, "2").when(exp.not_(test), "0").else_("1"))
            return exp.case(worst).when("2", "1").when("0", "0")
        if function in ("count", "any"):
            count = exp.Count(this=self._counted(part) if part.where else exp.Star())
            return count if function == "count" else exp.case().when(count > 0, "1").else_("0")
        value = self._counted(part)
        if function == "different":
            return exp.Count(this=exp.Distinct(expressions=[value]))
        if function in ("minimum", "maximum") and (ranked := ranks.in_order(part.of)):
            texts = [exp.If(this=number(n), true=self.statements.bind(text)) for n, text in enumerate(ranked)]
            return exp.Case(this=FUNCTIONS[function](this=self._place(part.of, value)), ifs=texts)
        if ("place", part) in self._staged:
            place, size = (named(self._staged[name, part], "things") for name in ("place", "size"))
            function, value = "average", exp.case().when((place * 2).between(size, size + 2), value)
        if function == "average" and self.dialect not in ("sqlite", "duckdb"):
            value = exp.cast(value, "DOUBLE")  # Or the mean of exact numbers is rounded to their decimals.
        return FUNCTIONS[function](this=value)

    def _bound(self, value: Any, beside: Any) -> exp.Expr:
        """Engines differ in whether they compare text with a date."""
        bound, field = self.statements.bind(value), tree.source_of(beside)
        return dialects.moment(bound, self.dialect) if field and field.kind == "date" and not field.as_text else bound

    def _compared(self, part: Any) -> exp.Expr:
        """The left side of a comparison with given values."""
        field = tree.source_of(part)
        if field and field.unsummable:
            return self._amount(part)
        is_time = field and field.kind == "time"
        return dialects.as_text(self.value(part), field, self.dialect) if field and is_time else self.settled(part)

    def _among(self, left: Any, values: list[Any]) -> exp.Expr:
        """An index knows the column's own collation only. MySQL's needs a second test, as it ignores case."""
        is_text = isinstance(left, Field) and left.kind in ("text", "note")
        sides = [self.stored(left)] if is_text else [self._compared(left)]
        sides += [self.value(left)] * (is_text and self.dialect == "mysql")
        tests = []
        for side in sides:
            bound = [self._bound(value, left) for value in values]
            tests.append(side.eq(bound[0]) if len(bound) == 1 else exp.In(this=side, expressions=bound))
        return exp.and_(*tests, copy=False)

    def _sides(self, left: Any, right: Any) -> list[exp.Expr]:
        sides = [self.settled(left, right), self.settled(right, left)]
        dates = {field.as_text for field in map(tree.source_of, (left, right)) if field and field.kind == "date"}
        return [dialects.moment(side, self.dialect) for side in sides] if len(dates) == 2 else sides

    def condition(self, part: Condition) -> exp.Expr:
        match part:
            case tree.Comparison(right=Period() as period):
                if part.operator in ("=", "<>"):
                    inside = self.condition(tree.Between(part.left, period, period))
                    return inside if part.operator == "=" else exp.not_(inside)
                edge = period.start if part.operator in ("<", ">=") else period.end
                return self.condition(tree.Comparison("<" if "<" in part.operator else ">=", part.left, Literal(edge)))
            case tree.Comparison(operator="=", right=Literal() as literal):
                return self._among(part.left, [literal.value])
            case tree.Comparison(right=Literal() as literal):
                if (passing := ranks.passing(part)) is not None:
                    return self._among(part.left, passing) if passing else number(1).eq(0)
                return _OPERATORS[part.operator](
                    this=self._compared(part.left), expression=self._bound(literal.value, part.left)
                )
            case tree.Comparison():
                this, other = self._sides(part.left, part.right)
                return _OPERATORS[part.operator](this=this, expression=other)
            case tree.Between():
                ends = (tree.Comparison(">=", part.left, part.low), tree.Comparison("<=", part.left, part.high))
                return self.condition(tree.Logic("and", ends))
            case tree.Among():
                return self._among(part.left, [each.value for each in part.values])
            case tree.Within():
                left = list(map(self.value, part.left))
                rows = self.statements.plain(_without_nulls(part.query)).subquery(copy=False)
                return exp.In(this=left[0] if len(left) == 1 else exp.Tuple(expressions=left), query=rows)
            case tree.Match():
                return self._match(part)
            case tree.Missing():
                absent = self.value(part.left).is_(exp.null())
                may_be_empty = isinstance(part.left, Field) and (
                    part.left.kind in ("text", "note") or (self.dialect == "sqlite" and part.left.kind != "number")
                )
                return exp.or_(absent, self.value(part.left).eq("")) if may_be_empty else absent
            case tree.Flagged():
                return self.stored(part.left).eq(self.statements.bind(part.left.truths[not part.truth]))
            case tree.Not():
                return exp.not_(exp.paren(self.condition(part.condition), copy=False), copy=False)
        parts = list(map(self.condition, part.conditions))
        return (exp.and_ if part.operator == "and" else exp.or_)(*parts, copy=False) if parts else number(1).eq(1)

    def _match(self, part: tree.Match) -> exp.Expr:
        # In the collation that sorts by code point, PostgreSQL's LOWER knows ASCII only.
        text = self.stored(part.left) if self.dialect == "postgres" and isinstance(part.left, Field) else None
        text = text or self.value(part.left)
        text = dialects.as_text(text, part.left, self.dialect) if isinstance(part.left, Field) else text
        if self.dialect == "sqlite" and not part.text.isascii():
            pattern = _PATTERNS[part.how].replace("%", "*").format(dialects.in_any_case(part.text))
            return exp.Glob(this=text, expression=self.statements.bind(pattern))
        pattern = _PATTERNS[part.how].format(re.sub("([!%_])", r"!\1", part.text.lower()))
        like = exp.Like(this=exp.Lower(this=text), expression=self.statements.bind(pattern))
        return exp.Escape(this=like, expression=exp.Literal.string("!"))


def _is_inexact(part: Any) -> bool:
    """Whether it is worked out in floating point."""
    if isinstance(part, Aggregate | tree.Summary) and part.function == "sum":
        return not all(each.profile.whole or each.kind == "flag" for each in tree.fields_of(part.of, nested=True))
    return isinstance(part, tree.Arithmetic | tree.Share) or getattr(part, "function", "") in ("average", "median")


def _spaced(left: exp.Expr, right: exp.Expr) -> exp.Expr:
    return exp.DPipe(this=exp.DPipe(this=left, expression=exp.Literal.string(" ")), expression=right)


def _without_nulls(statement: tree.Statement) -> tree.Statement:
    """One NULL in a list would make NOT IN unknown for every row."""
    if not isinstance(statement, Query) or statement.order:
        return statement
    nullable = [each for each in statement.select if isinstance(each, Field) and each not in each.relation.key]
    return replace(statement, where=(*statement.where, *(tree.Not(tree.Missing(each)) for each in nullable)))
