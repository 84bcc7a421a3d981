"""The symbols of a grammar. One with no parts is a plain name; the others are tuples, which hash quickly."""

from typing import NamedTuple


class Category(NamedTuple):
    """A category of a clause grammar with its arguments bound, such as `noun(temples)`."""

    name: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.name}({','.join(self.arguments)})"


class Quoted(NamedTuple):
    """Words that stand in a clause's own body, any one of which will do."""

    forms: tuple[str, ...]

    def __str__(self) -> str:
        return f'"{"|".join(self.forms)}"'


class RuleName(NamedTuple):
    """A rule of a JSGF grammar."""

    grammar: str
    name: str

    def __str__(self) -> str:
        return f"<{self.grammar}.{self.name}>"


class Listed(NamedTuple):
    """The alternatives of a JSGF rule or group that are plain words."""

    head: str | RuleName

    def __str__(self) -> str:
        return f"{self.head}:words"


class Nonterminal(NamedTuple):
    """A constituent of the reader's query language, whose keywords may have the same names."""

    name: str


class Front(NamedTuple):
    """The first parts of a long rule, which the parser has split off. It is no constituent."""

    rule: int
    length: int


Symbol = str | Category | Quoted | RuleName | Listed | Nonterminal | Front


def category(name: str, *arguments: object) -> Symbol:
    return Category(name, tuple(map(str, arguments))) if arguments else name


def kind(symbol: Symbol) -> Symbol:
    """The symbol without its arguments."""
    return symbol.name if isinstance(symbol, Category) else symbol
