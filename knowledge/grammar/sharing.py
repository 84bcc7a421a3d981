"""Group words into the terminals of the search."""

from collections.abc import Iterable

from saywhat.knowledge.grammar.model import Role, Sense, Word, WordClass
from saywhat.knowledge.grammar.symbols import Symbol


def word_classes(words: Iterable[Word], share: bool = True, charged: bool = True) -> list[WordClass]:
    """With `share`, a word is one terminal for all its senses: the upper concept that covers them.

    "Fee" is then matched once, and leads to one node of the category tree, however many tables have a fee.
    Unless `charged`, the search knows nothing of the senses' costs, and only the ranking does.
    """
    entries: dict[tuple[str, Symbol], list[Word]] = {}
    for word in words:
        entries.setdefault((word.text, "" if share else word.sense.symbol), []).append(word)
    groups: dict[tuple[tuple[Symbol, ...], bool], list[list[Word]]] = {}
    for senses in entries.values():
        symbols = tuple(sorted({word.sense.symbol for word in senses}, key=str))
        groups.setdefault((symbols, all(word.carrier for word in senses)), []).append(senses)
    return [_word_class(symbols, carrier, members, charged) for (symbols, carrier), members in groups.items()]


def _word_class(symbols: tuple[Symbol, ...], carrier: bool, members: list[list[Word]], charged: bool) -> WordClass:
    costs = {i: cost for i, each in enumerate(members) if charged and (cost := min(word.sense.cost for word in each))}

    def senses(i: int) -> list[Sense]:
        """The search has already charged for the cheapest sense."""
        return [word.sense._replace(cost=word.sense.cost - costs.get(i, 0)) for word in members[i]]

    readings = {
        i: sorted({word.reading or word.text for word in member})
        for i, member in enumerate(members)
        if any(word.reading for word in member)
    }
    texts = [member[0].text for member in members]
    return WordClass(symbols, texts, senses, Role.CARRIER if carrier else Role.KEYWORD, readings, costs)
