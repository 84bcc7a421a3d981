"""The interactive prompt: completion, history and the status bar."""

import threading
from collections.abc import Iterator
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.patch_stdout import patch_stdout
from rich.text import Text

from saywhat.knowledge import limits
from saywhat.knowledge.errors import reason
from saywhat.knowledge.responses.escaping import visible
from saywhat.repl.commands import COMMANDS
from saywhat.repl.examples import examples
from saywhat.repl.overview import overview
from saywhat.repl.shell import Shell

HISTORY_FILE = "history-1.txt"
"""The number is the version of the format, which is prompt_toolkit's."""
FIRST_EXAMPLES = 3
"""Questions in the greeting."""


class Predicting(Completer):
    def __init__(self, shell: Shell) -> None:
        self.session = shell.session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        name, space, rest = text.partition(" ")
        if not text.startswith("/"):
            for word, replaced in self.session.completions(text) if len(text) < limits.LINE_CHARACTERS / 4 else ():
                yield Completion(word, -replaced, visible(word))
        elif not space:
            matching = (command for command in COMMANDS.values() if command.name.startswith(name))
            yield from (Completion(command.name, -len(name), display_meta=command.summary) for command in matching)
        elif name in ("/fix", "/forget", "/schema"):
            for word in self._arguments(name):
                yield from [Completion(word, -len(rest), visible(word))] * word.lower().startswith(rest.lower())
        elif name in ("/audio", "/calibrate"):
            yield from PathCompleter(expanduser=True).get_completions(Document(rest), event)

    def _arguments(self, command: str) -> list[str]:
        if command == "/schema":
            return [table.name for table in schema.tables] if (schema := self.session.domain.schema) else []
        if command == "/fix":
            return self.session.domain.slots.names()
        return [word.text for word in self.session.learner.words.values()]


class _History(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError):  # A full disk must not end the session.
            super().store_string(string)


def _history(shell: Shell) -> History:
    path = shell.session.home / HISTORY_FILE
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("ab").close()
    except OSError as error:
        shell.screen.listener.notice(f"History will not be kept in {path.parent}: {reason(error)}.")
        return InMemoryHistory()
    return _History(path)


def _status(shell: Shell) -> str:
    session = shell.session
    hint = 'reply, or "cancel"' if session.conversation.pending else "Enter to speak"
    return visible(f" {session.domain.title[:28]} │ {session.language} │ {session.front_end.name} │ {hint} │ /help")


def _greet(shell: Shell) -> None:
    console, session = shell.screen.console, shell.session
    note = " (illustrative details, fictitious phone numbers)" * session.is_demo
    console.print(Text.assemble(("saywhat", "bold cyan"), f"  {visible(session.domain.title)}", (note, "dim")))
    if schema := session.domain.schema:
        shell.screen.draw(overview(schema.catalog, console.width))
    console.print("Type a question, or press Enter and speak. Try:")
    for example in examples(session, FIRST_EXAMPLES):
        console.print(Text(f"  {visible(example)}", "dim"))


def converse(shell: Shell) -> None:
    _greet(shell)
    # No daemon: native code must not be cut off at exit.
    threading.Thread(target=shell.session.warm_up).start()
    prompt: PromptSession[str] = PromptSession(
        [("ansicyan bold", "you ▸ ")],
        history=_history(shell),
        completer=Predicting(shell),
        bottom_toolbar=lambda: _status(shell),
        reserve_space_for_menu=4,
    )
    while not shell.finished:
        shell.screen.console.line()
        try:
            with patch_stdout():  # A notice that comes while the user types goes above the prompt, not into it.
                line = prompt.prompt()
        except KeyboardInterrupt:
            shell.session.conversation.cancel()
            continue
        except EOFError:
            return
        try:
            for each in line.strip().splitlines() or ["/listen"]:
                shell.run(each)
        except KeyboardInterrupt:
            shell.screen.console.print(Text("Cancelled.", "dim"))
