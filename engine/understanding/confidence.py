"""Whether a parse fits its input at all, and whether one of its words is in doubt."""

from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.passes import is_crowded, strain
from saywhat.engine.understanding.readings import Reading
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.knowledge.grammar.model import Role

KEPT_SHARE = 0.3
"""Of the input. With less outside its gaps, a reading is not worth a question."""
LONGEST_NAME, SHORTEST_FRAME = 24, 2
"""Phonemes: of one spoken gap that is asked about whatever its share, and of the words around it."""
CROWDED_FIT = 1.5
"""For each phoneme. In a crowded search, most readings that cost more are wrong."""
PAUSE = 0.25
"""Seconds. Like a comma, it sets "ice, no, honey" apart from "ice, no honey"."""
CORRECTED_LETTER, ONE_SLIP, WORD_ENTRY = 0.65, 3.3, 0.4
"""Nats. A typed keyword whose corrections cost more than the first for each letter is confirmed, unless they are one
slip in a word of three letters or more. The third allows for the cost of entering a word."""
STRAINED_GAPS = 1.5
"""A spoken keyword is confirmed if a gap would fit its frames better by this many times a gap's own cost."""
CLEAN_KEYWORD, CLEAN_CARRIER = 4.0, 6.0
"""In temperatures: the most that a word costs which was said as the grammar has it."""
CLEAN_PHONEME = 1.3
"""Nats. A long word may cost this much for each phoneme, as the pronunciation of a name is a guess."""
NAME_CLASS, LARGE_CLASS = 200, 5000
"""A word class with more words than the first holds names, and one with more than the second is a long list."""


def fits(tokens: tuple[Token, ...], evidence: Evidence) -> bool:
    """Whether the words are near enough to what was said, and enough of it, to be worth acting on."""
    own = [token for token in tokens if token.evidence is evidence]
    words = [token for token in own if not token.is_gap]
    missed = sum(len(token.symbols) for token in own if token.is_gap)
    kept = len(evidence.symbols()) - missed
    cost = sum(token.cost + token.beside for token in words if token.role != Role.WILDCARD)
    if not missed and len(own) == 2 and [token.role for token in words] == [Role.CARRIER]:
        return False  # A lone "hello" is not the start of a question.
    slack = evidence.tuning.gap / 2 if evidence.samples is not None else 0
    # In "call Priyanka" most sounds are the name's.
    is_name = slack and missed <= LONGEST_NAME and [token.role for token in own if token.is_gap] == [Role.GAP]
    enough = SHORTEST_FRAME if is_name else max(1, KEPT_SHARE * (kept + missed))
    return kept >= enough and cost <= evidence.tuning.misfit * kept + slack


def names_one_of_many(parse: Reading) -> bool:
    return isinstance(parse, Parse) and any(len(token.word_class.texts) > LARGE_CLASS for token in parse.tokens)


def has_two_names(parse: Parse) -> bool:
    return sum(len(token.word_class.texts) > NAME_CLASS for token in parse.tokens) > 1


def is_verbatim(parse: Parse) -> bool:
    """Whether every word fits so closely that no other can have been said. A name from a long list may fit loosely.
    Where a second name bears it out, so may that one, and the words that carry the sentence."""
    plain = [token for token in parse.tokens if len(token.word_class.texts) <= LARGE_CLASS]
    if names_one_of_many(parse) and has_two_names(parse):
        plain = [token for token in plain if len(token.word_class.texts) <= NAME_CLASS and not token.is_carrier]
    return parse.fits and all(map(_is_clean, plain)) and not (parse.gaps or parse.features.get("substituted"))


def _is_clean(token: Token) -> bool:
    """A filler beside it, such as "um", is allowed some cost of its own."""
    beside = max(0.0, token.beside - CLEAN_CARRIER * token.evidence.tuning.temperature / 2)
    limit = (CLEAN_CARRIER if token.is_carrier else CLEAN_KEYWORD) * token.evidence.tuning.temperature
    return token.cost + beside <= max(limit, CLEAN_PHONEME * len(token.symbols))


def doubtful(best: Parse, ranked: list[Reading], recogniser: Recogniser) -> int | None:
    """A keyword of the best reading that took so much correcting that it may be another, or that "no" may deny. Of a
    loose reading from a crowded search, the word that fits worst."""
    tokens = best.tokens
    crowded = [token for token in tokens if is_crowded(recogniser, token.evidence)]
    if sum(token.cost + token.beside - CROWDED_FIT * len(token.symbols) for token in crowded) > 0:
        return tokens.index(max(crowded, key=lambda token: (token.is_keyword, strain(token))))
    unopposed = not any(reading.gaps for reading in ranked)
    for place, token in enumerate(tokens):
        # A gap that would have fitted better can fall out of the beam while the word's beginning still fits.
        if (
            unopposed
            and token.is_keyword
            and token.evidence.samples is not None
            and strain(token) > STRAINED_GAPS * token.evidence.tuning.gap
        ):
            return place
        if token.is_keyword and token.replaces and token.replaces[-1].text == "no":
            start, end = token.replaces[-1].extent[1], token.extent[0]
            if not (token.evidence.text[int(start) : int(end)].strip() if token.evidence.text else end - start > PAUSE):
                return place
        typed = token.evidence.alphabet == "letters" and token.role == Role.KEYWORD
        if (
            typed
            and token.cost - token.word_class.costs.get(token.word, 0)
            > max(CORRECTED_LETTER * len(token.symbols), ONE_SLIP * (len(token.symbols) > 2)) + WORD_ENTRY
        ):
            return place
    last = tokens[-1]
    imagined = last.is_keyword and last.evidence.samples is not None and len(last.symbols) < 2
    return len(tokens) - 1 if imagined and last.cost > 2 * last.evidence.tuning.temperature else None
