"""A question as words, and the English that belongs to no table."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from anyascii import anyascii

from saywhat.knowledge.sounds import dictionary

_WORD = re.compile(
    r"(?:(?<![\w.,-])[-−])?[$€£¥₹]?(?:\d+(?:,\d\d\d)*(?:\.\d+)?|(?<![\w.])\.\d+)(?::\d\d)*[^\W_]*%?"
    r"|(?<=\w)['’]s\b|[^\W_]+(?:['’](?:t|re|ve|ll|d|m)\b)?|[<>!]=|<>|[<>=≥≤≠%&+*/#]|(?<=\s)-(?=\s)"
)
_QUOTED = re.compile(r"""(?<!\w)["“'‘]([^"“”]+?)["”'’](?!\w)""")
_ENDING = re.compile(r"(?<=\w{3})(?:ies|ied|iest|ier|ing|est|ed|er|al|es|ly|(?<![su])s|y|e)$")

CARRIERS = """
a an the of in on at to for from with by per as into about and or but if so then than that this these those there here
it its 's is are was were be been being am do does did done have has had having will would can could should may what
which who whom whose when where how whats what're i me my mine we us our ours you your he him his she her they them
their theirs i'd i'm i've we've we're they're let lets please tell show give list find get got return display see look
know want need like just only also too now again um uh er erm hey hi ok okay well yeah right thanks thank quick quickly
wondering wonder curious each every all any some both either ever overall altogether together far up out down off over
within during across among one ones thing things row rows record records entry entries data table file sheet chart
listed value values info information details named called whether go went come came make made take took pull bring kind
kinds type types sort sorts much many actually really exactly currently corresponding respective along s
""".split()
"""Words that may be left unaccounted for."""
NEGATIONS = """
not no non never none without except excluding exclude excluded neither nor isn't aren't wasn't weren't don't doesn't
didn't hasn't haven't hadn't can't won't cannot isnt arent wasnt werent dont doesnt didnt hasnt havent besides != <> ≠
""".split()
OPERATIONS = {
    "average": "average avg mean averages",
    "median": "median",
    "percent": "percent percentage % pct proportion fraction",
    "high": "highest largest biggest greatest maximum max top",
    "low": "lowest smallest fewest minimum min bottom",
    "apart": "difference",
}
"""Words that nearly always ask for one operation."""
TERMS = """
total sum totals add added adds combined count number amount share rate ratio most least best worst first last latest
earliest newest oldest recent next previous before after since until till between above below under more less fewer
greater higher lower larger smaller bigger longer shorter older younger earlier later equal equals same different
distinct unique other others apart aside outside leave ignore ignoring drop remove forget instead meant rather versus vs
against compared compare comparison sorted order ordered rank ranked ascending descending increasing decreasing
alphabetical alphabetically reverse high low break broken breakdown split group grouped contains contain containing
include includes including mention mentions starts start starting begin begins beginning ends end ending missing blank
empty null unknown recorded common frequent popular often times time year years yearly annual quarter quarterly month
months monthly week weekly day days daily weekday hour hourly decade date name names id typical usually plus minus
divided multiplied change gap range spread zero once twice second third long old big large small ago past yes true false
trend exceed exceeds exceeding > < >= <= = ≥ ≤ + - * / & #
""".split()
"""Words that belong to the asking, and are never unknown."""
BASIC = tuple(dict.fromkeys([*CARRIERS, *NEGATIONS, *" ".join(OPERATIONS.values()).split(), *TERMS]))
"""The network learns a vector for each of these, by its place, so a change here needs training again."""
PLACES = {word: place for place, word in enumerate(BASIC, 1)}
IDLE = frozenset(CARRIERS)
HARMLESS = frozenset(
    """distribution distributed histogram frequency plot graph draw visualize visualise retrieve fetch compute calculate
    people person persons anyone anybody someone somebody everyone everybody everything items item database
    dataset spreadsheet exist exists existing use used using frequently commonly recently
    alphabetic result results anything yet still already oops whoops sorry through""".split()
)
"""Words that the network does not count as basic, and that still need no part of a query: they name any row, or
the manner of asking."""
_NEVER_LAST = frozenset("than the since between whose > < >= <= != =".split())


class Word(NamedTuple):
    text: str
    """In lower case, with no accents."""
    start: int
    end: int
    """Characters."""
    capital: bool
    quoted: bool
    closes: bool
    """Whether a comma or a full stop follows."""


def folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(anyascii(c) if c in "’−" or "LATIN" in unicodedata.name(c, "") else c for c in text).lower()


@lru_cache(1 << 16)
def is_english(word: str) -> bool:
    return word in PLACES or bool(dictionary.look_up(word))


def split(text: str) -> list[Word]:
    quotes = [found.span(1) for found in _QUOTED.finditer(text)]
    return [
        Word(
            *(folded(found[0]), found.start(), found.end(), found.start() > 0 and found[0][0].isupper()),
            any(start <= found.start() < end for start, end in quotes),
            text[found.end() : found.end() + 2].strip("\"'”")[:1] in (",", ";", ".", "?")
            and found.end() + 2 < len(text),
        )
        for found in _WORD.finditer(text)
    ]


def is_unfinished(text: str) -> bool:
    """Whether it stops where no question can: "hotels that cost less than", "what is the fee of"."""
    said = [word.text for word in split(text)]
    if said[-1:] == ["of"]:  # But a question may end "... is it made of".
        return "the" in said[-4:] and said[0] != "which"
    return said[-1:] != [] and said[-1] in _NEVER_LAST and len(said) > 1


def asks_for_one(said: list[Word]) -> bool:
    """Whether the question's verb is singular, and nothing spreads it over several things."""
    texts = [word.text for word in said]
    is_singular = texts[0] in ("what", "which", "who", "how") and bool(
        {"is", "was", "'s", "has", "does", "did"} & {*texts[:5]}
    )
    is_singular = is_singular and texts[:2] not in (["who", "has"], ["who", "did"])
    return is_singular and not {"each", "every", "all", "per", "by", "vs", "versus", "and"} & {*texts}


def asks_for_each(said: list[Word]) -> bool:
    """Whether the question is spread over several things."""
    return any(word.text in ("each", "every") for word in said)


def key(text: str) -> tuple[str, ...]:
    """A value's words as they are compared with a question's."""
    return tuple(
        "and" if word == "&" else word for word in _WORD.findall(folded(text)) if word not in "-/*'s" or word == "s"
    )


@lru_cache(1 << 16)
def stem(word: str) -> str:
    """Rough, and the same for "sunny" and "sun", "comedies" and "comedy", "hired" and "hire"."""
    if not word.isalpha():
        return word
    short = _ENDING.sub("", word[:-1] if word.endswith(("ers", "ings", "als")) else word)
    return short[:-1] if len(short) > 3 and short[-1] == short[-2] else short
