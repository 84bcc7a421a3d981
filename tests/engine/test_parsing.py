"""The GLR parser against Lark's Earley parser, on random grammars."""

import random
from itertools import product

import lark
import pytest

from saywhat.engine.parsing.categories import CategoryTree
from saywhat.engine.parsing.forest import Forest
from saywhat.engine.parsing.table import Table
from saywhat.knowledge.grammar.model import Grammar, Rule, Sense, WordClass

WORDS, HEADS = "abc", "sxy"


def joined(parts):
    return "".join(filter(None, parts))


def random_rules(rng):
    """They may be ambiguous, left-recursive, cyclic or empty."""
    bodies = ((head, tuple(rng.choices(WORDS + HEADS, k=rng.choice([0, 1, 1, 2, 2, 3])))) for head in HEADS * 3)
    return [Rule(head, body, joined) for head, body in dict.fromkeys(bodies)]


def earley(rules):
    def alternatives(head):
        return " | ".join(" ".join(f'"{s}"' if s in WORDS else s for s in r.body) for r in rules if r.head == head)

    parser = lark.Lark("\n".join(f"{head}: {alternatives(head)}" for head in HEADS), start="s", ambiguity="forest")

    def accepts(text):
        try:
            return parser.parse(text) is not None
        except lark.UnexpectedInput:
            return False

    return accepts


@pytest.mark.parametrize("seed", range(40))
def test_accepts_what_an_independent_parser_accepts(seed):
    rules = random_rules(random.Random(seed))
    classes = [WordClass((word,), [word], lambda _: ()) for word in WORDS]
    table, accepts = Table(Grammar("s", rules, classes)), earley(rules)
    tree = CategoryTree(table, classes)
    for text in ("".join(letters) for length in range(1, 5) for letters in product(WORDS, repeat=length)):
        category = tree.follow(tree.start(("s",)), map(WORDS.index, text))
        assert (category is not None and tree.accepting[category]) == accepts(text), text
        derivations = Forest(table, ("s",), [(word,) for word in text]).derivations([[Sense(w, w)] for w in text])
        assert [each.value for each in derivations] == [text] * accepts(text)


def test_a_list_of_words_is_not_taken_for_a_body_that_holds_its_rule(grammar):
    session = grammar("public <s> = call <name> | call <b>; <b> = <name>; <name> = Garcia | Miller;")
    assert [each.slots.get("name") for each in session.ask("call Garcia").candidates] == ["Garcia"] * 2


def test_wild_ambiguity_and_cycles_do_not_hang(grammar):
    session = grammar("public <s> = <s> <s> | <t> | go; <t> = <s> | <NULL> | <t> <t> <t>;")
    assert session.ask("go " * 25).heard == ("go " * 25).strip()


def test_a_long_right_recursive_list_is_parsed(grammar):
    assert grammar("public <s> = go [<s>];").ask("go " * 300).slots["s"].split() == ["go"] * 300
