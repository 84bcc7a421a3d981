"""Words that belong to conversation itself, whatever the grammar."""

from saywhat.knowledge.grammar.model import Role, WordClass

_CARRIERS = (
    "a an the i i'd i'll i'm me my us we we'd you can could may would will shall please kindly want like need get "
    "give have make bring let let's is are was were be do does did to of that which what what's tell show there just"
)
CARRIERS = frozenset(_CARRIERS.split())
"""English words that make a sentence polite or grammatical without changing what it asks."""
FILLERS = {
    "en": ["um", "uh", "er", "erm", "hmm", "please"],
    "ja": ["えーと", "えっと", "あのー", "えー", "うーん"],
}
REPAIRS = {
    "en": ["no", "sorry", "i mean", "no wait", "no sorry", "no i mean", "sorry i mean", "or rather", "actually"],
    "ja": ["いや", "じゃなくて", "ではなくて", "まちがえた"],
}
YES = {
    "en": ["yes", "y", "yeah", "yep", "ok", "okay", "sure", "right", "yes please"],
    "ja": ["はい", "うん", "そうです"],
}
NO = {
    "en": ["no", "n", "nope", "no thanks", "none", "none of these", "none of them", "neither"],
    "ja": ["いいえ", "ちがいます"],
}
CANCEL = {"en": ["cancel", "never mind", "forget it"], "ja": ["きゃんせる", "やめて", "もういいです"]}
NEW = {"en": ["new", "a new one", "new one", "it's new"], "ja": ["あたらしい", "しんき"]}
SKIP = {"en": ["skip", "skip it", "leave it out", "ignore it"], "ja": ["むし", "とばして"]}

FILLER_COST, REPAIR_COST = 2.5, 3.0
"""Nats: for an "um", and for a "sorry" that takes words back."""


def is_carrier(text: str) -> bool:
    return CARRIERS.issuperset(text.lower().split())


def disfluencies(language: str) -> list[WordClass]:
    return [
        WordClass((), texts, lambda _: (), role, costs=dict.fromkeys(range(len(texts)), cost))
        for texts, role, cost in (
            ([""], Role.SILENCE, 0.0),
            (FILLERS[language], Role.FILLER, FILLER_COST),
            (REPAIRS[language], Role.REPAIR, REPAIR_COST),
        )
    ]
