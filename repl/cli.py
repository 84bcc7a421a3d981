"""The command line."""

import argparse
import codecs
import gc
import os
import select
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

from saywhat.engine import SaywhatError, Session
from saywhat.engine.search import native
from saywhat.knowledge import files
from saywhat.repl.screen import JsonScreen, Screen
from saywhat.repl.shell import Shell

INTERRUPTED = 130
"""The exit status that shells give for Ctrl-C."""
COLLECTED_EVERY = 50_000
"""New objects. At Python's 700, going through the models and grammars for cycles holds up some answers."""
LONGEST_LINE = 1 << 16
"""Bytes."""


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser("saywhat", description="Ask your own data a question, aloud or typed, offline.")
    add = made.add_argument
    add(
        "data",
        nargs="*",
        metavar="DATA",
        help="CSV, Excel, JSON, Parquet, SQLite or DuckDB files, a folder, or a database URL (default: the Kyoto demo)",
    )
    add("--grammar", metavar="FILE.jsgf", help="understand this grammar's commands instead")
    add("--vocab", metavar="FILE.toml", help="your own words for the data")
    add("--lang", choices=["en", "ja"], help="the language (default: English, and typed Japanese)")
    add("--acoustics", choices=["neural", "hmm"], default="neural", help="the acoustic model; hmm needs no download")
    add("--search", default="", metavar="METHODS", help="switch search methods, as in anchors,no-window")
    add("--device", help="the microphone's number or name, from /devices")
    add("--speak", action="store_true", help="read the replies aloud")
    add("--json", action="store_true", help="print one line of JSON for each input line")
    add("-e", dest="lines", action="extend", nargs="+", metavar="LINE", help="run these lines, then leave")
    return made


def _lines(stream: BinaryIO) -> Iterator[bytes]:
    """A line far past the limit is cut, so that it is refused without being held in memory."""
    while line := (part := stream.readline(LONGEST_LINE)):
        while len(part) == LONGEST_LINE and not part.endswith(b"\n"):
            part = stream.readline(LONGEST_LINE)
        yield line


def piped_lines() -> Iterator[str | SaywhatError]:
    """Each line as soon as it is complete, in whatever encoding it comes."""
    stream = sys.stdin.buffer
    first = next(lines := _lines(stream), b"")
    wide = b"\0" in first or first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for data in [first + stream.read()] if wide else chain([first] if first else [], lines):
        try:
            yield from files.decode(data, "The input").removesuffix("\n").split("\n")
        except SaywhatError as error:
            yield error


def _is_idle() -> bool:
    """Whether a program that sends lines one at a time has yet to send the next. Windows cannot tell of a pipe."""
    with suppress(OSError, ValueError):
        return not select.select([sys.stdin], [], [], 0)[0]
    return False


def _run(options: argparse.Namespace) -> int:
    interactive = not (options.lines or options.json) and sys.stdin.isatty() and sys.stdout.isatty()
    screen = JsonScreen() if options.json else Screen(interactive)
    settings = {name: getattr(options, name) for name in ("grammar", "vocab", "lang", "acoustics", "search")}
    try:
        session = Session(*options.data, **settings, listener=screen.listener)
    except SaywhatError as error:
        screen.fail(str(error))
        return 1
    with session:
        shell = Shell(session, screen, options.device, options.speak)
        if interactive:
            from saywhat.repl.prompt import converse  # prompt_toolkit is slow to import.

            converse(shell)
            return 0
        failed = False
        for line in options.lines or piped_lines():
            failed |= shell.run(line).status == "error"
            if shell.finished:
                break
            if not options.lines and _is_idle():
                native.load_soon()
        return int(failed)


def main() -> int:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    gc.set_threshold(COLLECTED_EVERY)
    options = parser().parse_intermixed_args()
    if options.data and options.grammar:
        parser().error("give DATA or --grammar, not both")
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")  # type: ignore[union-attr]
    try:
        return _run(options)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more as it leaves.
        return 0
