"""Show how the last sentence was understood, and what there is to ask about."""

from collections.abc import Iterator

from saywhat.engine import SaywhatError, Session
from saywhat.engine.dialogue.reply import shown
from saywhat.engine.parsing.table import ACCEPT
from saywhat.engine.understanding import ranking
from saywhat.engine.understanding.corrections import corrections, matched_form
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.reads import Read
from saywhat.knowledge.data.schema import Schema, Table
from saywhat.knowledge.grammar import questions
from saywhat.knowledge.grammar.symbols import Front, Quoted, Symbol
from saywhat.knowledge.sounds import phonemes
from saywhat.repl import drawing, reader_views

LISTED = 3
"""Words, or members, shown for one concept."""
QUERIES = 3
"""Rivals shown where the reader took part. Each takes several lines."""
EXAMPLE_CHARACTERS = 30
"""Shown of a cell in /schema."""
FAINT = 0.0005
"""A rival that is less probable would be shown as 0.0%, and is left out."""


def last_reading(session: Session) -> Reading:
    if not (reading := session.conversation.current):
        raise SaywhatError("No sentence has been understood yet.")
    return reading


def schema_of(session: Session) -> Schema:
    if not session.domain.schema:
        raise SaywhatError("That command is for data; this session has a grammar.")
    return session.domain.schema


def _names(token: Token, symbols: bytes) -> list[str]:
    return list(symbols.decode(errors="replace")) if token.evidence.alphabet == "letters" else phonemes.decode(symbols)


def _is_constituent(symbol: Symbol) -> bool:
    return symbol != ACCEPT and not isinstance(symbol, Quoted | Front)


def tree(session: Session) -> str:
    """The category level, with the words under it and their phonemes beside them."""
    if isinstance(reading := last_reading(session), Read):
        return "\n".join(reader_views.edited(reading, session.domain.responder.described) + reader_views.tree(reading))
    assert isinstance(reading, Parse)
    spans = [span for span in dict.fromkeys(reversed(reading.spans)) if _is_constituent(span[0])]
    pronouncer = session.conversation.recogniser.lexicon("letters").pronouncer
    lines = []
    for guide, symbol, start in drawing.constituents(spans, len(reading.tokens)):
        token = reading.tokens[start]
        if symbol:
            lines.append(f"{guide}{symbol}")
        elif token.is_gap or (token.evidence.alphabet == "phonemes" and matched_form(token)):
            lines.append(f'{guide}"{token.text}"  /{" ".join(_names(token, matched_form(token) or token.symbols))}/')
        else:
            sounds = pronouncer(token.word_class.readings.get(token.word, [token.text])[0])[:1]
            lines.append(f'{guide}"{token.text}"' + "".join(f"  /{' '.join(phonemes.decode(s))}/" for s, _ in sounds))
    return "\n".join(lines)


def _corrected(token: Token) -> Iterator[str]:
    def written(symbols: bytes) -> str:
        return ("" if token.evidence.alphabet == "letters" else " ").join(_names(token, symbols))

    if token.replaces:
        yield f'"{" ".join(old.text for old in token.replaces)}" was taken back.'
    edits = [
        f"read {was} as {wanted}" if was and wanted else f"dropped {was}" if was else f"supplied {wanted}"
        for was, wanted in (map(written, each) for each in corrections(token))
    ]
    if token.is_gap:
        yield f"{token.text} stands for {written(token.symbols) or 'something left out'}, which fits no word here."
    elif edits:
        yield f'"{token.text}": {", ".join(edits)} (cost {token.cost:.1f}).'


def why(session: Session) -> str:
    """The search's corrections, then each close reading with what its features cost it."""
    conversation, ranked, lines = session.conversation, session.conversation.ranked, []
    is_unfit = not ranked[0].fits if ranked else conversation.current is not None
    is_rejected = is_unfit and conversation.current not in conversation.offered  # `current` is then an older one.
    reading = None if is_rejected else last_reading(session)
    if is_rejected:
        lines = ["No reading was near enough to the last sentence."]
    elif isinstance(reading, Parse):
        lines = [line for token in reading.tokens for line in _corrected(token)] or ["Nothing needed correcting."]
    elif isinstance(reading, Read):
        lines = reader_views.edited(reading, session.domain.responder.described) + reader_views.alignment(reading)
    most = QUERIES if any(isinstance(each, Read) for each in ranked) else ranking.CANDIDATES
    listed = [each for n, each in enumerate(ranked) if each is reading or (n < most and each.probability >= FAINT)]
    for rival in listed or ranked[:1]:
        first, *rest = _rival(session, rival)
        lines += [f"{rival.probability:6.1%}  {first}", *(f"{'':8}{line}" for line in rest)]
    if listed and (left := 1 - sum(each.probability for each in listed)) >= FAINT:
        lines.append(f"{left:6.1%}  something else")
    return "\n".join(lines)


def _rival(session: Session, rival: Reading) -> Iterator[str]:
    """The reader's readings of a typed line all have its words, so they are told apart by their queries."""
    read = next((each for each in (rival, *rival.twins) if isinstance(each, Read)), None)
    if rival is not read or rival.modality != "typed":
        yield shown(rival.words, session.conversation.say) + "  (not in the data)" * (not rival.consistent)
    if read:
        yield session.domain.responder.described(read.value)
        yield f"query: {reader_views.query(read)}"
    weights = session.workspace.weights
    costs = {name: round(weights.total(rival.modality, {name: value}), 1) for name, value in rival.features.items()}
    if charged := ", ".join(f"{name} {cost}" for name, cost in costs.items() if cost):
        yield f"costs: {charged}"


def concepts(session: Session) -> str:
    """Each leaf is one lowest concept. Above them are the upper concepts for which the search has one word class."""
    lines = []
    for name, root in questions.concept_trees(schema_of(session), session.conversation.recogniser.grammar).items():
        lines.append(f"{name}: {_some(root.marks)}".rstrip(": "))
        for guide, concept in drawing.branches(root, lambda concept: concept.below):
            members = "" if concept.below else _some(sorted(map(str, concept.members)))
            lines.append(guide + " = ".join(filter(None, [_some(concept.marks), members])))
    return "\n".join(lines)


def _some(names: list[str]) -> str:
    return ", ".join(names[:LISTED]) + ", …" * (len(names) > LISTED)


def columns(schema: Schema, table: Table) -> list[list[str]]:
    """Rows of /schema: the columns and the links, and then what could not be read or was left out."""
    rows = [
        [column.label, "name" if column is table.title else f"{column.kind} {column.unit}".strip(), str(example)]
        for column in table.visible
        for example in column.examples[:1] or [""]
    ]
    notes = []
    for column, field in ((column, column.fields[0]) for column in table.visible):
        notes += [[column.label, f"{field.odd[0]:,} not read", field.odd[1]]] if field.odd[0] else []
        notes += [[column.label, f"not added up: {field.unsummable}", ""]] if field.unsummable else []
    aside = [each for each in schema.database.set_aside if each.table == table.name]
    notes += [[f"line {each.line}", f"left out: {each.why}", each.text] for each in aside]
    links = [[link.label, "link", f"→ {link.target.name}"] for link in table.links if link.forward]
    rows, notes = ([[name, kind, text[:EXAMPLE_CHARACTERS]] for name, kind, text in each] for each in (rows, notes))
    return [["" if place else table.name, *row] for place, row in enumerate([*rows, *links, *notes])]
