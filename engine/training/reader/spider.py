"""Label Spider's training questions in the query language, from their SQL.

python -m saywhat.engine.training.reader.spider DATA LABELS.jsonl
"""

import json
import sys
from collections.abc import Iterator
from itertools import groupby, product
from pathlib import Path
from typing import Any

import sqlglot
from sqlglot import exp

from saywhat.engine.reader import numerals, words
from saywhat.engine.reader.index import Index
from saywhat.engine.training.reader import examples
from saywhat.engine.training.reader.cards import Line
from saywhat.engine.training.reader.notation import Mislabelled
from saywhat.knowledge.data.catalog import Field, Relation

_FUNCTIONS = {exp.Sum: "sum", exp.Avg: "avg", exp.Min: "min", exp.Max: "max"}
_SIGNS = {exp.Add: "+", exp.Sub: "-", exp.Mul: "*", exp.Div: "/"}
_OPERATORS = {exp.EQ: "=", exp.NEQ: "!=", exp.GT: ">", exp.LT: "<", exp.GTE: ">=", exp.LTE: "<="}
_SHIFTED = {">=": (">", -1), ">": (">=", 1), "<=": ("<", 1), "<": ("<=", -1)}
"""The same condition on whole numbers: "more than one" for >= 2."""


class Converter:
    def __init__(self, text: str, index: Index, with_tables: bool, with_groups: bool, counted: int) -> None:
        self.text, self.index, self.with_tables, self.with_groups, self.counted = (
            text,
            index,
            with_tables,
            with_groups,
            counted,
        )
        split = words.split(text)
        spans = [split[first : first + size] for size in (1, 2, 3, 4) for first in range(len(split) - size + 1)]
        self.phrases = [
            text[span[0].start : span[-1].end]
            for span in spans
            if span[0].text not in words.IDLE or span[0].text == "one"
        ]
        self.tables: dict[str, Relation] = {}
        self.used: set[Relation] = set()

    def statement(self, node: Any) -> str:
        if isinstance(node, exp.Subquery):
            return self.statement(node.this)
        if isinstance(node, exp.SetOperation):
            return f"{self.statement(node.this)} {node.key} {self.statement(node.expression)}"
        if not isinstance(node, exp.Select):
            raise Mislabelled("no query")
        outer = self.tables, self.used
        try:
            return self._select(node)
        finally:
            self.tables, self.used = outer

    def _select(self, node: exp.Select) -> str:
        sources = [node.args["from_"].this, *(join.this for join in node.args.get("joins", ()))]
        if not all(isinstance(source, exp.Table) for source in sources):
            if len(sources) > 1 or len(node.expressions) > 1 or not isinstance(node.expressions[0], exp.AggFunc):
                raise Mislabelled("a subquery in FROM")
            return f"{_FUNCTIONS.get(type(node.expressions[0]), 'count')} ( {self.statement(sources[0])} )"
        relations = {relation.name.lower(): relation for relation in self.index.catalog.relations}
        self.tables, self.used = {s.alias_or_name.lower(): relations[s.name.lower()] for s in sources}, set()
        if len(set(self.tables.values())) < len(sources):
            raise Mislabelled("a table joined to itself")
        items = [self.value(each) for each in node.expressions]
        grouped = [self.value(each) for each in node.args["group"].expressions] if node.args.get("group") else []
        measures = [item for item, each in zip(items, node.expressions) if each.find(exp.AggFunc)]
        plain = [item for item in items if item not in measures]
        if measures and plain and not grouped:
            raise Mislabelled("a bare column beside a measure")
        tail = [f"{key} {self.condition(node.args[key].this)}" for key in ("where", "having") if node.args.get(key)]
        tail += [self._order(node)] if node.args.get("order") else []
        is_measured = (
            measures or node.args.get("having") or (node.args.get("order") and node.args["order"].find(exp.AggFunc))
        )
        hidden = [key for key in grouped if key not in items and is_measured and (self.with_groups or not plain)]
        head = [*measures, "by", *plain] if measures and plain else items
        head = ["distinct"] * bool((node.args.get("distinct") or grouped) and not is_measured) + head
        if hidden:
            head += ["each", *hidden]
        else:
            self.used = {r for r in self.used if any(f"[{r}." in part or f"@{r}" in part for part in (*head, *tail))}
        head += [
            f"with @{relation}" for relation in self.tables.values() if self.with_tables and relation not in self.used
        ]
        return " ".join([*head, *self._chosen_keys(node), *tail])

    def _chosen_keys(self, node: exp.Select) -> Iterator[str]:
        references = self.index.catalog.references
        for join in node.args.get("joins", ()):
            for pair in join.find_all(exp.EQ):
                ends = {self.field(side) for side in (pair.this, pair.expression) if isinstance(side, exp.Column)}
                for start, to in (each for each in references if {each.start[0], each.to[0]} == ends):
                    if (
                        sum(
                            {a[0].relation, b[0].relation} == {start[0].relation, to[0].relation} for a, b in references
                        )
                        > 1
                    ):
                        yield f"via [{start[0]}]"

    def _order(self, node: exp.Select) -> str:
        ordered = node.args["order"].expressions[0]
        key, down = self.value(ordered.this), bool(ordered.args.get("desc"))
        if not node.args.get("limit"):
            return f"{'sortdown' if down else 'sort'} {key}"
        count = int(node.args["limit"].expression.this)
        return f"{'top' if down else 'bottom'} {self.number(count) + ' ' if count > 1 else ''}{key}"

    def field(self, node: exp.Column) -> Field:
        relations = [self.tables.get(node.table.lower())] if node.table else self.tables.values()
        if not (found := [field for relation in relations if relation and (field := relation.field_named(node.name))]):
            raise Mislabelled("a column of the query outside")
        return found[0]

    def _finest(self) -> Relation:
        """The table whose rows the joined rows are."""
        own = list(self.tables.values())
        parents = {
            to[0].relation
            for start, to in self.index.catalog.references
            if start[0].relation in own and start[0].relation is not to[0].relation
        }
        self.used.add(relation := sorted(own, key=parents.__contains__)[min(self.counted, len(own) - 1)])
        return relation

    def value(self, node: Any) -> str:
        if isinstance(node, exp.Paren | exp.Alias):
            return self.value(node.this)
        if node.is_star:
            return f"all @{self._finest()}"
        if isinstance(node, exp.Column):
            self.used.add((field := self.field(node)).relation)
            return f"[{field}]"
        if isinstance(node, exp.Count):
            return (
                f"different {self.value(node.this.expressions[0])}"
                if isinstance(node.this, exp.Distinct)
                else f"count @{self._finest()}"
            )
        if type(node) in _FUNCTIONS:
            return f"{_FUNCTIONS[type(node)]} {self.value(node.this)}"
        if type(node) in _SIGNS:
            return f"{self.value(node.this)} {_SIGNS[type(node)]} {self.value(node.expression)}"
        raise Mislabelled(f"no word for {node.key}")

    def number(self, value: float) -> str:
        for phrase in self.phrases:
            if (found := numerals.quantity(phrase)) and found.value == value and phrase.lower() not in ("a", "an"):
                return f'"{phrase}"'
        raise Mislabelled(f"{value} is not in the question")

    def literal(self, node: Any, field: Field | None) -> str:
        text = node.name if isinstance(node, exp.Literal | exp.Column) else node.sql()
        if not (field and self.index.entries[field].is_text) and text.lstrip("-").replace(".", "", 1).isdigit():
            return self.number(float(text))
        key, split = words.key(text), words.split(self.text)
        for first, last in product(range(len(split)), repeat=2):
            if (
                first <= last < first + 2 * len(key)
                and words.key(said := self.text[split[first].start : split[last].end]) == key
            ):
                return f'"{said}"'
        values = self.index.entries[field].values if field else None
        found = [
            (each.quality, -len(p), p)
            for p in self.phrases
            if values
            for each in values.find(p)[:1]
            if text in each.values
        ]
        if not found or max(found)[0] < 0.3:
            raise Mislabelled(f"{text} is not in the question")
        return f'"{max(found)[2]}"'

    def condition(self, node: Any, negated: bool = False) -> str:
        if isinstance(node, exp.Paren | exp.Not):
            return self.condition(node.this, negated or isinstance(node, exp.Not))
        if isinstance(node, exp.And | exp.Or):
            parts = [self.condition(part) for part in node.flatten()]
            sides = [part.partition(' = "') for part in parts]
            if isinstance(node, exp.Or) and all(side[1] for side in sides) and len({side[0] for side in sides}) == 1:
                return f"{sides[0][0]} = " + " ".join(f'"{side[2]}' for side in sides)
            return f" {node.key} ".join(parts)
        left, right = self.value(node.this), node.args.get("expression")
        field = self.field(node.this) if isinstance(node.this, exp.Column) else None
        negated = negated or bool(node.args.get("negate"))
        if isinstance(node, exp.In) and node.args.get("query"):
            return f"{left} {'notin' if negated else 'in'} ( {self.statement(node.args['query'])} )"
        if isinstance(node, exp.In):
            return f"{left} {'!=' if negated else '='} " + " ".join(
                self.literal(each, field) for each in node.expressions
            )
        if isinstance(node, exp.Is):
            return f"{left} {'present' if negated else 'missing'}"
        if isinstance(node, exp.Between):
            return f"{left} between {self.literal(node.args['low'], field)} {self.literal(node.args['high'], field)}"
        if isinstance(node, exp.Like):
            pattern = node.expression.name
            how = (
                "lacks"
                if negated
                else {(False, True): "starts", (True, False): "ends"}.get(
                    (pattern[0] == "%", pattern[-1] == "%"), "has"
                )
            )
            return f"{left} {how} {self.literal(exp.Literal.string(pattern.strip('%')), None)}"
        if type(node) not in _OPERATORS or right is None:
            raise Mislabelled(f"no word for {node.key}")
        return self._comparison(left, _OPERATORS[type(node)], right, field)

    def _comparison(self, left: str, operator: str, right: Any, field: Field | None) -> str:
        if isinstance(right, exp.Subquery):
            return f"{left} {operator} ( {self.statement(right)} )"
        if not isinstance(right, exp.Literal | exp.Neg | exp.Boolean):
            return f"{left} {operator} {self.value(right)}"
        if field and field.kind == "flag" and operator in ("=", "!="):
            is_true = right.name.lower() in ("1", "y", "yes", "t", "true")
            return f"{left} {'yes' if is_true == (operator == '=') else 'no'}"
        try:
            return f"{left} {operator} {self.literal(right, field)}"
        except Mislabelled:
            if not right.is_int:
                raise
        shifted, step = _SHIFTED.get(operator, (operator, 0))
        for sign, value in ((shifted, int(right.name) + step), (operator, int(right.name))):
            try:
                return f"{left} {sign} {self.number(value)}"
            except Mislabelled:
                if value in (0, 1):
                    return f"{left} {sign} {('zero', 'one')[value]}"
        raise Mislabelled(f"{right} is not in the question")


def same_rows(one: list[list[Any]], other: list[list[Any]]) -> bool:
    """As sets, with the columns in any order, and numbers to six figures."""

    def cell(value: Any) -> str:
        text = str(int(value) if isinstance(value, bool) else value).strip().casefold().removesuffix(" 00:00:00")
        try:
            return f"{float({'yes': '1', 'no': '0'}.get(text, text).replace(',', '').strip('$%')):.6g}"
        except ValueError:
            return text

    return {tuple(sorted(map(cell, row))) for row in one} == {tuple(sorted(map(cell, row))) for row in other}


def labelled(case: dict, index: Index) -> tuple[str, bool]:
    """The simplest label that gives the published rows, and True; or else the most literal one."""
    parsed, tried = sqlglot.parse_one(case["sql"], read="sqlite"), dict[str, bool]()
    for counted, with_tables, with_groups in product((0, 1), (False, True), (False, True)):
        label = Converter(case["text"], index, with_tables, with_groups, counted).statement(parsed)
        if label not in tried:
            rows = examples.checked(Line(case["text"], label), index).rows
            if rows is not None and "rows" in case and same_rows(rows, case["rows"]):
                return label, True
            tried[label] = False
    return next(iter(tried)), False


def main(data: Path, labels: Path) -> None:
    cases = sorted(
        map(json.loads, (data / "spider/train.jsonl").read_text().splitlines()), key=lambda case: case["data"]
    )
    phrases = examples.Phrases()
    with labels.open("w") as file:
        for name, own in groupby(cases, lambda case: case["data"]):
            with examples.opened(data / "spider" / name, phrases) as index:
                for case in own:
                    try:
                        outcome = dict(zip(("label", "verified"), labelled(case, index)))
                    except (Mislabelled, KeyError, AttributeError, sqlglot.ParseError) as fault:
                        outcome = {"fault": str(fault)}
                    print(json.dumps(case | outcome), file=file, flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
