"""Read one file of the JSpeech Grammar Format 1.0 into a syntax tree."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from saywhat.knowledge import files, limits
from saywhat.knowledge.errors import GrammarError

_TOKEN = re.compile(
    r"""(?P<space>\s+|//[^\n]*|/\*.*?\*/)|(?P<rule><[^<>\s]+>)|(?P<weight>/[^/*\n]*/)|(?P<tag>\{(?:\\.|[^\\}])*+\})"""
    r"""|(?P<quoted>"(?:\\.|[^\\"\n])*+")|(?P<mark>[;=|*+()\[\]])|(?P<word>[^\s;=|*+<>()\[\]{}/"]+)|(?P<stray>.)""",
    re.S,
)
_UNCLOSED = {"<": "a rule name closed by >", "{": "a tag closed by }", '"': "a closing quote", "/": "a closing / or */"}


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Expansion(NamedTuple):
    """`kind` is words, rule, sequence, alternatives, optional, repeat or tag."""

    kind: str
    text: str = ""
    parts: tuple["Expansion", ...] = ()
    weights: tuple[float, ...] = ()
    line: int = 0


@dataclass
class JsgfFile:
    path: Path
    name: str = ""
    locale: str = ""
    imports: list[Token] = field(default_factory=list)
    rules: dict[str, Expansion] = field(default_factory=dict)
    public: list[str] = field(default_factory=list)


def read(path: Path) -> JsgfFile:
    data = files.read_bytes(path, limits.GRAMMAR_BYTES)
    declared = re.match(rb"#JSGF +\S+ +([\w-]+)", data)
    return parse(files.decode(data, path, declared[1].decode() if declared else None), path)


def parse(text: str, path: Path) -> JsgfFile:
    return _Parser(text, path).file()


def _unescaped(token: Token) -> str:
    return re.sub(r"\\(.)", r"\1", token.text[1:-1]).strip()


class _Parser:
    def __init__(self, text: str, path: Path) -> None:
        self.path, self.tokens, line = path, [], 1
        for match in _TOKEN.finditer(text):
            if match.lastgroup == "stray":
                raise GrammarError(path, line, _UNCLOSED.get(match[0], "a word or a rule name"), repr(match[0]))
            if match.lastgroup != "space":
                self.tokens.append(
                    Token(match[0] if match.lastgroup == "mark" else str(match.lastgroup), match[0], line)
                )
            line += match[0].count("\n")
        self.tokens.append(Token("end", "", self.tokens[-1].line if self.tokens else 1))
        self.tokens.reverse()

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def fail(self, expected: str) -> GrammarError:
        found = repr(self.next.text) if self.next.text else "the end of the file"
        return GrammarError(self.path, self.next.line, expected, found)

    def take(self, kind: str, expected: str = "") -> Token:
        if self.next.kind != kind:
            raise self.fail(expected or f"'{kind}'")
        return self.tokens.pop()

    def skip(self, text: str) -> bool:
        return self.next.text == text and bool(self.tokens.pop())

    def file(self) -> JsgfFile:
        result = JsgfFile(self.path, self.path.stem)
        if self.skip("#JSGF"):
            header = [self.take("word", "a version such as V1.0").text]
            while self.next.kind == "word" and len(header) < 3 and self.next.text != "grammar":
                header.append(self.tokens.pop().text)
            result.locale = header[2] if len(header) == 3 else ""
            self.take(";")
        if self.skip("grammar"):
            result.name = self.take("word", "the grammar's name").text
            self.take(";")
        while self.skip("import"):
            result.imports.append(self.take("rule", "<grammar.rule> or <grammar.*>"))
            self.take(";")
        while self.next.kind != "end" or not result.rules:
            public = self.skip("public")
            if self.next.text in ("<NULL>", "<VOID>") or self.next.text[1:-1] in result.rules:
                raise self.fail("a rule name that is not yet taken")
            name = self.take("rule", "a rule definition such as <name> = words;").text[1:-1]
            self.take("=")
            result.rules[name] = self.alternatives(0)
            self.take(";", "';' at the end of the rule")
            result.public += [name] * public
        return result

    def alternatives(self, depth: int) -> Expansion:
        if depth > limits.GRAMMAR_NESTING:
            raise self.fail(f"at most {limits.GRAMMAR_NESTING} levels of brackets")
        weighted, parts, weights = self.next.kind == "weight", [], []
        while True:
            if weighted:
                weights.append(self.weight())
            parts.append(self.sequence(depth))
            if not self.skip("|"):
                break
        if weighted and not any(weights):
            raise self.fail("at least one weight above zero")
        return Expansion("alternatives", parts=tuple(parts), weights=tuple(weights or [1.0] * len(parts)))

    def weight(self) -> float:
        try:
            weight = float(self.next.text.strip("/ ").rstrip("fF")) if self.next.kind == "weight" else -1
        except ValueError:
            weight = -1
        if not 0 <= weight < math.inf:
            raise self.fail("a weight such as /2.5/ on every alternative")
        self.tokens.pop()
        return weight

    def sequence(self, depth: int) -> Expansion:
        parts = [self.item(depth)]
        while self.next.kind in ("word", "quoted", "rule", "(", "["):
            part = self.item(depth)
            if part.kind == parts[-1].kind == "words" and parts[-1].text.count(" ") < 8:
                part = Expansion("words", f"{parts.pop().text} {part.text}")
            parts.append(part)
        return parts[0] if len(parts) == 1 else Expansion("sequence", parts=tuple(parts))

    def item(self, depth: int) -> Expansion:
        if self.next.kind not in ("word", "quoted", "rule", "(", "[") or self.next.text == '""':
            raise self.fail("a word, a <rule>, '(' or '['")
        token = self.tokens.pop()
        if token.kind in ("(", "["):
            item = self.alternatives(depth + 1)
            self.take(")" if token.kind == "(" else "]")
            item = item if token.kind == "(" else Expansion("optional", parts=(item,))
        elif token.kind == "rule":
            item = Expansion("rule", token.text[1:-1], line=token.line)
        else:
            item = Expansion("words", token.text if token.kind == "word" else _unescaped(token))
        while self.next.kind in ("*", "+", "tag"):
            if (depth := depth + 1) > limits.GRAMMAR_NESTING:
                raise self.fail(f"at most {limits.GRAMMAR_NESTING} levels of repeats and tags")
            mark = self.tokens.pop()
            item = (
                Expansion("tag", _unescaped(mark), (item,)) if mark.kind == "tag" else Expansion("repeat", "", (item,))
            )
            item = Expansion("optional", parts=(item,)) if mark.kind == "*" else item
        return item
