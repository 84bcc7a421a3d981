"""What the engines spell differently and sqlglot does not translate: dates, text, and numbers stored as text."""

import re
from functools import cache

import sqlglot
from sqlglot import exp

from saywhat.knowledge.data import declared
from saywhat.knowledge.data.catalog import Field

_NUMERAL = "'^-?[0-9]*[.]?[0-9]+([eE][-+]?[0-9]+)?$'"
_ANYWHERE = {
    "year": "CAST(SUBSTRING(x, 1, 4) AS INTEGER)",
    "month of year": "CAST(SUBSTRING(x, 6, 2) AS INTEGER)",
    "month": "SUBSTRING(x, 1, 7)",
    "day": "SUBSTRING(x, 1, 10)",
    "birthday": "SUBSTRING(x, 6, 5)",
    "time of day": "SUBSTRING(x, 12, 5)",
    "clock": "SUBSTRING(x, 1, 5)",
    "time": "CASE WHEN SUBSTRING(x, 6, 3) = ':00' THEN SUBSTRING(x, 1, 5) ELSE x END",
    "hour": "CAST(NULLIF(SUBSTRING(x, 1, 2), '') AS INTEGER)",
    "decade": "x - x % 10",
    "quarter": "SUBSTRING(x, 1, 4) || CASE WHEN SUBSTRING(x, 6, 2) < '04' THEN '-Q1' WHEN SUBSTRING(x, 6, 2) < '07' "
    "THEN '-Q2' WHEN SUBSTRING(x, 6, 2) < '10' THEN '-Q3' ELSE '-Q4' END",
    "weekday": "CASE x WHEN 1 THEN 'Monday' WHEN 2 THEN 'Tuesday' WHEN 3 THEN 'Wednesday' WHEN 4 THEN 'Thursday' "
    "WHEN 5 THEN 'Friday' WHEN 6 THEN 'Saturday' WHEN 7 THEN 'Sunday' END",
}
"""Of ISO 8601 text, which every engine can make of a date."""
_OWN = {
    "sqlite": {
        "number": "CASE WHEN x GLOB '*[0-9]' AND NOT x GLOB '*[^0-9.e+-]*' THEN CAST(x AS REAL) END",
        "day of week": "(CAST(STRFTIME('%w', x) AS INTEGER) + 6) % 7 + 1",
        "week": "DATE(x, '-6 days', 'weekday 1')",
        "days": "JULIANDAY(x)",
    },
    "duckdb": {
        "number": "TRY_CAST(x AS DOUBLE)",
        "day of week": "ISODOW(TRY_CAST(x AS DATE))",
        "week": "CAST(DATE_TRUNC('week', TRY_CAST(x AS DATE)) AS DATE)",
        "days": "EPOCH(TRY_CAST(x AS TIMESTAMP)) / 86400",
    },
    "postgres": {
        "number": f"CASE WHEN x ~ {_NUMERAL} THEN CAST(x AS DOUBLE PRECISION) END",
        "day of week": "EXTRACT(ISODOW FROM CAST(x AS DATE))",
        "week": "CAST(DATE_TRUNC('week', CAST(x AS DATE)) AS DATE)",
        "days": "EXTRACT(EPOCH FROM CAST(x AS TIMESTAMP)) / 86400",
    },
    "mysql": {
        "number": f"CASE WHEN REGEXP_INSTR(x, {_NUMERAL}) > 0 THEN CAST(x AS DOUBLE) END",
        "day of week": "WEEKDAY(x) + 1",
        "week": "SUBDATE(DATE(x), WEEKDAY(x))",
        "days": "CAST(TO_SECONDS(x) AS DOUBLE) / 86400",
    },
    "trino": {
        "number": "TRY_CAST(x AS DOUBLE)",
        "day of week": "DAY_OF_WEEK(CAST(x AS TIMESTAMP))",
        "week": "CAST(DATE_TRUNC('week', CAST(x AS TIMESTAMP)) AS DATE)",
        "days": "TO_UNIXTIME(WITH_TIMEZONE(CAST(x AS TIMESTAMP), 'UTC')) / 86400",
    },
}


@cache
def _template(name: str, dialect: str) -> exp.Expr:
    if name in _ANYWHERE:
        return sqlglot.parse_one(_ANYWHERE[name])
    return sqlglot.parse_one(_OWN.get(dialect, _OWN["postgres"])[name], read=dialect)


def applied(name: str, operand: exp.Expr, dialect: str) -> exp.Expr:
    """One of the templates above, with the operand for its x."""
    return _template(name, dialect).transform(lambda node: operand.copy() if isinstance(node, exp.Column) else node)


def exact(text: exp.Expr, dialect: str) -> exp.Expr:
    """Text that equals only itself, and sorts by code point."""
    return exp.Var(this=declared.EXACT[dialect].format(text.sql(dialect))) if dialect in declared.EXACT else text


def rounded(value: exp.Expr, places: int, dialect: str) -> exp.Expr:
    """As a double. PostgreSQL rounds only exact numbers to a given place."""
    if dialect == "postgres":
        return exp.cast(exp.Round(this=exp.cast(value, "DECIMAL"), decimals=exp.Literal.number(places)), "DOUBLE")
    return exp.Round(this=exp.cast(value, "DOUBLE"), decimals=exp.Literal.number(places))


def moment(value: exp.Expr, dialect: str) -> exp.Expr:
    """ISO 8601 text as the engine's own type, since some will not compare the one with the other."""
    return value if dialect == "sqlite" else exp.cast(value, "DATETIME" if dialect == "mysql" else "TIMESTAMP")


def in_any_case(text: str) -> str:
    """A pattern for SQLite's GLOB, as its LIKE and LOWER know the case of ASCII letters only."""
    forms = ({each for each in (c, c.lower(), c.upper()) if len(each) == 1} for c in text)
    return re.sub(r"\[([^*?[])]", r"\1", "".join(f"[{''.join(sorted(each))}]" for each in forms))


def as_text(value: exp.Expr, field: Field, dialect: str) -> exp.Expr:
    """A date or time as ISO 8601, or a code as its digits."""
    is_text = field.kind in ("text", "note") or (field.kind in ("date", "time") and field.as_text)
    return value if is_text or dialect == "sqlite" else exp.cast(value, "TEXT")


def date_part(unit: str, value: exp.Expr, field: Field, dialect: str) -> exp.Expr:
    def part(name: str, of: exp.Expr) -> exp.Expr:
        return applied(name, of, dialect)

    if unit == "decade":
        return part(unit, date_part("year", value, field, dialect))
    if field.kind not in ("date", "time"):
        return value
    if unit == "weekday":
        return part(unit, part("day of week", value))
    if unit == "hour":
        return part(unit, date_part("time of day", value, field, dialect))
    if unit in _ANYWHERE:
        return part("clock" if field.kind == "time" else unit, as_text(value, field, dialect))
    return part(unit, value)
