"""Word a reply on the screen: what was heard, the sentence and the options. `pages.py` has its table and chart."""

import re

from rich.cells import cell_len
from rich.text import Text

from saywhat.engine import Reply
from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.sounds import spelling
from saywhat.repl.tables import wrapped

STYLES = {"answer": "bold", "clarify": "bold yellow", "rejected": "yellow", "error": "red", "ok": ""}
_LEAD = re.compile(r" +\d+ |[ \d.]+%  |[ │]*[├└] | *")
"""An option's number, a probability, a tree's guide lines, or an indent."""


def sentences(reply: Reply, interactive: bool, line: str) -> list[Text]:
    lines = []
    as_typed = spelling.spell(reply.heard, "en") == spelling.spell(line, "en")
    if GAP_MARK in reply.heard or (reply.heard and not as_typed and (interactive or reply.status == "clarify")):
        heard = Text("      " + visible(reply.heard), "dim")
        heard.highlight_words([GAP_MARK], "not dim yellow")
        lines.append(heard)
    if reply.response:
        lines.append(Text(visible(reply.response), STYLES[reply.status]))
    for number, option in enumerate(reply.gap.options if reply.gap else (), 1):
        lines.append(Text.assemble((f"  {number} ", "cyan"), visible(option)))
    return lines


def fitted(text: Text, width: int) -> list[Text]:
    """Lines of at most `width` cells. One that is broken goes on under its own first word."""
    lines = []
    for line in text.split():
        lead = found[0][: width // 2] if (found := _LEAD.match(line.plain)) else ""
        start, indent = len(lead), lead.replace("├", "│")
        indent = "".join(each if each == "│" else " " for each in indent)
        for number, piece in enumerate(wrapped(line.plain[start:], width - cell_len(lead))):
            start = line.plain.index(piece, start)
            lines.append((Text(indent) if number else line[: len(lead)]) + line[start : start + len(piece)])
            start += len(piece)
    return lines
