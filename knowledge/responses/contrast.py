"""Say how several readings of one question differ, without the beginning that they share."""

from collections.abc import Sequence

_OPENERS = frozenset("the where and or by with of for in among".split())
"""Words at which a label may begin, and still read as a phrase."""
SHORT = 48
"""Characters. Descriptions up to this long are shown whole."""
FEWEST_SHARED = 3
"""Words. A shorter beginning is not worth leaving out."""


def contrasted(descriptions: Sequence[str]) -> list[str]:
    """Each with an ellipsis in place of the beginning that all have in common."""
    if len(descriptions) < 2 or max(map(len, descriptions)) <= SHORT:
        return list(descriptions)
    split = [description.split(" ") for description in descriptions]
    shortest = min(map(len, split))
    front = next((n for n in range(shortest) if len({words[n] for words in split}) > 1), shortest - 1)
    while front and (split[0][front] not in _OPENERS or len({words[front] for words in split}) > 1):
        front -= 1
    return [" ".join(["…", *words[front:]]) for words in split] if front >= FEWEST_SHARED else list(descriptions)
