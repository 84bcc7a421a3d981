"""Say a whole query tree back in English, so that a misreading can be seen."""

from dataclasses import replace
from typing import Any

import inflection

from saywhat.knowledge.data import english
from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.data.schema import Column, Schema
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Comparison, Literal, Period, Query, Summary
from saywhat.knowledge.responses import nouns
from saywhat.knowledge.responses.wording import Wording, figure

LISTED = 5
"""Values or columns that are named one by one."""
_FUNCTIONS = {"sum": "total", "average": "average", "median": "median", "maximum": "highest", "minimum": "lowest"}
_SIGNS = {"+": "plus", "-": "minus", "*": "times", "/": "divided by"}
_COMBINED = {"union": "together with", "union all": "together with", "intersect": "that are also", "except": "but not"}
_MATCHES = {"contains": "contain", "starts": "start with", "ends": "end with"}


def _during(period: Period) -> str:
    is_day = (period.shown[0].isdigit() and " " in period.shown) or ":" in period.shown
    return f"{'from ' if ' to ' in period.shown else '' if is_day else 'in '}{period.shown}"


def _counted(order: tree.Order | None) -> str:
    return f"{figure(order.count)} " if order and order.count and order.count > 1 else ""


def _is_serial(field: Field) -> bool:
    name = english.plain_words(field.name)
    is_numbered = field.name.endswith("#") or name.split()[-1:] in (["no"], ["ref"])
    return field in field.relation.key or is_numbered or name.endswith(("id", "number"))


def _is_time(part: Any) -> bool:
    return isinstance(part, tree.Part) or getattr(tree.source_of(part), "kind", "") in ("date", "time", "year")


class Description:
    def __init__(self, schema: Schema) -> None:
        self.say = Wording("en")
        self.tables = {table.relation: table for table in schema.tables}
        self.columns = {
            column.fields[0]: column for table in schema.tables for column in table.columns if len(column.fields) == 1
        }
        self.has_tables = len(schema.catalog.relations) > 1

    def rows(self, relation: Relation, plural: bool = True) -> str:
        table = self.tables.get(relation)
        noun = nouns.row_noun(table) if table else english.singular(english.plain_words(relation.name))
        noun = f"{english.plain_words(relation.name)} row" if noun == "row" and self.has_tables else noun
        return nouns.plural(noun) if plural else noun

    def label(self, field: Field, owner: Relation | None = None) -> str:
        """With its table's name, unless it is the `owner`'s."""
        column, table = self.columns.get(field), english.singular(english.plain_words(field.relation.name))
        label = column.entry.get("label", column.label) if column else english.plain_words(field.name)
        label = field.name if field.origin else label
        label += " number" * (field.name.endswith("#") and not label.endswith(("#", "number")))
        if field.name.endswith("%") and not label.endswith("%"):
            label += "%" if label[-1:].isdigit() else " %"
        return f"{table} {label}" if self.has_tables and field.relation is not owner and table not in label else label

    def figure(self, value: Any, of: Any) -> str:
        """A value of an expression, with its unit."""
        if isinstance(of, tree.Share) and value is not None:
            return f"{figure(round(value, 1) if abs(value) >= 1 else value)}%"
        if isinstance(of, tree.Part) and value is not None:
            return {"decade": f"{value}s", "hour": f"{value}:00"}.get(of.unit, str(value))
        field = tree.source_of(of)
        if field and field.kind == "flag" and value in field.truths:
            return "yes" if value == field.truths[0] else "no"
        column: Column | None = self.columns.get(field) if field else None
        if isinstance(value, int) and isinstance(of, Field) and _is_serial(of):
            return str(value)
        return self.say.value(
            value, column if not (column and column.kind == "year" and isinstance(value, float)) else None
        )

    def value(self, part: Any, owner: Relation | None = None) -> str:
        """A noun phrase, with no article."""
        match part:
            case Field():
                return self.label(part, owner)
            case Literal():
                return part.shown or self.figure(part.value, None)
            case tree.Position():
                return "place in the file"
            case tree.Part():
                is_only = (
                    sum(f.kind == part.of.kind for f in part.of.relation.fields) == 1 and part.of.relation is owner
                )
                unit = {"month of year": "month", "day of week": "weekday", "time of day": "time"}.get(
                    part.unit, part.unit
                )
                return unit if is_only else f"{unit} of {self.label(part.of, owner)}"
            case tree.Joined():
                return "name"
            case tree.Arithmetic():
                left, right = (
                    f"({self.value(s, owner)})" if isinstance(s, tree.Arithmetic) else self.value(s, owner)
                    for s in (part.left, part.right)
                )
                days = " (in days)" * (getattr(tree.source_of(part.left), "kind", "") == "date")
                return (
                    f"difference between the {left} and the {right}"
                    if part.operator == "apart"
                    else f"{left} {_SIGNS[part.operator]} {right}{days}"
                )
            case Aggregate():
                return self._aggregate(part, owner) + (
                    f" where {self.condition(part.where, owner)}" if part.where else ""
                )
            case tree.Share(whole=None, part=Aggregate(of=Relation() as counted, where=None)):
                return f"percentage of {self.rows(counted)}"
            case tree.Share(whole=None):
                return f"share of the {self.value(part.part, owner)}"
            case tree.Share():
                whole = (
                    self.rows(of)
                    if isinstance(of := part.part.of, Relation)
                    else f"the {self._aggregate(part.part, owner)}"
                )
                return f"percentage of {whole} where {self.condition(part.part.where, owner)}"
            case tree.Lookup():
                return self.value(part.query.select[-1])
        return self.subject(part).removeprefix("the ")

    def _aggregate(self, part: Aggregate, owner: Relation | None) -> str:
        if isinstance(part.of, Relation):
            return f"number of {self.rows(part.of)}"
        of = self.value(part.of, owner)
        if part.function == "different":
            return f"number of different {nouns.plural(of)}"
        function = {"maximum": "latest", "minimum": "earliest"}.get(part.function) if _is_time(part.of) else None
        function = function or _FUNCTIONS[part.function]
        if of.startswith("total") and function == "total":
            return f"sum of {of}" if of != "total" else "total"
        is_compound = isinstance(part.of, tree.Arithmetic) or of.startswith(("avg ", "average ", "mean "))
        return f"{function} of {of}" if is_compound else f"{function} {of}"

    def _operand(self, operand: Any, left: Any, owner: Relation | None) -> str:
        if isinstance(operand, Period):
            return operand.shown
        if isinstance(operand, Literal):
            return operand.shown or self.figure(
                operand.value, None if isinstance(left, tree.Part) and left.unit != "hour" else left
            )
        if isinstance(operand, Summary) and operand.function in ("maximum", "minimum"):
            return f"({self.subject(operand.of)})"
        return f"({self.subject(operand)})" if isinstance(operand, tree.Statement) else self.value(operand, owner)

    def condition(self, part: Any, owner: Relation | None = None, negated: bool = False) -> str:
        if isinstance(part, tree.Not):
            return self.condition(part.condition, owner, not negated)
        if isinstance(part, tree.Logic):
            parts = [
                f"({self.condition(c, owner)})" if isinstance(c, tree.Logic) else self.condition(c, owner)
                for c in part.conditions
            ]
            return f"not ({f' {part.operator} '.join(parts)})" if negated else f" {part.operator} ".join(parts)
        be = "is not" if negated else "is"
        if isinstance(part, tree.Within):
            left = self.say.series(self.value(each, owner) for each in part.left)
            return f"{left} {be} among ({self.subject(part.query)})"
        left = self.value(part.left, owner)
        match part:
            case Comparison(left=tree.Position(), right=tree.Arithmetic(left=Query() as other) as shifted):
                side = "after" if shifted.operator == "+" else "before"
                return f"it comes just {side} the row {self.conditions(other.where, owner)}"
            case Comparison(right=Period() as period, operator="=" | "<>"):
                return f"{left} {'is not' if negated != (part.operator == '<>') else 'is'} {_during(period)}"
            case Comparison():
                pattern = "time" * (_is_time(part.left) and part.operator not in ("=", "<>")) + part.operator
                return f"{left} {be} {self.say(pattern, self._operand(part.right, part.left, owner))}"
            case tree.Between():
                low, high = (self._operand(end, part.left, owner) for end in (part.low, part.high))
                return f"{left} {be} from {low} to {high}"
            case tree.Among():
                values = [self._operand(each, part.left, owner) for each in part.values]
                if len(values) > LISTED:
                    values[LISTED - 1 :] = [f"{len(values) - LISTED + 1} more"]
                return f"{left} {be} {self.say.series(values, 'or')}"
            case tree.Match():
                verb = f"does not {_MATCHES[part.how]}" if negated else part.how + " with" * (part.how != "contains")
                return f'{left} {verb} "{part.text.strip()}"'
            case tree.Missing():
                return f"{left} is {'recorded' if negated else 'not recorded'}"
        return f"{left} is {'yes' if part.truth != negated else 'no'}"

    def conditions(self, parts: tuple, owner: Relation | None) -> str:
        texts = [
            f"({self.condition(c, owner)})"
            if getattr(c, "operator", "") == "or" and len(parts) > 1
            else self.condition(c, owner)
            for c in parts
        ]
        return "where " * bool(texts) + " and ".join(texts)

    def owner(self, query: Query) -> Relation | None:
        """The relation whose rows the query is about."""
        return next(iter(tree.relations_of((tuple(filter(tree.is_measure, query.select)), query.select))), None)

    def _end(self, order: tree.Order, owner: Relation | None) -> str:
        ends = ("earliest", "latest") if _is_time(order.key) else ("lowest", "highest")
        nth = f"{inflection.ordinalize(order.skip + 1)} " * bool(order.skip)
        within = f" for each {self.value(order.within, owner)}" if order.within else ""
        if isinstance(order.key, tree.Position):
            return f"that comes {nth}{'last' if order.descending else 'first'} in the file{within}"
        key = self.value(order.key, owner)
        if isinstance(order.key, Aggregate) and order.key.function in ("maximum", "minimum"):
            key = f"{order.key.function} {key.partition(' ')[2]}"  # Not "the highest highest fee".
        return f"with the {nth}{ends[order.descending]} {key}{within}"

    def limits(self, query: Query, owner: Relation | None) -> str:
        """All that narrows the query's rows or groups."""
        linked = [each for each in query.through if isinstance(each, Relation) and each is not owner]
        parts = [f"linked to {self.say.series(map(self.rows, linked))}"] if linked else []
        parts += [f"by way of {self.label(each, owner)}" for each in query.through if isinstance(each, Field)]
        return " ".join([*parts, self.conditions((*query.where, *query.having), owner)]).strip()

    def records(self, query: Query, plural: bool = True) -> str:
        """The rows that the query is about, with no article."""
        owner = self.owner(query)
        return f"{self.rows(owner, plural) if owner else 'rows'} {self.limits(query, owner)}".strip()

    def _measured(self, query: Query, owner: Relation | None) -> str:
        names = self.say.series([self.value(item, owner) for item in query.select if tree.is_measure(item)])
        has_condition, limits = " where " in names, self.limits(query, owner)
        parts = [f"the {names}"]
        if owner and self.has_tables and self.rows(owner) not in names:
            parts[0] += f" of the {self.rows(owner)}"
        if query.groups:
            parts.append(f"by {self.say.series(self.value(key, owner) for key in query.groups)}")
        if limits:
            parts.append(limits.replace("where", "among those where", 1) if has_condition else limits)
        order = query.order
        top = f", for the {_counted(order) or 'one '}{self._end(order, owner)}" if order and order.count else ""
        return (", " if has_condition else " ").join(parts) + top

    def _named(self, query: Query, owner: Relation) -> tuple[str, Query] | None:
        """The one row's own name, if the conditions give it, and the query without those conditions."""
        title = table.title if (table := self.tables.get(owner)) else None
        naming = [
            next((c for c in query.where if isinstance(c, Comparison) and (c.left, c.operator) == (field, "=")), None)
            for field in (title.fields if title and title.kind == "text" else ())
        ]
        values = [each.right.value for each in naming if each and isinstance(each.right, Literal)]
        if not values or len(values) < len(naming) or not any(map(str.isalpha, name := " ".join(map(str, values)))):
            return None
        return name, replace(query, where=tuple(each for each in query.where if each not in naming))

    def _listing(self, query: Query, owner: Relation | None, plural: bool) -> str:
        order = query.order
        keys = [item for item in query.select if not (order and item == order.within)] or list(query.select)
        names, end = [self.value(key, owner) for key in keys], self._end(order, owner) if order and order.count else ""
        if query.groups or query.distinct or not owner:
            listed = self.say.series(map(nouns.plural, names) if plural and owner else names)
            asked = f"the {_counted(order)}{'different ' * (query.distinct and not end)}{listed} {end}"
        else:
            asked = f"the {_counted(order)}{self.rows(owner, plural)} {end}"
            named = None if plural or end else self._named(query, owner)
            (asked, query), is_unnamed = named or (asked, query), not named
            if plural and len(names) == 1 and names[0].endswith(("name", "title")):
                names = [nouns.plural(names[0])]
            if len(keys) <= LISTED and (len(keys) <= 2 or keys != owner.fields):
                is_bare = (
                    is_unnamed and len(keys) == 1 and self.rows(owner, False) in ("row", self.value(keys[0], owner))
                )
                bare = f"the {_counted(order)}{nouns.plural(self.value(keys[0], owner)) if plural else names[0]} {end}"
                asked = bare if is_bare else f"the {self.say.series(names)} of {asked}"
        return f"{asked.strip()} {self.limits(query, owner)}".strip()

    def subject(self, statement: tree.Statement, plural: bool | None = None) -> str:
        if isinstance(statement, tree.Combination):
            return f"{self.subject(statement.left)}, {_COMBINED[statement.operator]} {self.subject(statement.right)}"
        if isinstance(statement, Summary):
            inner = self.subject(statement.of)
            if statement.function not in ("count", "any"):
                return f"the {_FUNCTIONS[statement.function]} of {inner}"
            has_measure = tree.is_measure(tree.leading(statement).select)
            return f"the number of {f'rows of {inner}' if has_measure else inner.removeprefix('the ')}"
        owner, order = self.owner(statement), statement.order
        if getattr(statement.select[0], "function", "") in ("any", "every"):
            return f"whether there are {self.records(statement)}"
        if tree.is_measure(statement.select):
            said = self._measured(statement, owner)
        else:
            said = self._listing(statement, owner, not (order and order.count == 1) if plural is None else plural)
        if order and not order.count:
            said += f", in {'falling' if order.descending else 'rising'} order of {self.value(order.key, owner)}"
        return said
