"""Parse a reply from the kept parse record of the sentence that it completes (Saito's gap-filling)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from saywhat.engine.search.beam import Pass
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import passes
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.recogniser import Found, Recogniser
from saywhat.knowledge.grammar.model import Role

EARLIER_CAP = 12.0
"""Nats: the most by which one reading fits the first recording worse than another."""
ALIGNMENT_BEAM = 80.0
"""Nats, for a search that is held to one reading's words."""
WEIGHED = 5
"""Readings that are matched with the first recording."""
REPLY_RIVALS = 8
"""Hypotheses with different keywords that a state keeps, in the search of a reply."""


@dataclass(frozen=True)
class Opening:
    """The tokens from `start` up to `end` are in question. With `start` after `end`, the part may go anywhere."""

    tokens: tuple[Token, ...]
    start: int
    end: int

    def filled(self, *tokens: Token) -> tuple[Token, ...]:
        return (*self.tokens[: self.start], *tokens, *self.tokens[self.end :])


def fill(recogniser: Recogniser, opening: Opening, evidence: Evidence, beam: float, exact: bool = False) -> list[Parse]:
    """The sentence with the reply in its opening, best first. Unless `exact`, the reply may reach beyond it."""
    kept = opening.tokens
    begins = [opening.start] if exact else range(opening.start + 1)
    resumes = [opening.end] if exact else range(opening.end, len(kept) + 1)
    starts = {begin: category for begin in begins if (category := recogniser.after(kept[:begin])) is not None}

    @cache
    def resumable(category: int) -> list[int]:
        return [resume for resume in resumes if recogniser.accepts(kept[resume:], category)]

    def joined(found: Found) -> Iterator[Found]:
        begin = list(starts)[found.origin]
        for resume in (resume for resume in resumable(found.category) if resume >= begin):
            passed = [kept[i] for i in range(begin, resume) if not opening.start <= i < opening.end]
            lost = [token for token in passed if token.role != Role.CARRIER and not token.is_replaced_in(found.tokens)]
            # A whole sentence that leaves something out is a new one, not a reply.
            if not (lost and begin == 0 and resume == len(kept)):
                tokens = (*kept[:begin], *found.tokens, *kept[resume:])
                if restored := _restored(recogniser, tokens, passed, lost):
                    yield Found(found.cost, restored, evidence, notes={"overlap": bool(passed)})
                    return

    options = Pass(beam, rivals=REPLY_RIVALS)
    found = recogniser.search(evidence, options, list(starts.values()), lambda c: bool(resumable(c)), not exact)
    weights = recogniser.workspace.weights
    whole = [each for reply in found for each in joined(reply)]
    whole.sort(key=lambda each: weights.total(evidence.modality, each.features))
    return sorted(passes.interpret(recogniser, whole), key=weights.cost)


def _restored(
    recogniser: Recogniser, tokens: tuple[Token, ...], passed: list[Token], lost: list[Token]
) -> tuple[Token, ...]:
    """Put back, wherever the grammar takes them, the keywords that the reply passed over. Empty if it will not."""
    for is_lost, run in groupby(passed, lambda token: token in lost):
        if is_lost:
            words = tuple(run)
            trials = ((*tokens[:place], *words, *tokens[place:]) for place in range(len(tokens), -1, -1))
            tokens = next(filter(recogniser.accepts, trials), ())
            if not tokens:
                break
    return tokens


def weigh_earlier(recogniser: Recogniser, readings: list[Parse], earlier: Evidence) -> list[Parse]:
    """Give each reading the feature of how badly its words fit the recording in which the part was first missed."""
    costs = []
    for reading in readings[:WEIGHED]:
        allowed: dict[int, set[int]] = {}
        for token in reading.tokens:
            allowed.setdefault(token.terminal, set()).add(token.word)
        with recogniser.lexicon(earlier.alphabet).restricted(allowed, only=True):
            found = recogniser.search(earlier, Pass(ALIGNMENT_BEAM, rivals=1))
        costs.append(found[0].cost if found else 1e9)
    excess = [min(EARLIER_CAP, cost - min(costs)) for cost in costs] + [EARLIER_CAP] * len(readings)
    return [reading.having(earlier=cost / earlier.tuning.temperature) for reading, cost in zip(readings, excess)]
