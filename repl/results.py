"""The commands about the last answer."""

import re

from saywhat.engine import Reply, SaywhatError
from saywhat.knowledge.responses import export as formats
from saywhat.repl.paths import pasted_path
from saywhat.repl.state import ShellState

_CLAUSES = "FROM|(?:LEFT )?JOIN|WHERE|GROUP BY|HAVING|ORDER BY|LIMIT|UNION|INTERSECT|EXCEPT"
_SQL_PART = re.compile(rf"""("[^"]*"|`[^`]*`|'[^']*')|([()])|(?<!LEFT) (?=(?:{_CLAUSES}) )""")


def by_clause(text: str) -> str:
    """Each clause of the outermost query on a line of its own."""
    depth = 0

    def broken(found: re.Match[str]) -> str:
        nonlocal depth
        depth += (found[2] == "(") - (found[2] == ")")
        return found[0] if found.lastindex or depth else "\n"

    return _SQL_PART.sub(broken, text)


def _last_answer(shell: ShellState) -> Reply:
    if not (shell.answer and shell.answer.sql):
        raise SaywhatError("No question about data has been answered yet.")
    return shell.answer


def sql(shell: ShellState, _: str) -> Reply:
    answer = _last_answer(shell)
    bound = "".join(f"\n  :{name} = {value!r}" for name, value in answer.parameters.items())
    text = answer.sql or ""
    text = by_clause(text) if shell.screen.interactive and len(text) > shell.screen.width else text
    return Reply("ok", text + bound, sql=answer.sql, parameters=answer.parameters)


def export(shell: ShellState, text: str) -> str:
    answer, path = _last_answer(shell), pasted_path(text)
    formats.export(path, answer.columns, answer.rows or [])
    return f"Wrote {path}."


def more(shell: ShellState, _: str) -> str:
    if not shell.screen.pages or shell.screen.pages.finished:
        return "There are no more rows to show."
    shell.screen.turn(shell.screen.pages)
    return ""


def view(shell: ShellState, _: str) -> str:
    if not shell.screen.interactive:
        raise SaywhatError("/view needs the prompt. Without it, every row and column is printed.")
    if not shell.screen.pages:
        raise SaywhatError("There is no table to view. Ask for one first.")
    shell.screen.pages.open_pager()
    return ""
