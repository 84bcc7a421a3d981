"""More training questions from those that there are: with slips, with other words, and under other headers."""

import re
from functools import cache

import inflection

from saywhat.engine.reader import words
from saywhat.engine.reader.index import Index
from saywhat.engine.training.reader import cards
from saywhat.engine.training.reader.cards import Card, Line
from saywhat.engine.training.reader.speaker import Speaker
from saywhat.knowledge.data import english
from saywhat.knowledge.data.vocabulary import Vocabulary

TYPO_SHARE, FILLER_SHARE = 0.06, 0.12
"""Of the questions: those that get a slip, and those that get a word such as "um"."""
MOST_SYNONYMS = 2
"""Different words that are replaced in one question."""
_OPENINGS = (
    "(um |uh |so |ok |hey |okay so |please |can you tell me |could you show me |i'd like to know |i wonder "
    "|quick question, |um, |let's see, )"
)


def roughened(line: Line, speaker: Speaker) -> Line:
    """As it might be typed in haste, or written down from speech."""
    text, label = line.text, line.label
    long = [word for word in text.split() if len(word) > 4 and word.isalpha()]
    if long and speaker.often(TYPO_SHARE):
        word = speaker.choice(long)
        cut = speaker.randrange(1, len(word) - 1)
        typo = (
            word[:cut]
            + speaker.choice([word[cut + 1] + word[cut], word[cut + 1], word[cut] + word[cut : cut + 2]])
            + word[cut + 2 :]
        )
        parts = label.split('"')
        text, label = (
            text.replace(word, typo),
            '"'.join(part.replace(word, typo) if n % 2 else part for n, part in enumerate(parts)),
        )
    if speaker.often(FILLER_SHARE):
        text = (
            speaker.say(_OPENINGS) + text if speaker.often(0.75) else text + speaker.say("( please|, please| thanks)")
        )
    text = text.lower() if speaker.often(0.3) else text[:1].upper() + text[1:] if speaker.often(0.2) else text
    return Line(text, label, line.follows)


def renamed(card: Card, index: Index, speaker: Speaker) -> Index:
    """The same table under other headers, from its card's words."""
    other = Index(index.catalog, Vocabulary(), index.embed)
    for table, relation in zip(card.tables, index.catalog.relations):
        taken = {other.entries[field].label for field in relation.fields}
        for column in table.columns:
            field, names = relation.field_named(column.name), [name for name in column.nouns if name not in taken]
            if field and names and speaker.often(0.4):
                other.entries[field].call(label := english.plain_words(speaker.choice(names)))
                taken.add(label)
        if not card.is_database:
            other.entries[relation].call(
                speaker.choice([*table.nouns, "data", "export", other.entries[relation].label])
            )
    return other


@cache
def _listed(name: str) -> list[str]:
    return (cards.FOLDER / f"{name}.list").read_text(encoding="utf-8").splitlines()


@cache
def _synonyms() -> dict[str, list[str]]:
    return {
        word: others.split(", ") for word, _, others in (line.partition(": ") for line in _listed("synonyms")) if others
    }


def reworded(line: Line, speaker: Speaker) -> Line | None:
    """With synonyms for words that name the query's tables and columns. None if it has no such word."""
    parts = line.label.split('"')
    named = {inflection.singularize(word) for word in english.plain_words(" ".join(parts[::2])).split()}
    values, text = " ".join(parts[1::2]).lower(), line.text
    said = {word: inflection.singularize(word) for word in re.findall("[a-z]+", text.lower()) if word not in values}
    said = {word: one for word, one in said.items() if one in named and one in _synonyms()}
    for word in speaker.sample(list(said), min(len(said), speaker.randint(1, MOST_SYNONYMS))):
        other = speaker.choice(_synonyms()[said[word]])
        text = re.sub(rf"(?i)\b{word}\b", other if word == said[word] else inflection.pluralize(other), text)
    return Line(text, line.label) if said else None


def off_topic(speaker: Speaker) -> Line:
    """A line that is about no table."""
    text = speaker.choice(_listed("offtopic"))
    content = [word for word in words.split(text) if word.text not in words.PLACES] or words.split(text)
    return Line(text, f'unknown "{text[content[0].start : content[-1].end]}"')
