"""The grammar of questions about one schema: a language's clauses, the schema's constraints, and its words."""

from functools import cache
from pathlib import Path
from typing import Any

from saywhat.knowledge.data.schema import ORDERED, Schema, Table
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.grammar import concepts, dcg
from saywhat.knowledge.grammar.grounding import Grounder
from saywhat.knowledge.grammar.model import Grammar, Role, Sense, WordClass
from saywhat.knowledge.grammar.schema_words import SchemaWords, column_words, has_many_names
from saywhat.knowledge.grammar.sharing import word_classes
from saywhat.knowledge.grammar.symbols import Category, category
from saywhat.knowledge.meaning.semantics import Semantics

FILES = {"en": "english.dcg", "ja": "japanese.dcg"}
VALUES = ("name", "value")
"""The categories of the data's own values."""
AKIN_TABLES = 6
"""The most tables that one table's records may be compared with."""
AKIN_SHARE = 0.4
"""Of its columns, that such a table must have too."""


@cache
def clauses(language: str) -> dcg.ClauseGrammar:
    return dcg.parse(Path(__file__).with_name(FILES[language]).read_text(encoding="utf-8"), FILES[language])


def _akin(table: Table, schema: Schema) -> list[Table]:
    """The tables that hold the same sort of thing, judged by their columns."""
    own = {column.name for column in table.visible}
    shared = {other: len(own & {column.name for column in other.visible}) for other in schema.tables}
    alike = [other for other in schema.tables if other is table or shared[other] >= max(2, AKIN_SHARE * len(own))]
    return sorted(alike, key=lambda other: (other is not table, -shared[other]))[:AKIN_TABLES]


def constraints(schema: Schema) -> dict[str, list[tuple]]:
    columns, links = schema.columns, [link for table in schema.tables for link in table.links]
    direct = [link for link in links if link is link.source.link_to(link.target)]
    return {
        "has": [(column.table, column) for column in columns],
        "kind": [(column, column.kind) for column in columns if column.kind in ORDERED],
        "ordered": [(column,) for column in columns if column.kind in ORDERED],
        "textual": [(column,) for column in columns if column.values and column is not column.table.title],
        "few": [(table,) for table in schema.tables if not has_many_names(table)],
        "many": [(table,) for table in schema.tables if has_many_names(table)],
        "coded": [(column,) for column in columns if column.kind == "code"],
        # The column that a bare amount is about: "is it under 500 yen?"
        "sole": [(column,) for column in columns if "how much" in column_words(column, "asks")],
        # The column that a bare date is about: "the orders in 2020".
        "dated": [
            (dates[0],)
            for table in schema.tables
            if len(dates := [c for c in table.visible if c.kind in ("date", "year")]) == 1
        ],
        "beneath": [
            (table, other) for table in schema.tables for other in schema.tables if len(table.path_to(other)) > 1
        ],
        "linked": [(link.source, link.target) for link in links],
        "direct": [(link.source, link.target) for link in direct],
        "inside": [(link.source, link.target) for link in direct if link.forward or len(link.hops) > 1],
        "akin": [(table, other) for table in schema.tables for other in _akin(table, schema)],
    }


def build(
    schema: Schema,
    vocabulary: Vocabulary,
    language: str,
    semantics: Semantics,
    hierarchy: bool = True,
    constrained: bool = True,
) -> Grammar:
    """Without `hierarchy`, every column and every sense of a word stands alone. Without `constrained`, the grammar
    is its bare skeleton, which serves only to measure what the constraints are worth."""
    relations = constraints(schema)
    concept: dict[Any, Any] = {}
    for domain in (schema.tables, schema.columns, ORDERED):
        if not constrained:
            concept |= dict.fromkeys(domain, domain[0] if domain else None)
        elif hierarchy and domain is not ORDERED:
            # A column's values are its own, and an action may name the sole column, so these are never merged.
            alone = [(column, column) for (column,) in relations["textual"] + relations["sole"] + relations["dated"]]
            concept |= concepts.lowest(domain, relations | {"itself": alone})
        else:
            concept |= {member: member for member in domain}
    tables, columns = schema.tables, schema.columns
    grounder = Grounder({"T": tables, "U": tables, "A": columns, "B": columns, "K": ORDERED}, relations, concept)
    source, words = clauses(language), SchemaWords(schema, vocabulary, language, grounder.symbol)
    rules, askable = grounder.rules(source, semantics), grounder.askable(source)
    absent = {category("quantity", kind) for kind in set(ORDERED) - {column.kind for column in columns}}
    askable = {symbol: cost for symbol, cost in askable.items() if symbol not in absent}
    numeral = WordClass(("numeral",), ["0"], lambda _: [Sense("numeral", "0")], Role.NUMERAL)
    classes = [*word_classes([*source.words, *words.words], hierarchy), *words.large, numeral]
    return Grammar("sentence", rules, classes, language, askable, concept)


def concept_trees(schema: Schema, grammar: Grammar) -> dict[str, concepts.Concept]:
    """The hierarchy of each domain as the grammar has it. The lowest concepts are those that its rules are instantiated
    on. An upper concept is what one word class stands for, and is marked with that class's words."""
    trees = {}
    for title, domain in (("records", schema.tables), ("attributes", schema.columns)):
        lowest: dict[str, frozenset] = {}
        for member in domain:
            name = str(grammar.concepts[member])
            lowest[name] = lowest.get(name, frozenset()) | {member}
        blocks: dict[frozenset, list[str]] = {members: [] for members in lowest.values()}
        for terminal in grammar.classes:
            categories = [each for each in terminal.symbols if isinstance(each, Category) and each.name not in VALUES]
            named = {each.arguments[0] for each in categories if len(each.arguments) == 1} & lowest.keys()
            if named:
                members = frozenset().union(*(lowest[name] for name in named))
                blocks.setdefault(members, []).extend(f"“{text}”" for text in terminal.texts)
        trees[title] = concepts.hierarchy(
            domain, {block: list(dict.fromkeys(marks)) for block, marks in blocks.items()}
        )
    return trees
