"""Find rows of totals, by their arithmetic and their labels. A label alone is not enough: Total is also a company."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

_TOTAL = "totals?|totale|totaal|totaux|gesamt|gesamtsumme|summe|suma|somme|sum|итого"
_SUBTOTAL = "sub[- ]?totals?|grand totals?|zwischensumme|sous-total|合計|小計|総計|总计|合计"
_STATISTIC = "average|avg|mean|median|minimum|maximum|min|max|count|平均"
_WHOLE = "tot|ttl|σ|∑|altogether|net|balance|everyone|everything|everywhere|ytd|year to date|world|national|nationwide"
LABEL = (
    rf"(^|[^a-z])({_TOTAL}|{_SUBTOTAL})($|[^a-z])|^(all|overall|combined|both)($| )"
    rf"|(carried|brought) (forward|over)|übertrag|^({_STATISTIC}|{_WHOLE}|計)[:.]?$"
)
"""In lower case. Python and DuckDB read it alike."""
_LABEL = re.compile(LABEL)
NESTING = 30
"""How many earlier totals a row may reach back over."""
CLOSING_ROWS = 8
"""How many rows of totals and remarks may end a table."""
LONGEST_LABEL = 60
"""Characters."""
EXACT = 1e-9
"""How far, as a share, binary arithmetic may put any total from the sum of its parts."""
ROUNDING = 0.005
"""How far, as a share, a labelled total may be from the sum of its rounded parts."""
TELLING_DIGITS, TELLING_ROWS = 4, 3
"""A row with an ordinary name is a total only if this many significant digits agree with the sum of so many rows."""


class Candidate(NamedTuple):
    place: int
    """Among the table's rows, from 0."""
    words: list[str]
    """Its cells that are not amounts."""
    gaps: int
    """How many of the cells that name or describe a record are empty in it."""
    stray: bool = False
    """Whether it has a word where the others have a date or a month, which is as good as a label."""


class Verdict(NamedTuple):
    is_total: bool
    why: str


OF_ITS_GROUP = Verdict(True, "it is the total of its group")


def is_labelled(words: Iterable[str]) -> bool:
    return any(len(word) < LONGEST_LABEL and _LABEL.search(word.lower()) for word in words)


def group_in(label: str) -> str:
    """North, for "North total" or "Total for North"."""
    word = f"(?:{_SUBTOTAL}|{_TOTAL})"
    found = re.fullmatch(rf"{word}(?: for| of|:| -)? (.+)|(.+?)(?: -)? {word}:?", label, re.I)
    return "" if not found or _is(_SUBTOTAL, [label]) else found[1] or found[2]


def _is(pattern: str, words: Iterable[str]) -> bool:
    return any(re.fullmatch(rf"\W*({pattern})\W*(\(.*\))?", word, re.I) for word in words)


class _Sums:
    """Sums over any run of rows, without the totals that were found in it."""

    def __init__(self, columns: Iterable[np.ndarray], places: Sequence[int], count: int) -> None:
        self.edges = {edge: i for i, edge in enumerate(sorted({0, count, *places, *(p + 1 for p in places)}))}
        starts, own, largest = list(self.edges)[:-1], [], []
        parts: list[list[np.ndarray]] = []
        for column in columns:
            own.append(column[list(places)])
            largest.append(np.fmax.reduce(column))
            stated = ~np.isnan(column)
            plain = np.where(stated, column, 0)
            parts.append([np.add.reduceat(each, starts, dtype=float) for each in (plain, stated, plain != 0)])
        self.cells = dict(zip(places, np.reshape(own, (len(own), len(places))).T))
        self.largest = np.array(largest)
        self.parts = np.reshape(parts, (len(own), 3, len(starts))).T
        self.before = np.concatenate([np.zeros((1, 3, len(own))), self.parts.cumsum(0)])

    def over(self, start: int, end: int) -> np.ndarray:
        """Each column's sum, how many cells are in it, and how many of those are not zero."""
        return self.before[self.edges[end]] - self.before[self.edges[start]]

    def remove(self, place: int) -> None:
        self.before[self.edges[place] + 1 :] -= self.parts[self.edges[place]]


def agreeing(own: np.ndarray, sums: np.ndarray, counts: np.ndarray, rounded: bool) -> np.ndarray:
    slack = EXACT * abs(own)
    if rounded:
        last_digit = np.where(own % 1 == 0, 1, 0.1)
        slack = np.maximum(slack, np.minimum(ROUNDING * abs(own), last_digit * np.sqrt(counts)))
    return (abs(own - sums) <= slack) & (counts > 0) & (own != 0)


def digits(numbers: np.ndarray) -> int:
    return sum(map(len, {f"{abs(number):.10g}".replace(".", "").strip("0") for number in numbers}))


def find(
    candidates: Sequence[Candidate], columns: Iterable[np.ndarray], count: int, known: Mapping[int, Verdict]
) -> dict[int, Verdict]:
    """`columns` hold the amounts of all `count` rows, with NaN for none. A verdict of no is a doubt worth telling."""
    sums = _Sums(columns, [candidate.place for candidate in candidates], count)
    labelled = [candidate.place for candidate in candidates if is_labelled(candidate.words) or not candidate.words]
    verdicts: dict[int, Verdict] = {}
    found: list[int] = []
    wordless = sum(not candidate.words for candidate in candidates)
    # A total at the top is judged last, when the subtotals below it are known.
    for candidate in sorted(candidates, key=lambda each: (each.place == 0, each.place)):
        place = candidate.place
        starts = {0, *(earlier + 1 for earlier in found[-NESTING:] if earlier < place)}
        runs = [(start, place) for start in starts if start < place]
        if place == 0 or (is_labelled(candidate.words) and _is(rf".*\b({_TOTAL}|{_SUBTOTAL})\b.*", candidate.words)):
            following = labelled[np.searchsorted(labelled, place, "right") :][:2]
            runs += [(place + 1, end) for end in (*following, count) if end > place + 1]
        closing = all(later in sums.cells for later in range(place + 1, min(count, place + CLOSING_ROWS)))
        closing &= count - place < CLOSING_ROWS
        after_total = bool(found) and found[-1] == place - 1
        if verdict := known.get(place) or _judge(candidate, sums, runs, closing, after_total, wordless > 1):
            verdicts[place] = verdict
            if verdict.is_total:
                found.append(place)
                sums.remove(place)
    last = max(found, default=0)
    after = [candidate for candidate in candidates if candidate.place > last]
    if last > 1 and len(after) == count - last - 1 < CLOSING_ROWS and all(each.gaps for each in after):
        verdicts |= {each.place: Verdict(True, "it is a remark under the total") for each in after}
    return verdicts


def _judge(
    candidate: Candidate,
    sums: _Sums,
    runs: list[tuple[int, int]],
    closing: bool,
    after_total: bool,
    among_wordless: bool,
) -> Verdict | None:
    own, words = sums.cells[candidate.place], candidate.words
    stated = int(np.count_nonzero(np.nan_to_num(own)))
    labelled, plainly = is_labelled(words), _is(f"{_TOTAL}|{_SUBTOTAL}|計", words)
    statistic, doubt = _is(_STATISTIC, words), None
    for start, end in runs:
        total, counts, parts = sums.over(start, end)
        same = agreeing(own, total / np.maximum(counts, 1) if statistic else total, counts, labelled)
        agreed, rows = int(same.sum()), int((counts if labelled else parts)[same].max(initial=0))
        others = "the rows below it" if start > candidate.place else "the rows above it"
        if not agreed:
            continue
        if statistic:
            if rows > 1 and 2 * agreed >= stated and closing and not _is("min|max|count", words):
                return Verdict(True, f"it is the average of {others}")
        elif labelled or candidate.stray:
            named = plainly or _is(rf".*\b({_TOTAL}|{_SUBTOTAL})|(sub)?totals? .*", words)
            if (rows > 1 and (plainly or 2 * agreed >= stated)) or (named and agreed == stated):
                return Verdict(True, f"it is the total of {others}")
        elif candidate.gaps and not words:  # Its other figures may be averages, and its group may have one row.
            alone = among_wordless and agreed == stated and end - start == 1
            if alone or (rows > 1 and (2 * agreed >= stated or (closing and rows >= TELLING_ROWS))):
                return Verdict(True, f"it is the total of {others}")
        elif rows > 1 and 2 * agreed > stated:
            telling = rows >= TELLING_ROWS and digits(own[same]) >= TELLING_DIGITS
            at_an_end = closing or (candidate.place == 0 and rows >= TELLING_ROWS)
            lone = len(set(words)) < 2
            if (candidate.gaps and lone and at_an_end) or (telling and (lone or at_an_end)):
                return Verdict(True, f"it is the total of {others}")
            if rows >= TELLING_ROWS and (lone or at_an_end):
                doubt = Verdict(False, f"it equals the total of {others}, but has a name like theirs")
    if labelled and closing and after_total and candidate.gaps and not statistic:
        return Verdict(True, "it is labelled as a total, and follows one")
    if statistic and closing and (after_total or (candidate.gaps and not _is("max|min", words))):
        return Verdict(True, "it is a summary of the rows above it")
    if plainly and len(set(words)) < 4:
        largest = stated and 2 * np.sum(own >= sums.largest) >= stated
        only_label = (len(set(words)) == 1 and (len(words) > 1 or not stated)) or (closing and not stated)
        if _is(_SUBTOTAL, words) or candidate.gaps or only_label or (closing and largest and len(words) == 1):
            return Verdict(True, "it is labelled as a total" + ", though the rows do not add up to it" * bool(stated))
        return Verdict(False, "it is called a total, but the other rows do not add up to it")
    return doubt
