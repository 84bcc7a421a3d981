"""Learned words, as the reader uses them. None needs any training."""

from collections.abc import Iterable

from saywhat.engine.reader import words
from saywhat.engine.reader.index import Entry, Index
from saywhat.engine.reader.line import Line
from saywhat.engine.reader.values import Key, stems
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.learned import LearnedWord


class Taught:
    """A word for a column or a table becomes one more name of it. Any other is replaced by what it means, which
    may be nothing."""

    def __init__(self, index: Index, learned: Iterable[LearnedWord] = ()) -> None:
        self.index, self.learned = index, tuple(learned)
        self.names: dict[Key, list[Entry]] = {}
        self.phrases: dict[Key, str] = {}
        self.members = {(word.member_of, words.key(word.text)) for word in self.learned if word.member_of}
        aliases: dict[Entry, list[str]] = {}
        for word in (word for word in self.learned if not word.member_of and words.key(word.text)):
            if entries := index.named(word.means) if word.means else []:
                self.names[stems(words.key(word.text))] = entries
            else:
                self.phrases[words.key(word.text)] = word.means
            for entry in entries:
                aliases.setdefault(entry, []).append(word.text)
        index.teach(aliases)

    def rewritten(self, line: Line) -> Line:
        """The longest phrases first. What a phrase means is not looked at again."""
        split, taken, changes = words.split(line.text), set[int](), []
        said = tuple(word.text for word in split)
        for phrase in sorted(self.phrases, key=len, reverse=True):
            for first in range(len(said) + 1 - len(phrase)):
                places = range(first, first + len(phrase))
                if said[first : places.stop] in (phrase, (*phrase[:-1], f"{phrase[-1]}s")) and taken.isdisjoint(places):
                    taken.update(places)
                    changes.append((split[first].start, split[places[-1]].end, self.phrases[phrase]))
        for change in sorted(changes, reverse=True):
            line = line.replaced(*change)
        return line

    def wanted(self, text: str) -> list[list[Entry]]:
        """For each taught name in the text, the columns that it stands for."""
        said = stems(words.key(text))
        return [
            entries
            for name, entries in self.names.items()
            if any(said[first : first + len(name)] == name for first in range(len(said)))
            if all(isinstance(entry.part, Field) for entry in entries)
        ]

    def is_member(self, field: Field, text: str) -> bool:
        """Whether it was taught as a new value, which no row has."""
        return any(key == words.key(text) and owner.startswith(f"{field.relation}.") for owner, key in self.members)
