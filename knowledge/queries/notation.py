"""A query tree in the papers' bracket notation: a function over quadrigrams [table, records, attribute, value]."""

from typing import Any

from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.tree import Aggregate, Query


def quadrigrams(statement: tree.Statement) -> str:
    """* stands for every record, and ? for what is asked. Each condition takes the records of the one before."""
    if isinstance(statement, tree.Summary):
        return f"{statement.function}({quadrigrams(statement.of)})"
    if isinstance(statement, tree.Combination):
        return f"{statement.operator}({quadrigrams(statement.left)}, {quadrigrams(statement.right)})"
    records = _records(statement)
    asked = [item for item in statement.select if item not in statement.groups] or statement.select
    parts = [_asked(item, records) for item in asked]
    parts += [f"per {_value(key)}" for key in statement.groups if key not in asked]
    return f"{'distinct ' * statement.distinct}list({', '.join(parts)})"


def _records(query: Query) -> str:
    records = "*"
    for condition in (*query.where, *query.having):
        records = _condition(condition, records)
    if order := query.order:
        extent = "all" if order.count is None else order.count if not order.skip else f"number {order.skip + 1}"
        within = f" per {_value(order.within)}" if order.within else ""
        records = _quadrigram(order.key, records, f"{'highest' if order.descending else 'lowest'} {extent}{within}")
    return records


def _quadrigram(attribute: Any, records: str, value: str) -> str:
    table = next(iter(tree.relations_of(attribute, nested=True)), "*")
    return f"[{table}, {records}, {_value(attribute)}, {value}]"


def _asked(item: Any, records: str) -> str:
    if isinstance(item, Aggregate):
        return (
            f"{item.function}({_quadrigram(item.of, _condition(item.where, records) if item.where else records, '?')})"
        )
    if isinstance(item, tree.Share):
        return f"percentage({', '.join(_asked(side, records) for side in (item.part, item.whole) if side)})"
    if isinstance(item, tree.Arithmetic) and tree.is_measure(item):
        return f"({_asked(item.left, records)} {item.operator} {_asked(item.right, records)})"
    return _quadrigram(item, records, "?")


def _condition(part: Any, records: str) -> str:
    match part:
        case tree.Not():
            return _quadrigram_of(part, records, f"not({_condition(part.condition, '*')})")
        case tree.Logic():
            inner = ", ".join(_condition(each, "*") for each in part.conditions)
            return _quadrigram_of(part, records, f"{part.operator}({inner})")
        case tree.Comparison():
            test = f"{part.operator} {_value(part.right)}"
        case tree.Between():
            test = f"between {_value((part.low, part.high))}"
        case tree.Among():
            test = f"among {_value(part.values)}"
        case tree.Within():
            test = f"among {_value(part.query)}"
        case tree.Match():
            test = f"{part.how} {part.text!r}"
        case tree.Flagged():
            test = str(part.truth).lower()
        case _:
            test = "missing"
    return _quadrigram(part.left, records, test)


def _quadrigram_of(condition: tree.Condition, records: str, value: str) -> str:
    """With no attribute of its own."""
    return f"[{tree.relations_of(condition, nested=True)[0]}, {records}, *, {value}]"


def _value(part: Any) -> str:
    match part:
        case Field():
            return part.name
        case Relation():
            return "*"
        case tree.Literal():
            return repr(part.value)
        case tree.Period():
            return part.shown
        case tree.Part():
            return f"{part.unit}({part.of.name})"
        case tree.Arithmetic():
            return f"({_value(part.left)} {part.operator} {_value(part.right)})"
        case Aggregate() | tree.Share():
            return _asked(part, "*")
        case Query() | tree.Summary() | tree.Combination():
            return quadrigrams(part)
        case tuple():
            return f"({', '.join(map(_value, part))})" if len(part) > 1 else _value(part[0])
    return "row"
