"""Rescore close readings with the evidence's rescorer. It is slow, so it is asked only where there is a doubt."""

from saywhat.engine.search.evidence import Evidence
from saywhat.engine.understanding import confidence
from saywhat.engine.understanding.readings import Reading

BEYOND_DOUBT = 0.995
REACH = 10.0
"""Complete readings further behind the best are not judged."""
WEIGHT, CAP = 1.5, 14.0
PLAUSIBLE, GAP_WEIGHT, GAP_CAP = 4.0, 1.5, 9.0
"""Where the words that a gap would replace cost the rescorer less than this, the gap pays, and where more, it gains."""
GAP_REACH = 14.0
RARE_NAMES = 2000
"""The rescorer favours words that it has seen, so it is no help among more names than this."""


def reconsider(ranked: list[Reading], evidence: Evidence) -> bool:
    """Change the costs in place, and return whether any may have changed."""
    complete = confidence.candidates(ranked)
    complete = [each for each in complete if each.cost <= complete[0].cost + REACH]
    if not (evidence.rescorer and complete) or (complete[0] is ranked[0] and ranked[0].probability > BEYOND_DOUBT):
        return False
    if any(len(token.word_class.texts) > RARE_NAMES for token in complete[0].tokens):
        return False
    texts = [[token.text for token in reading.tokens] for reading in complete]
    gapped = [reading for reading in ranked if reading.gaps]
    if complete[0].cost > ranked[0].cost + GAP_REACH or not (gapped or any(text != texts[0] for text in texts)):
        return False
    opinions = dict(zip(complete, evidence.rescorer(texts)))
    lowest = min(opinion.sentence for opinion in opinions.values())
    before = complete[0].cost
    for reading in (reading for reading in ranked if not reading.gaps):
        reading.cost += min(CAP, WEIGHT * (opinions[reading].sentence - lowest)) if reading in opinions else CAP
    best = min(complete, key=lambda reading: reading.cost)
    for reading in gapped:
        start, end = best.differs_from(reading)
        surprise = sum(opinions[best].words[start : max(end, start + 1)])
        reading.favour = max(-GAP_CAP, min(GAP_CAP, GAP_WEIGHT * (surprise - PLAUSIBLE)))
        reading.cost += best.cost - before - reading.favour
    return True
