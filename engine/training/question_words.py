"""List the words that questions about any data use: `python -m saywhat.engine.training.question_words OUT CASES...`.

Each of CASES has a JSON object a line, with the `text` of a question and the name of its `data`.
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path

FEWEST_SOURCES = 7
"""A word that is asked of fewer databases or tables belongs to their subject."""


def common_words(questions: list[dict[str, str]]) -> list[str]:
    """Those asked of the most sources first."""
    used = {
        (word, each["data"]) for each in questions for word in re.findall(r"[a-z]+(?:'[a-z]+)?", each["text"].lower())
    }
    counts = Counter(word for word, _ in sorted(used))
    return [word for word, count in counts.most_common() if count >= FEWEST_SOURCES]


if __name__ == "__main__":
    lines = [line for name in sys.argv[2:] for line in Path(name).read_text(encoding="utf-8").splitlines()]
    Path(sys.argv[1]).write_text("\n".join(common_words(list(map(json.loads, lines)))) + "\n", encoding="utf-8")
