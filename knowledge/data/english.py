"""English word forms, for the names that a schema gives."""

import re

from saywhat.knowledge.sounds import dictionary

_COLLECTIONS = re.compile(
    r"directory|data|datum|list|table|sheet ?\d*|export|catalog(ue)?|inventory|roster|book ?\d+|(phone|address) ?book"
)
_KINDS_OF_NAME = (
    "first",
    "last",
    "middle",
    "full",
    "given",
    "family",
    "display",
    "short",
    "long",
    "common",
    "official",
)
_PEOPLE = re.compile(
    "person|employee|staff|worker|member|customer|client|user|subscriber|contact|guest|passenger|patient|student|pupil"
    "|teacher|instructor|professor|doctor|nurse|player|athlete|author|actor|singer|driver|pilot|volunteer|applicant"
)
_PLURALS = {"person": "people", "child": "children", "man": "men", "woman": "women", "staff": "staff", "foot": "feet"}
_PLURALS |= {word: word for word in ("everyone", "everybody", "anyone")}
_SINGULARS = {many: one for one, many in _PLURALS.items()}
_VERBS = {
    **{"run": "ran", "go": "went gone", "make": "made", "buy": "bought", "sell": "sold", "write": "wrote written"},
    **{"build": "built", "pay": "paid", "get": "got", "teach": "taught", "take": "took taken", "lie": "lay lying"},
    **{"lead": "led", "hold": "held", "begin": "began begun", "sing": "sang sung", "fly": "flew flown", "win": "won"},
    **{"come": "came", "spend": "spent", "speak": "spoke spoken", "drive": "drove driven", "send": "sent"},
}
_DEGREES = {"good": ("better", "best"), "bad": ("worse", "worst"), "far": ("farther", "farthest")}
_SHORT_FORMS = {"dept": "department", "qty": "quantity", "amt": "amount", "addr": "address", "dob": "birth date"}
_SHORT_FORMS |= {"num": "number", "tel": "phone", "desc": "description", "emp": "employee", "cust": "customer"}


def plain_words(name: str) -> str:
    """`hireDate`, `hire_date` and `HIRE-DATE` are all "hire date"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|[\W_]+", " ", name).lower()
    return " ".join(_SHORT_FORMS.get(word) or _unglued(word) for word in spaced.split()) or name


def _unglued(word: str) -> str:
    if word.isascii() and len(word) > 5 and not dictionary.look_up(word):
        for ending in ("name", "date", "price", "number", "time", "year", "id"):
            if word.endswith(ending) and dictionary.look_up(word.removesuffix(ending)):
                return f"{word.removesuffix(ending)} {ending}"
    return word


def plural(phrase: str) -> str:
    head, space, word = phrase.rpartition(" ")
    if word in _PLURALS or not re.fullmatch("[a-z]+", word) or singular(word) != word or word in ("series", "species"):
        return head + space + _PLURALS.get(word, word)
    return head + space + _with_s(word)


def _with_s(word: str) -> str:
    return re.sub("(?<=[^aeiou])y$", "ie", word) + ("es" if re.search("(s|x|z|ch|sh|^go|^do)$", word) else "s")


def singular(phrase: str) -> str:
    head, space, word = phrase.rpartition(" ")
    if word in _SINGULARS or not re.search("[a-z][^siu]s$", word) or word in ("series", "species", "news"):
        return head + space + _SINGULARS.get(word, word)
    stems = [re.sub("ies$", "y", word), re.sub("(?<=ss|ch|sh|us)es$|(?<=x)es$", "", word), word[:-1]]
    stems = [stem for stem in stems if stem != word]
    return head + space + next((stem for stem in stems if dictionary.look_up(stem)), stems[0])


def _suffixed(word: str, suffix: str) -> str:
    if word.endswith("e") and not word.endswith("ee"):
        return word[:-1] + suffix
    if re.search("[^aeiou]y$", word) and suffix != "ing":
        return word[:-1] + "i" + suffix
    return word + word[-1] * bool(re.fullmatch("[^aeiou]*[aeiou][^aeiouwxy]", word)) + suffix


def agent_verb(noun: str) -> str:
    """ "Compose" for "composer", or nothing."""
    stem = noun[:-2] if noun.endswith(("er", "or")) and len(noun) > 5 else ""
    return next(
        (verb for verb in (stem + "e", stem) if stem and dictionary.look_up(verb) and dictionary.look_up(stem + "ed")),
        "",
    )


def participle(verb: str) -> str:
    word, space, rest = verb.partition(" ")
    return (_VERBS[word].split()[-1] if word in _VERBS else _suffixed(word, "ed")) + space + rest


def verb_forms(verb: str) -> list[str]:
    """A phrase that starts with "be" is used as it stands, without that word."""
    word, space, rest = verb.partition(" ")
    if word == "be" or not word.isascii():
        return [rest or word]
    past = _VERBS[word].split() if word in _VERBS else [_suffixed(word, "ed")]
    return [form + space + rest for form in (word, _with_s(word), _suffixed(word, "ing"), *past)]


def degrees(adjective: str) -> tuple[str, ...]:
    """The comparative and superlative, or nothing for an adjective that takes "more" and "most"."""
    syllables = len(re.findall("[aeiouy]+", re.sub("e$|ey$|(?<=[^aeiou])y$", "", adjective)))
    if adjective in _DEGREES or syllables > 1 or " " in adjective:
        return _DEGREES.get(adjective, ())
    stem = re.sub("ey$", "y", adjective)
    return _suffixed(stem, "er"), _suffixed(stem, "est")


def row_noun(label: str, key: str) -> str:
    """What to call one row of a table, whose own name may be that of the whole collection or of its subject.

    `key` is the label of its primary key: "city name" makes it a city.
    """
    named = key.removesuffix(" name")
    if named != key and named not in (*_KINDS_OF_NAME, *label.split()) and not label.startswith(named):
        return named if dictionary.look_up(named) else label
    return "record" if _COLLECTIONS.fullmatch(label) else label + " member" * (label == "staff")


def is_person(noun: str) -> bool:
    return bool(_PEOPLE.fullmatch(noun.rpartition(" ")[2]))


def other_labels(label: str) -> list[str]:
    """Shorter and turned forms of a column's label: "street" for "street name", "kind of food" for "food type"."""
    head, _, last = label.rpartition(" ")
    if head and last in ("type", "kind", "category"):
        return [head, *(f"{kind} of {head}" for kind in ("type", "kind", "sort"))]
    return [head] if head and last == "name" and head not in _KINDS_OF_NAME else []
