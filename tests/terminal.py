"""saywhat in a real pseudo-terminal, with an emulator to read its screen."""

import os
import re
import time
from contextlib import suppress

import pexpect
import pyte
from support import SAYWHAT


class Terminal:
    def __init__(self, *arguments, rows=24, columns=80, **environment):
        self.screen = pyte.Screen(columns, rows)
        self.stream, self.everything = pyte.Stream(self.screen), ""
        environment = os.environ | {"TERM": "xterm-256color"} | environment
        command = [*SAYWHAT[1:], *map(str, arguments)]
        self.child = pexpect.spawn(SAYWHAT[0], command, env=environment, dimensions=(rows, columns), encoding="utf-8")
        self.screen.write_process_input = self.child.send
        self.wait_for("you ▸")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.close(force=True)

    @property
    def text(self):
        lines = (self.screen.buffer[row] for row in range(self.screen.lines))
        return "\n".join("".join(line[column].data for column in range(self.screen.columns)).rstrip() for line in lines)

    def read(self):
        with suppress(pexpect.TIMEOUT):
            self.stream.feed(data := self.child.read_nonblocking(65536, 0.02))
            self.everything += data

    def wait_for(self, text, seconds=90):
        deadline = time.monotonic() + seconds
        while text not in self.text:
            assert time.monotonic() < deadline, f"no {text!r} on this screen:\n{self.text}"
            self.read()

    def wait_for_prompt(self):
        self.wait_for("│ /help")

    def enter(self, line, expected):
        self.wait_for_prompt()
        self.child.send(line + "\r")
        self.wait_for(expected)

    def answer(self, line, expected):
        """The screen's lines from `line` down to the next prompt, once that is waiting."""
        self.enter(line, expected)
        deadline = time.monotonic() + 30
        while not (found := re.search(rf"you ▸ {re.escape(line)}\n(.*)you ▸\n+ .*│ /help", self.text, re.DOTALL)):
            assert time.monotonic() < deadline, f"{line!r} and the next prompt are not on this screen:\n{self.text}"
            self.read()
        return found[1].rstrip().splitlines()
