"""The sub-grammar of one word class: a trie of its spellings or pronunciations, in flat arrays."""

import io
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

END = 255
"""The symbol of a leaf. Leaves sort before their siblings, so a node ends a word just if the next node is a leaf."""
COST_STEP = 0.125
"""Nats. A word's cost is kept in a byte, in these steps."""
Entry = tuple[bytes, int, float]
"""Symbols, the word's number in its class, and a cost."""
_TYPES = tuple(map(np.dtype, ("u1", "i4", "i4", "u1", "u1", "3i4")))
"""Of a trie's arrays."""


class Trie(NamedTuple):
    """Nodes are in depth-first order: a node's first child follows it. Node 0 is the root's first child."""

    symbols: np.ndarray
    siblings: np.ndarray
    """The distance to the next sibling, or 0."""
    words: np.ndarray
    costs: np.ndarray
    """Of a leaf, in COST_STEPs."""
    strings: np.ndarray
    """Every entry's symbols, end to end, so that a part of the class can be compiled without pronouncing it again."""
    entries: np.ndarray
    """[entries, (start in strings, end, leaf)]."""

    def entries_of(self, words: Iterable[int]) -> list[Entry]:
        rows = self.entries[np.isin(self.words[self.entries[:, 2]], list(words))]
        return [
            (self.strings[start:end].tobytes(), int(self.words[leaf]), self.costs[leaf] * COST_STEP)
            for start, end, leaf in rows.tolist()
        ]


def build(entries: Iterable[Entry]) -> Trie:
    ordered = sorted(entries)
    symbols, previous = bytearray(), b""
    path: list[int] = []
    older, younger, leaves = [], [], []
    for string, _, _ in ordered:
        shared = 0
        for a, b in zip(string, previous):
            if a != b:
                break
            shared += 1
        if path:
            older.append(path[shared])
            younger.append(len(symbols))
        path[shared:] = range(len(symbols), len(symbols) + len(string) - shared + 1)
        symbols += string[shared:]
        leaves.append(len(symbols))
        symbols.append(END)
        previous = string
    siblings, words = np.zeros((2, len(symbols)), np.int32)
    costs = np.zeros(len(symbols), np.uint8)
    siblings[older] = np.subtract(younger, older)
    words[leaves] = [word for _, word, _ in ordered]
    costs[leaves] = [min(255, round(cost / COST_STEP)) for _, _, cost in ordered]
    ends = np.cumsum([0, *(len(string) for string, _, _ in ordered)])
    strings = np.frombuffer(b"".join(string for string, _, _ in ordered), np.uint8)
    table = np.stack([ends[:-1], ends[1:], leaves], 1).astype(np.int32)
    return Trie(np.frombuffer(symbols, np.uint8), siblings, words, costs, strings, table)


def to_bytes(tries: Iterable[Trie]) -> bytes:
    """A count, the arrays' sizes, then the arrays, each padded to eight bytes."""
    arrays = [array for trie in tries for array in trie]
    out = io.BytesIO()
    out.write(np.array([len(arrays), *(array.nbytes for array in arrays)], np.int64).tobytes())
    for array in arrays:
        out.write(array.tobytes() + bytes(-array.nbytes % 8))
    return out.getvalue()


def from_bytes(data: memoryview) -> list[Trie]:
    count = int(np.frombuffer(data, np.int64, 1)[0])
    arrays, place = [], 8 * (count + 1)
    for number, size in enumerate(np.frombuffer(data, np.int64, count, 8).tolist()):
        arrays.append(np.frombuffer(data[place : place + size], _TYPES[number % len(_TYPES)]))
        place += size + -size % 8
    return [Trie(*arrays[i : i + len(_TYPES)]) for i in range(0, count, len(_TYPES))]
