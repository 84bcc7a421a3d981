"""Of a column with too many values to index: the few that one question's words may mean."""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, islice

from saywhat.knowledge.data.catalog import Catalog, Field
from saywhat.knowledge.queries import sql
from saywhat.knowledge.queries.tree import Logic, Match, Query

FETCHED = 200
"""The most values that one run of words brings."""
Run = tuple[str, ...]


class LongColumn:
    def __init__(self, catalog: Catalog, field: Field) -> None:
        self.catalog, self.field = catalog, field
        self.has_letters = any(re.search(r"[^\W\d_]", str(value)) for value in field.sample)

    def holding(self, runs: Sequence[Sequence[str]]) -> list[str]:
        """The values that hold all the words of some run."""
        wanted = [run for run in dict.fromkeys(map(tuple, runs)) if self.has_letters or not any(map(str.isalpha, run))]
        if not wanted:
            return []
        if self.catalog.database.is_local and self.field.kind == "text" and self._is_listed:
            found = [value for run in wanted for value in self._listed(run)]
        elif len(found := self._fetched(*wanted)) == FETCHED:
            found = [value for run in wanted for value in self._fetched(run)]
        return list(dict.fromkeys(found))

    @cached_property
    def _is_listed(self) -> bool:
        return bool(self.field.values) and not self.field.unlisted

    @cached_property
    def _text(self) -> tuple[str, list[int]]:
        """All the values in lower case, and where each starts."""
        lines = [value.lower() for value in self.field.values]
        return "\n".join(lines), [0, *accumulate(len(line) + 1 for line in lines)]

    def _listed(self, run: Run) -> list[str]:
        (text, starts), values = self._text, self.field.values
        found = (values[bisect(starts, each.start()) - 1] for each in re.finditer(re.escape(max(run, key=len)), text))
        return list(islice((value for value in found if all(word in value.lower() for word in run)), FETCHED))

    def _fetched(self, *runs: Run) -> list[str]:
        tests = tuple(Logic("and", tuple(Match("contains", self.field, word) for word in run)) for run in runs)
        query = Query((self.field,), (Logic("or", tests),), distinct=True)
        return [value for (value,) in sql.run(self.catalog, query, FETCHED) if isinstance(value, str)]
