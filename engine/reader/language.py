"""The query language that the reader writes, as a grammar whose actions build the query tree.

A column is one of six terminals, by its kind, so the LR table never predicts text where a number is added up. Values
are still stretches of the question here: `grounding.py` finds them in the data.
engine/training/reader/questions/README.md shows the language by example.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from saywhat.engine.parsing.categories import CategoryTree
from saywhat.engine.parsing.forest import Derivation, Forest, Span
from saywhat.engine.parsing.table import Table
from saywhat.engine.reader.terminals import COLUMNS, NUMBERS, TERMINALS, Keyword, Pointer, Step, Terminal
from saywhat.knowledge.grammar.model import Grammar, Rule, Sense, WordClass
from saywhat.knowledge.grammar.symbols import Nonterminal
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.edits import Edit
from saywhat.knowledge.queries.tree import Aggregate, Arithmetic, Comparison, Literal, Node, Not, Order, Query, Share

PROGRAM, STRETCH = Nonterminal("program"), Nonterminal("stretch")
KEPT_SHAPES = 512
"""Strings of terminals whose parses are kept. Rival queries often differ only in their columns."""
_FUNCTIONS = {"sum": "sum", "avg": "average", "min": "minimum", "max": "maximum", "median": "median"}
_UNITS = ("year", "quarter", "month", "week", "day", "weekday", "hour", "decade")
_OPERATORS = {"=": "=", "!=": "<>", ">": ">", "<": "<", ">=": ">=", "<=": "<="}
_NOTATION = re.compile(r"(?:\$(?P<nonterminal>[a-z-]+)|(?P<pointer>[A-Z]+)|(?P<keyword>[^?]+))(?P<optional>\?)?")


@dataclass(frozen=True)
class Stretch(Node):
    """Words of the question, both ends included."""

    first: int
    last: int


@dataclass(frozen=True)
class Stated(Node):
    """A condition whose values are yet to be found."""

    operator: str
    left: Any
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class Contrast(Node):
    """A measure for one of two values against the other. The query's conditions name them."""

    operator: str
    measure: Any


def _query(distinct: Any, items: tuple, by: Any, each: Any, through: Any, where: Any, having: Any, order: Any) -> Query:
    within = (order.within,) if order and order.within else ()
    select = tuple(dict.fromkeys([*within, *(by or ()), *items]))
    query = Query(select, where or (), having or (), order, bool(distinct), each or (), through or ())
    if by and not query.is_grouped:
        return replace(query, distinct=True)
    return query


def _combination(left: Query, operator: str, right: Query) -> tree.Combination | None:
    return tree.Combination(operator, left, right) if len(left.select) == len(right.select) else None


def _neighbour(position: tree.Position, side: str, conditions: tuple) -> Comparison:
    found = Query((Aggregate("maximum" if side == "after" else "minimum", position),), conditions)
    return Comparison("=", position, Arithmetic("+" if side == "after" else "-", found, Literal(1)))


def _against(left: Any, operator: str, statement: tree.Statement) -> tree.Condition | None:
    """Against several rows, a comparison must hold for all of them."""
    query = tree.leading(statement)
    if len(query.select) > 1 and not isinstance(statement, tree.Summary):
        return None
    if isinstance(statement, tree.Summary) or (query.is_grouped and not query.groups):
        return Comparison(operator, left, statement)
    if operator in ("=", "<>"):
        return tree.Within((left,), statement) if operator == "=" else Not(tree.Within((left,), statement))
    return Comparison(operator, left, tree.Summary("maximum" if ">" in operator else "minimum", statement))


def _rate(condition: Any) -> Share:
    """A flag that is not recorded is neither a yes nor a no."""
    relation = tree.relations_of(condition)[0]
    known = (
        Not(tree.Missing(condition.left))
        if isinstance(condition, tree.Flagged) and condition.left.profile.missing
        else None
    )
    return Share(Aggregate("count", relation, condition), Aggregate("count", relation, known))


def _symbol(written: str) -> tuple[Nonterminal | Terminal, bool]:
    """A symbol of the rules below, and whether it may be left out. $ marks a nonterminal, and ? what is optional."""
    found = _NOTATION.fullmatch(written)
    assert found
    if found["nonterminal"]:
        return Nonterminal(found["nonterminal"]), bool(found["optional"])
    return Pointer(found["pointer"]) if found["pointer"] else Keyword(found["keyword"]), bool(found["optional"])


def _rules() -> list[Rule]:
    rules: list[Rule] = []

    def rule(head: str, bodies: str, action: Callable[..., Any] = lambda first, *_: first, cost: float = 0.0) -> None:
        """Bodies are separated by |. To an action, a keyword means its own spelling."""
        for body in bodies.split("|"):
            symbols, may_lack = zip(*map(_symbol, body.split()))
            optional = frozenset(place for place, may in enumerate(may_lack) if may)
            rules.append(Rule(_symbol(head)[0], symbols, lambda parts: action(*parts), cost, optional))

    def several(head: str, part: str, between: str = "") -> None:
        rule(head, part, lambda one: (one,))
        rule(head, f"{head} {between} {part}", lambda front, *rest: None if rest[-1] in front else (*front, rest[-1]))

    def second(_: Any, value: Any, *__: Any) -> Any:
        return value

    rule("$program", "$statement | $edit")
    rule("$statement", "$query")
    rule("$statement", "$query union $query | $query intersect $query | $query except $query", _combination)
    rule(
        "$statement",
        "$function $nested | count $nested",
        lambda name, of: tree.Summary(_FUNCTIONS.get(name, "count"), of),
    )
    rule("$nested", "( $statement )", second, cost=1.0)
    rule("$query", "distinct? $items $by? $each? $through? $where? $having? $order?", _query)
    rule("$items", "$item")
    rule("$items", "$items $item", lambda front, last: front + last)
    rule("$item", "$key | $formula | $measure", lambda value: (value,))
    rule("$item", "all TABLE", lambda _, relation: tuple(relation.fields))
    rule("$item", "any TABLE", lambda name, relation: (Aggregate(name, relation),))
    rule("$item", "$position", lambda value: (value,))
    rule("$item", "diff $measure | change $measure", lambda name, measure: (Contrast(name, measure),))
    rule(
        "$item",
        "diff $figure | change $figure | diff DATE",
        lambda name, of: (Contrast(name, Aggregate("average", of)),),
    )
    rule("$item", "$nested $sign $nested", lambda a, sign, b: (Arithmetic(sign, a, b),), cost=1.0)
    for head, part in (("by", "$keys"), ("each", "$keys"), ("where", "$conditions"), ("having", "$tests")):
        rule(f"${head}", f"{head} {part}", second)
    rule("$link", "with TABLE | via $column", second)
    several("$through", "$link")
    several("$keys", "$key")

    rule("$column", " | ".join(COLUMNS))
    rule("$position", "row TABLE", lambda _, relation: tree.Position(relation))
    rule("$key", "$column")
    rule("$key", "year YEAR", second)
    rule("$key", "hour TIME | decade YEAR | " + " | ".join(f"{unit} DATE" for unit in _UNITS), tree.Part)
    rule("$stretch", "FROM TO", Stretch)
    several("$stretches", "$stretch")

    rule("$sign", "+ | - | * | /")
    rule("$figure", "NUMBER | YEAR | FLAG")
    rule("$factor", "$figure")
    rule("$factor", "( $formula )", second)
    rule("$product", "$factor | $scaled")
    rule(
        "$scaled",
        "$product * $factor | $product / $factor | $product * $stretch | $product / $stretch",
        lambda a, sign, b: Arithmetic(sign, a, b),
    )
    rule("$formula", "$scaled")
    rule("$formula", "$amount + $product | $amount - $product | DATE - DATE", lambda a, sign, b: Arithmetic(sign, a, b))
    rule("$amount", "$figure | $formula")
    rule("$function", " | ".join(_FUNCTIONS))
    rule("$total", "count TABLE | different $key", Aggregate)
    rule(
        "$total",
        "$function $amount | min DATE | max DATE | min TIME | max TIME | min TEXT | max TEXT",
        lambda name, of: Aggregate(_FUNCTIONS[name], of),
    )
    rule("$measure", "$total")
    rule("$measure", "$total $sign $total", lambda a, sign, b: Arithmetic(sign, a, b))
    rule("$measure", "share $total", lambda _, total: Share(total))
    rule("$measure", "pct $subset", lambda _, condition: _rate(condition))
    rule(
        "$measure", "part $amount $subset", lambda _, of, test: Share(Aggregate("sum", of, test), Aggregate("sum", of))
    )
    rule("$subset", "$condition")
    rule("$subset", "( $conditions )", lambda _, conditions, __: tree.conjunction(conditions))

    rule("$operator", " | ".join(_OPERATORS), lambda sign: _OPERATORS[sign])
    rule("$inequality", "> | < | >= | <=")
    rule("$constant", "zero | one", lambda name: Literal(int(name == "one")))
    rule("$value", "$key | $formula")
    for head, left in (("$condition", "$value"), ("$test", "$measure")):
        rule(head, f"{left} = $stretches | {left} != $stretches", lambda a, sign, b: Stated(_OPERATORS[sign], a, b))
        rule(head, f"{left} $inequality $stretch", lambda a, sign, b: Stated(sign, a, (b,)))
        rule(head, f"{left} between $stretch $stretch", lambda a, sign, *ends: Stated(sign, a, ends))
        rule(
            head,
            f"{left} $operator $constant | {left} $operator {left}",
            lambda a, sign, b: None if a == b else Comparison(sign, a, b),
        )
        rule(head, f"{left} $operator $nested", _against)
    rule("$condition", "FLAG yes | FLAG no", lambda field, truth: tree.Flagged(field, truth == "yes"))
    rule("$match", "has | lacks | starts | ends")
    rule("$condition", "$column $match $stretch", lambda field, how, stretch: Stated(how, field, (stretch,)))
    rule("$condition", "$column missing", lambda field, _: tree.Missing(field))
    rule("$condition", "$column present", lambda field, _: Not(tree.Missing(field)))
    rule(
        "$condition",
        "$key in $nested | $key notin $nested",
        lambda a, how, b: _against(a, "=" if how == "in" else "<>", b),
    )
    rule(
        "$condition",
        "$position after ( $conditions ) | $position before ( $conditions )",
        lambda a, side, _, b, __: _neighbour(a, side, b),
    )
    rule("$condition", "$position $inequality $nested", _against)
    for head, part in (("$conditions", "$condition"), ("$tests", "$test")):
        several(f"{part}-choices", part, "or")
        rule(
            f"{part}-either", f"{part}-choices", lambda parts: parts[0] if len(parts) == 1 else tree.Logic("or", parts)
        )
        several(head, f"{part}-either", "and")

    rule("$rank", "$value | $measure | $position")
    rule("$end", "top | bottom", lambda end: end == "top")
    rule("$way", "sort | sortdown", lambda way: way == "sortdown")
    rule("$within", "within $key", second)
    rule(
        "$order",
        "$end $stretch? $rank $within?",
        lambda down, count, key, within: Order(key, down, count or 1, 0, within),
    )
    rule("$order", "$way $rank", lambda down, key: Order(key, down))

    rule("$change", "$items", lambda items: Edit(select=items))
    rule("$change", "also $items", lambda _, items: Edit(also=items))
    rule("$change", "use $function", lambda _, name: Edit(function=_FUNCTIONS[name]))
    rule("$change", "swap $column $column", lambda _, old, new: None if old is new else Edit(swap=(old, new)))
    rule("$change", "percent | flip", lambda name: Edit(percent=name == "percent", flip=name == "flip"))
    rule("$change", "distinct $items", lambda _, items: Edit(select=items, distinct=True))
    rule("$drop", "drop $column", second)
    rule("$regroup", "$by", lambda keys: (keys, ()))
    rule("$regroup", "alsoby $key", lambda _, key: ((), (key,)))
    rule("$reorder", "$order")
    rule("$reorder", "$end $stretch?", lambda down, count: Order(None, down, count or 1))  # type: ignore[arg-type]
    rule("$reorder", "$way", lambda down: Order(None, down))  # type: ignore[arg-type]
    rule("$edit", "edit $change? $drop? $regroup? $where? $having? $reorder?", _edit)
    return rules


def _edit(_: str, change: Edit | None, drop: Any, groups: Any, where: Any, having: Any, order: Any) -> Edit | None:
    by, also_by = groups or ((), ())
    edit = replace(
        change or Edit(), drop=drop, by=by, also_by=also_by, where=where or (), having=having or (), order=order
    )
    return None if edit == Edit() else edit


class Language:
    def __init__(self) -> None:
        terminals = [WordClass((each,), [each], lambda _: ()) for each in TERMINALS]
        self.table = Table(Grammar(PROGRAM, _rules(), terminals))
        self.categories = CategoryTree(self.table, terminals)
        self.start = self.categories.start((PROGRAM,))
        self._allowed: dict[int, np.ndarray] = {}
        self._forest = lru_cache(KEPT_SHAPES)(lambda shape: Forest(self.table, (PROGRAM,), [(each,) for each in shape]))

    def after(self, category: int, terminal: Terminal) -> int | None:
        return self.categories.follow(category, [NUMBERS[terminal]])

    def allowed(self, category: int) -> np.ndarray:
        """For each terminal, whether it may come next; and last, whether the query may end."""
        if category not in self._allowed:
            self._allowed[category] = allowed = np.zeros(len(TERMINALS) + 1, bool)
            allowed[self.categories.predicted(category)], allowed[-1] = True, self.categories.accepting[category]
        return self._allowed[category]

    def meaning(self, steps: Sequence[Step]) -> tree.Statement | Edit | None:
        return next((each.value for each in self._derivations(steps)), None)

    def constituents(self, steps: Sequence[Step]) -> tuple[Span, ...]:
        """Innermost first."""
        return self._derivations(steps)[0].spans

    def _derivations(self, steps: Sequence[Step]) -> list[Derivation]:
        senses = [[Sense(step.terminal, step.terminal.value if step.value is None else step.value)] for step in steps]
        return self._forest(tuple(step.terminal for step in steps)).derivations(senses)


@cache
def language() -> Language:
    """It names no schema, so one serves the whole process."""
    return Language()
