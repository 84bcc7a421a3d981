"""Say how several readings of one question differ, and nothing that they share."""

from collections.abc import Sequence

_OPENERS = frozenset("the where and or by with of for in among".split())
"""Words at which a label may begin, or before which it may end, and still read as a phrase."""
SHORT = 48
"""Characters. Descriptions up to this long are shown whole."""


def contrasted(descriptions: Sequence[str]) -> list[str]:
    """Each with an ellipsis in place of the beginning and the end that all have in common."""
    if len(descriptions) < 2 or max(map(len, descriptions)) <= SHORT:
        return list(descriptions)
    split = [description.split(" ") for description in descriptions]
    shortest = min(map(len, split))
    front = next((n for n in range(shortest) if len({words[n] for words in split}) > 1), shortest - 1)
    back = next(
        (n for n in range(shortest - front) if len({words[-1 - n] for words in split}) > 1), shortest - front - 1
    )
    while front and (split[0][front] not in _OPENERS or len({words[front] for words in split}) > 1):
        front -= 1
    while back and split[0][-back] not in _OPENERS - {"the", "of", "in", "or"}:
        back -= 1
    front, back = (count if count > 2 else 0 for count in (front, back))
    return ["… " * bool(front) + " ".join(words[front : len(words) - back]) + " …" * bool(back) for words in split]
