"""Plain-text drawings of trees."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Node = TypeVar("Node")
Words = tuple[str, ...]


def branches(node: Node, below: Callable[[Node], Sequence[Node]], indent: str = "") -> Iterator[tuple[str, Node]]:
    """Every node under `node`, each with the guide lines that lead to it."""
    children = below(node)
    for place, child in enumerate(children, 1):
        last = place == len(children)
        yield indent + ("└ " if last else "├ "), child
        yield from branches(child, below, indent + ("  " if last else "│ "))


def word_tree(sentences: Sequence[Words]) -> Iterator[tuple[str, Words]]:
    """Sentences with their common beginnings shared: each line's text, and the words from the root to its end."""

    def below(node: tuple[int, Words]) -> list[tuple[int, Words]]:
        start, groups = len(node[1]), dict[str, list[Words]]()
        for words in sentences:
            if words[:start] == node[1] and len(words) > start:
                groups.setdefault(words[start], []).append(words)
        shared = [
            next((i for i, column in enumerate(zip(*g)) if len(set(column)) > 1), min(map(len, g)))
            for g in groups.values()
        ]
        return [(start, group[0][:length]) for group, length in zip(groups.values(), shared)]

    root: tuple[int, Words] = (0, ())
    for guide, (start, words) in branches(root, below):
        yield guide + " ".join(words[start:]), words
