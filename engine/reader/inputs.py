"""The arrays that the network is given, and the numbering of what it gives back."""

from typing import NamedTuple

import numpy as np

from saywhat.engine.reader import links, words
from saywhat.engine.reader.links import Linked
from saywhat.engine.reader.terminals import KEYWORDS, NUMBERS, TERMINALS, Pointer, Step, terminal_of
from saywhat.knowledge.queries import tree

END = len(KEYWORDS)
"""The action that ends a query, and the one that the decoder starts from. The keywords come before it. After it come
the entries, then each word as the first of a value, and then each as the last."""
LONGEST_STRETCH = 14
"""Words of one value."""


class Inputs(NamedTuple):
    in_context: np.ndarray
    """[words, 2 * WIDTH]."""
    alone: np.ndarray
    """[words, WIDTH]."""
    basic: np.ndarray
    """[words]: the place among the basic words, or 0."""
    word_facts: np.ndarray
    labels: np.ndarray
    """[entries, WIDTH]."""
    gists: np.ndarray
    entry_facts: np.ndarray
    links: np.ndarray
    pairs: np.ndarray


def inputs(linked: Linked, alone: np.ndarray, in_context: np.ndarray, last: tree.Statement | None) -> Inputs:
    entries, index = linked.entries, linked.index
    return Inputs(
        in_context.reshape(len(alone), -1),
        alone,
        np.array([words.PLACES.get(word.text, 0) for word in linked.words], np.int64),
        links.word_facts(linked.words),
        index.labels[[index.places[entry] for entry in entries]],
        np.array([entry.gist for entry in entries]),
        np.hstack([[entry.facts for entry in entries], links.context_facts(entries, last)]),
        np.ascontiguousarray(linked.links),
        links.pair_facts(entries, index),
    )


def actions(linked: Linked) -> list[Step | None]:
    """What each of the network's outputs stands for. None is the end."""
    pointers = [Step(terminal_of(entry.part), entry.part) for entry in linked.entries]
    ends = [Step(side, place) for side in (Pointer.FROM, Pointer.TO) for place in range(len(linked.words))]
    return [*map(Step, KEYWORDS), None, *pointers, *ends]


def terminal_numbers(steps: list[Step | None]) -> np.ndarray:
    """Each action's terminal. The end has the number after the last."""
    return np.array([NUMBERS[step.terminal] if step else len(TERMINALS) for step in steps])
