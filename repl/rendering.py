"""Word a reply on the screen: what was heard, the sentence and the options. `pages.py` has its table and chart."""

from rich.text import Text

from saywhat.engine import Reply
from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.knowledge.responses.escaping import visible
from saywhat.knowledge.sounds import spelling

STYLES = {"answer": "bold", "clarify": "bold yellow", "rejected": "yellow", "error": "red", "ok": ""}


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
