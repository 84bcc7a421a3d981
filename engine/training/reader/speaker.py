"""Seeded chance, for wording a question."""

import random
import re

_CHOICE = re.compile(r"\(([^()]*\|[^()]*)\)")


class Speaker(random.Random):
    def often(self, share: float) -> bool:
        return self.random() < share

    def say(self, pattern: str) -> str:
        """One of the wordings of a pattern with (such|alternatives). One that is written twice is twice as likely."""
        while found := _CHOICE.search(pattern):
            pattern = pattern[: found.start()] + self.choice(found[1].split("|")) + pattern[found.end() :]
        return pattern
