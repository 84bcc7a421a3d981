"""A follow-up that fits the question just made."""

import re

from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.columns import Column, degree
from saywhat.engine.training.reader.patterns.conditions import AFTER, BEFORE, PREDICATE, Condition
from saywhat.engine.training.reader.patterns.wordings import ENDS, FUNCTIONS, Said

_ABOUT = "(and |and |what about |what about |how about |same for |now |ok and |no, i meant |sorry, i meant |)"
_ONLY = "(only|only|just|just the|only the|now just|limit it to|filter to|but only)"
_BY = "(by|by|now by|what about by|break that down by|split it by|show that by|per|and by|group by|same by)"
_PERCENT = (
    "(as a percentage|as a percent|in percent|what percent is that|what percentage is that|as percentages"
    "|what share is that|show that as a share|in %)"
)


class FollowUp:
    def __init__(self, asker: Asker, label: str) -> None:
        """`label` is that of the question before."""
        self.asker, self.label = asker, label
        measured = re.match(r"(sum|avg|min|max|median) (\[[^\]]*\])", label)
        self.measured, self.conditions = measured[2] if measured else "", label.partition(" where ")[2]
        self.is_grouped, self.is_ranked = " by " in label, bool(re.search(" (top|bottom) ", label))
        self.counts = label.startswith("count")

    def made(self) -> Said:
        is_filtered, measures = bool(self.conditions), bool(self.measured)
        weights = {
            self._narrow: 4,
            self._instead: 5 * is_filtered,
            self._drop: is_filtered,
            self._swap: 2 * measures,
            self._use: measures,
            self._group: 3 * (measures or self.counts),
            self._top: 3 * (self.is_grouped or self.is_ranked),
            self._flip: 3 * self.is_ranked,
            self._those: 4 * (is_filtered and not self.is_grouped),
            self._percent: 2 * (self.counts and (is_filtered or self.is_grouped)),
            self._sort: self.is_grouped,
        }
        return self.asker.choice([kind for kind, weight in weights.items() for _ in range(weight)])()

    def _tested(self) -> Column:
        return self.asker.choice([column for column in self.asker.used if column.name in self.conditions])

    def _ones(self, test: Condition) -> str:
        noun = self.asker.say("(ones| | )" if test.place == BEFORE else "(ones|those)")
        said = self.asker.described([test], noun=noun)
        return self.asker.choice([said, test.text]) if test.place == AFTER else said

    def _narrow(self) -> Said:
        said = self._ones(test := self.asker.test())
        if self.counts and not self.is_grouped and test.place == PREDICATE:
            text = f"(and |)how many (of those|of them|of these) {test.text}"
            return text, f"edit {self.asker.counted} where {test.label}"
        return self.asker.choice([f"{_ONLY} {said}", f"{said} only", _ABOUT + said]), f"edit where {test.label}"

    def _instead(self) -> Said:
        said = self._ones(test := self.asker.test(self._tested()))
        if (found := re.fullmatch(r'\[.*\] = "([^"]*)"', test.label)) and self.asker.often(0.7):
            said = found[1]
        return self.asker.choice([f"{_ABOUT}{said}(|?| instead)"]), f"edit where {test.label}"

    def _drop(self) -> Said:
        noun = self.asker.noun(column := self._tested())
        text = f"(forget the|ignore the|drop the|regardless of|for any|never mind the) {noun}(| filter)"
        return text, f"edit drop {column.name}"

    def _swap(self) -> Said:
        asker = self.asker
        old, new = next(column for column in asker.used if column.name == self.measured), asker.take(asker.figures)
        forms = [f"{_ABOUT}(the |){asker.noun(new)}(|?| instead)"] * 3
        forms += [f"(now |use |){asker.noun(new)} (instead of|not|rather than) {asker.noun(old)}"]
        return asker.choice(forms), f"edit swap {old.name} {new.name}"

    def _use(self) -> Said:
        function = self.asker.choice([name for name in FUNCTIONS if not self.label.startswith(name)])
        alone = FUNCTIONS[function].replace("sum of", "sum").replace("|top", "")
        return f"{_ABOUT}(the |){alone}(|?| instead)", f"edit use {function}"

    def _group(self) -> Said:
        key, name = self.asker.key()
        if self.is_grouped and self.asker.often(0.2):
            return f"(and also by|also split by|split each by|then by) {key}", f"edit alsoby {name}"
        return f"{_BY} {key}" + "(| instead)" * self.is_grouped, f"edit by {name}"

    def _top(self) -> Said:
        number, end = self.asker.say("(3|5|10|2|three|five)"), self.asker.choice(["top", "top", "top", "bottom"])
        return f"(just the|only the|show the||and the|give me the) {end} {number}", f'edit {end} "{number}"'

    def _flip(self) -> Said:
        was_top = " top " in self.label
        ends = [ENDS["bottom" if was_top else "top"]]
        for column in (each for each in self.asker.used if self.label.endswith(each.name)):
            ends += [degree(adjective, 1) for adjective in (column.card.low if was_top else column.card.high)]
        return f"(and the|what about the|now the|the) {self.asker.choice(ends)}(|?| instead| one)", "edit flip"

    def _those(self) -> Said:
        """Something else about the same rows."""
        asker = self.asker
        if asker.often(0.45):
            if not self.counts:
                return "(how many is that|how many|count them|how many are there)", f"edit {asker.counted}"
            text = "(which ones|which ones?|list them|show them|who are they|what are they|show me those)"
            return text, f"edit {asker.shown()}"
        if asker.often(0.4):
            column = asker.take(asker.own)
            text = f"(and |what about |show |what's |)(their |the |its |){asker.noun(column)}"
            # After a measure these words are a swap. No query has the label "-", so the line is dropped.
            return text, "-" if self.measured else f"edit {column.name}"
        measure, name = asker.measure()
        return f"(what's their |and their |their |and the ){measure}(| of those)", f"edit {name}"

    def _percent(self) -> Said:
        return _PERCENT, "edit percent"

    def _sort(self) -> Said:
        if self.asker.often(0.6):
            return "(sort that descending|highest first|rank them|sort high to low|biggest first)", "edit sortdown"
        return "(lowest first|sort ascending|low to high)", "edit sort"
