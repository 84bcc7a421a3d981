"""Show how the last sentence was understood, and what there is to ask about."""

from difflib import SequenceMatcher

from saywhat.engine import SaywhatError, Session
from saywhat.engine.dialogue.reply import shown
from saywhat.engine.parsing.table import ACCEPT
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.readings import Reading
from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.grammar import questions
from saywhat.knowledge.grammar.model import Role
from saywhat.knowledge.grammar.symbols import Front, Quoted, Symbol
from saywhat.knowledge.responses.sheet import Sheet
from saywhat.knowledge.sounds import phonemes, spelling
from saywhat.repl import drawing


def last_reading(session: Session) -> Reading:
    if not (reading := session.conversation.current):
        raise SaywhatError("No sentence has been understood yet.")
    return reading


def _last_parse(session: Session) -> Parse:
    if not isinstance(reading := last_reading(session), Parse):
        raise SaywhatError("The last sentence was not read by the grammar. /meaning shows what it came to.")
    return reading


def schema_of(session: Session) -> Schema:
    if not session.domain.schema:
        raise SaywhatError("That command is for data; this session has a grammar.")
    return session.domain.schema


def _names(token: Token, symbols: bytes) -> list[str]:
    return list(symbols.decode(errors="replace")) if token.evidence.alphabet == "letters" else phonemes.decode(symbols)


def _expected(session: Session, token: Token) -> list[str]:
    """The form of the word that is nearest to what was heard or typed."""
    recogniser, found = session.conversation.recogniser, _names(token, token.symbols)
    if token.role > Role.CARRIER:
        return found
    forms = recogniser.lexicon(token.evidence.alphabet).tries[token.terminal].entries_of([token.word])
    plain = {"i0": "i", "u0": "u", "ng": "g"}
    named = [[plain.get(name, name) for name in _names(token, form) if name != "_"] for form, _, _ in forms]
    return max(named, key=lambda names: SequenceMatcher(None, found, names).ratio(), default=found)


def _is_constituent(symbol: Symbol) -> bool:
    return symbol != ACCEPT and not isinstance(symbol, Quoted | Front)


def tree(session: Session) -> str:
    """The category level, with the words under it and their phonemes beside them."""
    reading = _last_parse(session)
    spans = [span for span in dict.fromkeys(reversed(reading.spans)) if _is_constituent(span[0])]
    pronouncer = session.conversation.recogniser.lexicon("letters").pronouncer

    def below(node: tuple[int, int, int]) -> list[tuple[int, int, int]]:
        number, start, end = node
        children = []
        while number < len(spans) and start < end:
            inner = [
                (-stop, n) for n, (_, begin, stop) in enumerate(spans) if n > number and begin == start and stop <= end
            ]
            stop, child = min(inner, default=(-start - 1, len(spans)))
            children.append((child, start, -stop))
            start = -stop
        return children

    lines = []
    for guide, (number, start, _) in drawing.branches((-1, 0, len(reading.tokens)), below):
        token = reading.tokens[start]
        if number < len(spans):
            lines.append(f"{guide}{spans[number][0]}")
        elif token.evidence.alphabet == "phonemes" or token.is_gap:
            lines.append(f'{guide}"{token.text}"  /{" ".join(_expected(session, token))}/')
        else:
            sounds = pronouncer(token.word_class.readings.get(token.word, [token.text])[0])[:1]
            lines.append(f'{guide}"{token.text}"' + "".join(f"  /{' '.join(phonemes.decode(s))}/" for s, _ in sounds))
    return "\n".join(lines)


def why(session: Session) -> str:
    reading, lines = _last_parse(session), []
    for token in reading.tokens:
        found, join = _names(token, token.symbols), ("" if token.evidence.alphabet == "letters" else " ").join
        expected, edits = _expected(session, token), []
        if token.replaces:
            lines.append(f'"{" ".join(old.text for old in token.replaces)}" was taken back.')
        for kind, a, b, c, d in SequenceMatcher(None, found, expected).get_opcodes():
            was, wanted = join(found[a:b]), join(expected[c:d])
            edits += {
                "replace": [f"read {was} as {wanted}"],
                "delete": [f"dropped {was}"],
                "insert": [f"supplied {wanted}"],
            }.get(kind, [])
        if token.is_gap:
            lines.append(f"{token.text} stands for {join(found) or 'something left out'}, which fits no word here.")
        elif edits and not (token.typed and spelling.spell(token.typed, "ja") == spelling.spell(token.text, "ja")):
            lines.append(f'"{token.text}": {", ".join(edits)} (cost {token.cost:.1f}).')
    lines = lines or ["Nothing needed correcting."]
    for rival in session.conversation.ranked[:5]:
        note = "" if rival.consistent else "  (not in the data)"
        lines.append(f"{rival.probability:6.1%}  {shown(rival.words, session.conversation.say)}{note}")
    return "\n".join(lines)


def concepts(session: Session) -> str:
    lines = []
    for name, root in questions.concept_trees(schema_of(session)).items():
        lines.append(f"{name}: {', '.join(root.marks)}".rstrip(": "))
        for guide, concept in drawing.branches(root, lambda concept: concept.below):
            members = sorted(map(str, concept.members))
            listed = "" if concept.below else f" = {', '.join(members[:3])}{', …' * (len(members) > 3)}"
            lines.append(f"{guide}{', '.join(concept.marks)}{listed}")
    return "\n".join(lines)


def schema(session: Session) -> Sheet:
    if not session.domain.schema:
        return Sheet(["slot"], [[name] for name in session.domain.slots.names()], [False])
    cells = []
    for table in session.domain.schema.tables:
        rows = [
            [
                column.label,
                "name" if column is table.title else f"{column.kind} {column.unit}".strip(),
                str(example)[:30],
            ]
            for column in table.visible
            for example in column.examples[:1] or [""]
        ]
        rows += [[link.label, "link", f"→ {link.target.name}"] for link in table.links if link.forward]
        for column, field in ((column, column.fields[0]) for column in table.visible):
            rows += [[column.label, f"{field.odd[0]:,} not read", field.odd[1][:30]]] if field.odd[0] else []
            rows += [[column.label, f"not added up: {field.unsummable}", ""]] if field.unsummable else []
        aside = [each for each in session.domain.schema.database.set_aside if each.table == table.name]
        rows += [[f"line {each.line}", f"left out: {each.why}", each.text[:30]] for each in aside]
        cells += [["" if place else table.name, *row] for place, row in enumerate(rows)]
    return Sheet(["table", "column", "kind", "example"], cells, [False] * 4)
