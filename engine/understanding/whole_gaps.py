"""Keep an unknown name in one gap.

A gap costs the same for each of its sounds, so in a long name the search would as soon hear known words around smaller
gaps: "Golden Pavilion" as a gap, "a billion" and a gap.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.passes import strain
from saywhat.engine.understanding.recogniser import Found, Recogniser

LONGER_GAP = 0.5
"""The share of its cost that a gap is taken to pay for the sounds that it grows by."""


def widened(parse: Parse, recogniser: Recogniser, is_confirmed: Callable[[Token], bool]) -> Parse:
    """The parse with each gap grown over the poorly fitting words and the gaps beside it, where the grammar allows.

    It keeps its features: this settles where the gap lies, and not whether there is one.
    """
    tokens, spans = parse.tokens, []
    for start, last in combinations(range(len(tokens)), 2):
        covered = tokens[start : last + 1]
        if gaps := [token for token in covered if token.is_gap]:
            words = [token for token in covered if not token.is_gap]
            saving = (len(gaps) - 1) * gaps[0].evidence.tuning.gap + sum(map(_saving, words))
            spans += [(saving, start, last + 1, words)] * (saving > 0 and len(covered) < len(tokens))
    for _, start, end, words in sorted(spans, key=lambda span: -span[0]):
        gap = replace(recogniser.as_gap(tokens[start:end]), cost=sum(token.cost for token in tokens[start:end]))
        whole = (*tokens[:start], gap, *tokens[end:])
        found = recogniser.readings(Found(parse.cost, whole, gap.evidence))
        if found and not any(map(is_confirmed, words)):
            grown = replace(found[0], features=parse.features, cost=parse.cost, fits=parse.fits)
            return widened(grown, recogniser, is_confirmed)
    return parse


def _saving(word: Token) -> float:
    as_gap = word.cost - strain(word)
    return word.cost - LONGER_GAP * as_gap
