"""Japanese phonological rules (Niimi and Kobayashi): the ways one written word may be said."""

from saywhat.knowledge.sounds import phonemes

VOWELS = ("a", "i", "u", "e", "o")
Variant = tuple[bytes, float]
"""A pronunciation and its cost against the usual one."""
VARIANTS = 12
"""The most pronunciations that the rules give one word."""
_LENGTHENS = {("o", "u"): 0.3, ("e", "i"): 0.0, **{(vowel, vowel): 0.0 for vowel in VOWELS}}
"""A vowel after another that is said as its length, and the cost of saying it as written."""
UNMARKED_LENGTH = 0.6
"""Romaji such as "Kyoto" does not say which o and u are long."""


def lattice(names: list[str], unmarked_length: bool = False) -> list[list[tuple[tuple[str, ...], float]]]:
    """For each phoneme, the strings it may be said as, with their costs."""
    slots = []
    for before, name, after in zip(["", *names], names, [*names[1:], ""]):
        slot: list[tuple[tuple[str, ...], float]] = [((name,), 0.0)]
        if name == "_":
            slot = [((), 0.0)]  # Both acoustic models let a pause fall after any phoneme.
        elif (before, name) in _LENGTHENS:
            slot = [((":",), 0.0), ((name,), _LENGTHENS[before, name])]
        elif name in ("i", "u") and before in phonemes.VOICELESS and after in (*phonemes.VOICELESS, "q", ""):
            slot = [((name + "0",), 0.0)] if after else [*slot, ((name + "0",), 0.0)]
        elif name == "g" and before:
            slot = [(("ng",), 0.0)]
        if unmarked_length and name in ("o", "u") and after not in VOWELS and before not in VOWELS:
            slot.append(((name, ":"), UNMARKED_LENGTH))
        slots.append(slot)
    return slots


def variants(names: list[str], unmarked_length: bool = False) -> list[Variant]:
    """The cheapest paths through the word's lattice."""
    paths: list[Variant] = [(b"", 0.0)]
    for slot in lattice(names, unmarked_length):
        longer = [(path + phonemes.encode(sounds), total + cost) for path, total in paths for sounds, cost in slot]
        paths = sorted(longer, key=lambda path: path[1])[:VARIANTS]
    return paths


def across_words() -> dict[tuple[str, str], str | None]:
    """Rules that hold across word boundaries: what a phoneme may also sound like after another, or None if the
    pair cannot occur."""
    rules: dict[tuple[str, str], str | None] = {pair: ":" for pair in _LENGTHENS}
    rules |= {(before, "g"): "ng" for before in (*VOWELS, ":", "nn")}
    rules |= {(":", vowel): ":" for vowel in ("o", "e")}
    voiced = [name for name in phonemes.JAPANESE if name not in (*phonemes.VOICELESS, "q")]
    return rules | {(devoiced, after): None for devoiced in ("i0", "u0") for after in voiced}
