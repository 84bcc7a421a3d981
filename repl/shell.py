"""Run one line, wherever it came from: a sentence, a reply or a slash command."""

import difflib

from saywhat.engine import Reply, SaywhatError
from saywhat.engine.understanding.readings import GAP_MARK
from saywhat.knowledge.errors import reason
from saywhat.repl import voice
from saywhat.repl.commands import COMMANDS, ECHOED
from saywhat.repl.state import ShellState

PLAIN_COMMANDS = {"help": "/help", "?": "/help", "quit": "/quit", "exit": "/quit"}


class Shell(ShellState):
    _gap_is_open = False
    """Whether the last question back was for a missing word, rather than a choice of whole readings."""

    def run(self, line: str | SaywhatError) -> Reply:
        """Show the line's reply. Nothing that goes wrong in it ends the session."""
        try:
            if isinstance(line, SaywhatError):
                raise line
            reply = self._reply(line.strip())
        except SaywhatError as error:
            reply = Reply("error", str(error))
        except BrokenPipeError:
            raise
        except Exception as error:
            reply = Reply("error", f"saywhat failed on that line: {type(error).__name__}: {reason(error)}")
        if reply.status == "answer":
            self.answer = (reply.more or [reply])[-1]
        elif reply.status == "clarify":
            self._gap_is_open = GAP_MARK in reply.heard
        self.screen.show(reply, str(line))
        if self.speaking and reply.status in ("answer", "clarify", "rejected"):
            self._speak(reply)
        return reply

    def _speak(self, reply: Reply) -> None:
        try:
            voice.speak(
                " ".join(each.response for each in (reply, *reply.more)), self.session.conversation.say.language
            )
        except SaywhatError as error:
            self.speaking = False
            self.screen.listener.notice(str(error))

    def _plain_command(self, line: str) -> str | None:
        """The command that a bare word stands for, unless the grammar or an open gap has that very word."""
        word, session = line.lower().rstrip(".!?;() ") or line, self.session
        if word not in PLAIN_COMMANDS:
            return None
        if session.domain.schema and not (session.conversation.pending and self._gap_is_open):
            return PLAIN_COMMANDS[word]
        known = [text.lower() for text, _ in session.completions(word[:-1])]
        return None if word in known else PLAIN_COMMANDS[word]

    def _reply(self, line: str) -> Reply:
        if not line:
            return Reply("ok", "")
        line = self._plain_command(line) or line
        if not line.startswith("/"):
            return self.session.ask(line)
        name, *rest = line.split(None, 1)
        if not (command := COMMANDS.get(name.lower())):
            near = difflib.get_close_matches(name, COMMANDS, 1)
            raise SaywhatError(
                f"There is no command {name[:ECHOED]}. " + (f"Did you mean {near[0]}?" if near else "/help lists them.")
            )
        if not rest and command.argument[:1] not in ("", "["):
            raise SaywhatError(f"Use it as {command.name} {command.argument}")
        result = command.run(self, rest[0] if rest else "")
        return Reply("ok", result) if isinstance(result, str) else result
