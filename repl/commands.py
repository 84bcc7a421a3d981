"""The slash commands. Help, completion and the check on the docs all read the one list here."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple

from saywhat.engine import Reply, SaywhatError
from saywhat.engine.audio import recordings
from saywhat.engine.understanding.reads import Read
from saywhat.knowledge import files, learned
from saywhat.knowledge.data.draft import draft
from saywhat.knowledge.meaning.quadrigram import Question, notation
from saywhat.knowledge.queries import tree
from saywhat.knowledge.queries.notation import quadrigrams
from saywhat.knowledge.responses.sheet import Sheet
from saywhat.repl import drawing, explaining, listening, results, sound_views
from saywhat.repl.choosing import choose
from saywhat.repl.examples import examples
from saywhat.repl.paths import pasted_path
from saywhat.repl.state import ShellState

ECHOED = 40
"""Characters of a mistaken name that an error repeats."""
EXAMPLES = 8
"""Questions that /examples gives."""
TUTORIAL = (
    "Type a question; typos are fine. Try: {example}",
    'Follow it up in a few words, such as "just the top 3", "as a percentage" or "which ones?".',
    "Leave a word out, or use one that saywhat cannot know. It asks about that part only, and can learn the word.",
    "Press Enter on an empty line and speak, or give a recording with /audio PATH.",
    "After an answer, /why and /tree show how it was understood. /fix SLOT corrects one part. That is all.",
)


class Command(NamedTuple):
    name: str
    argument: str
    summary: str
    run: Callable[[ShellState, str], Reply | str]


def _listing(response: str, headings: list[str], cells: list[list[str]]) -> Reply:
    return Reply(
        "ok", response, columns=headings, rows=list(cells), sheet=Sheet(headings, cells, [False] * len(headings))
    )


def _audio(shell: ShellState, text: str) -> Reply:
    samples = recordings.read(pasted_path(text))
    return shell.watched(lambda: shell.session.hear(samples))


def _phonemes(shell: ShellState, text: str) -> Reply:
    return shell.session.phonemes(text)


def _save(shell: ShellState, text: str) -> str:
    path = pasted_path(text)
    recordings.write(path, sound_views.last_recording(shell.session))
    return f"Saved {path}."


def _reset(shell: ShellState, _: str) -> str:
    shell.session.reset()
    return "Starting afresh."


def _pick(shell: ShellState, text: str) -> Reply:
    if text and not (text.isdecimal() and len(text) < 5):
        raise SaywhatError("Use it as /pick N, with the number of a candidate.")
    if text:
        return shell.session.pick(int(text))
    conversation = shell.session.conversation
    cells = [
        [
            str(n),
            f"{each.score:.0%}",
            conversation.domain.responder.described(reading.value) if isinstance(reading, Read) else each.heard,
        ]
        for n, (each, reading) in enumerate(zip(conversation.candidates(), conversation.offered), 1)
    ]
    return _listing(
        "/pick N takes one of these." if cells else "There is nothing to pick.", ["", "score", "candidate"], cells
    )


def _fix(shell: ShellState, text: str) -> Reply | str:
    if not text:
        reading = explaining.last_reading(shell.session)
        slots = shell.session.conversation.questioner(reading).fixable(reading)
        if not (shell.screen.interactive and slots):
            return _listing("/fix SLOT asks for one of these again.", ["slot", "now"], list(map(list, slots.items())))
        text = choose("Which part is wrong?", slots)
    return shell.session.fix(text)


def _learn(shell: ShellState, text: str) -> str:
    word, sign, meaning = text.partition("=")
    if not sign:
        raise SaywhatError("Use it as /learn WORD = MEANING, such as /learn golden pavilion = Kinkakuji")
    taught = shell.session.learn(word.strip().strip('"'), meaning.strip().strip('"'))
    return f'Learned "{taught.text}".'


def _sense(word: learned.LearnedWord) -> str:
    return "nothing: it is left out" if word.is_idle else word.means or f"a new {word.member_of}"


def _words(shell: ShellState, text: str) -> Reply | str:
    words = shell.session.words()
    if text:
        with files.new_text(path := pasted_path(text)) as file:
            file.write(learned.to_vocabulary(words))
        return f"Wrote the learned words to {path}. Open it with --vocab."
    cells = [[word.text, _sense(word), "; ".join(word.sounds)] for word in words]
    return _listing(f"Learned words: {len(words)}.", ["word", "means", "heard as"], cells)


def _forget(shell: ShellState, text: str) -> str:
    shell.session.forget(text.strip('"'))
    return f'Forgot "{text}". /undo brings it back.'


def _undo(shell: ShellState, _: str) -> str:
    shell.session.conversation.cancel()
    return f'Undid the last change to "{shell.session.learner.undo()}".'


def _meaning(shell: ShellState, _: str) -> str:
    reading = explaining.last_reading(shell.session)
    if not isinstance(reading.value, tree.Statement | Question):
        return str(shell.session.domain.slots.of(reading))
    text = notation(reading.value) if isinstance(reading.value, Question) else quadrigrams(reading.value)
    return "\n".join(drawing.bracketed(text, shell.screen.width)) if shell.screen.interactive else text


def _schema(shell: ShellState, text: str) -> Reply:
    headings, domain = ["table", "column", "kind", "example"], shell.session.domain
    if not (text or domain.schema):
        return _listing(domain.title, ["slot"], [[name] for name in domain.slots.names()])
    schema = explaining.schema_of(shell.session)
    if not text:
        return _listing(
            domain.title, headings, [row for each in schema.tables for row in explaining.columns(schema, each)]
        )
    tables = {table.name.lower(): table for table in schema.tables}
    if not (table := tables.get(text.strip('"').lower())):
        near = get_close_matches(text.lower(), tables, 1)
        hint = f"Did you mean {tables[near[0]].name}?" if near else "/schema lists them."
        raise SaywhatError(f'There is no table "{text[:ECHOED]}". {hint}')
    return _listing(table.name, headings, explaining.columns(schema, table))


def _draft(shell: ShellState, text: str) -> str:
    content = draft(explaining.schema_of(shell.session))
    with files.new_text(path := pasted_path(text)) as file:
        file.write(content)
    return f"Wrote {path}. Edit it, and open it with --vocab."


def _reload(shell: ShellState, _: str) -> str:
    shell.session.reload()
    return f"Reloaded {shell.session.domain.title}."


def _speak(shell: ShellState, text: str) -> str:
    shell.speaking = {"on": True, "off": False}.get(text.lower(), not shell.speaking)
    return f"Spoken replies are {'on' if shell.speaking else 'off'}."


def _calibrate(shell: ShellState, text: str) -> str:
    samples = recordings.read(pasted_path(text)) if text else listening.room(shell)
    return sound_views.calibrate(shell.session, samples)


def _examples(shell: ShellState, _: str) -> str:
    return "\n".join(examples(shell.session, EXAMPLES))


def _tutorial(shell: ShellState, _: str) -> str:
    step, shell.lesson = shell.lesson, (shell.lesson + 1) % len(TUTORIAL)
    text = TUTORIAL[step].format(example=[*examples(shell.session, 1), "/examples"][0])
    return f"{step + 1}/{len(TUTORIAL)}  {text}" + "\n     Then /tutorial again." * bool(shell.lesson)


def _prosody(shell: ShellState, _: str) -> Reply | str:
    return sound_views.prosody(shell.session, shell.screen.width)


def _lattice(shell: ShellState, _: str) -> Reply | str:
    return sound_views.lattice(shell.session, shell.screen.width)


def _help(shell: ShellState, text: str) -> Reply:
    """The whole list would scroll off a small screen, so at the prompt it is first given by topic."""
    advice = "Type a question, or press Enter on an empty line and speak."
    if shell.screen.interactive and not text:
        cells = [[topic, ", ".join(command.name for command in commands)] for topic, commands in TOPICS.items()]
        return _listing(f"{advice}\n/help TOPIC says what its commands do, and so does typing /.", ["topic", ""], cells)
    named = COMMANDS.get(f"/{text.lower().lstrip('/')}")
    commands = TOPICS.get(text.lower()) or ([named] if named else COMMANDS.values())
    cells = [[f"{command.name} {command.argument}".strip(), command.summary] for command in commands]
    return _listing(advice, ["command", ""], cells)


def _quit(shell: ShellState, _: str) -> str:
    shell.finished = True
    return ""


TOPICS = {
    "results": (
        Command("/more", "", "Show the next rows of the last result", results.more),
        Command("/view", "", "Open the last result in a pager", results.view),
        Command("/export", "FILE", "Write the last result as .csv, .json, .xlsx or .md", results.export),
        Command("/sql", "", "Show the last query", results.sql),
    ),
    "data": (
        Command("/schema", "[TABLE]", "Show the tables and columns", _schema),
        Command("/examples", "", "Show things to say", _examples),
        Command("/concepts", "", "Draw the concept hierarchy", lambda shell, _: explaining.concepts(shell.session)),
        Command("/draft", "FILE.toml", "Draft a vocabulary file", _draft),
        Command("/reload", "", "Read the data again", _reload),
    ),
    "correcting": (
        Command("/pick", "[N]", "List the candidates, or take one", _pick),
        Command("/fix", "[SLOT]", "Say one part of the last sentence again", _fix),
        Command("/reset", "", "Forget the pending question and the context", _reset),
    ),
    "teaching": (
        Command("/learn", "WORD = MEANING", "Teach a word", _learn),
        Command("/words", "[FILE.toml]", "List the learned words, or export them", _words),
        Command("/forget", "WORD", "Forget a learned word", _forget),
        Command("/undo", "", "Take back the last learning or forgetting", _undo),
    ),
    "speech": (
        Command("/listen", "", "Listen at the microphone", lambda shell, _: listening.listen(shell)),
        Command("/audio", "PATH", "Understand a recording", _audio),
        Command("/phonemes", "K IH N ...", "Understand a string of phonemes", _phonemes),
        Command("/devices", "[N]", "List the microphones, or choose one", listening.devices),
        Command("/calibrate", "[PATH]", "Measure the room's noise", _calibrate),
        Command("/save", "FILE.wav", "Save the last recording", _save),
        Command("/speak", "[on|off]", "Read the replies aloud", _speak),
    ),
    "explaining": (
        Command("/why", "", "Show the corrections and the rivals", lambda shell, _: explaining.why(shell.session)),
        Command("/meaning", "", "Show the meaning as quadrigrams", _meaning),
        Command(
            "/tree", "", "Show the categories, words and phonemes", lambda shell, _: explaining.tree(shell.session)
        ),
        Command("/prosody", "", "Draw the last recording's intonation", _prosody),
        Command("/lattice", "", "Show its broad phonetic classes", _lattice),
    ),
    "general": (
        Command("/tutorial", "", "Take a short tour", _tutorial),
        Command("/help", "[TOPIC]", "List the commands", _help),
        Command("/quit", "", "Leave; so do quit, exit and Ctrl-D", _quit),
    ),
}
COMMANDS = {command.name: command for commands in TOPICS.values() for command in commands}
