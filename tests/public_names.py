"""Everything by which a program can call saywhat. Run with a release's Python, it prints that release's fixture."""

import inspect
import json
import tempfile
from dataclasses import fields
from pathlib import Path

from saywhat import engine
from saywhat.engine.search.methods import Methods
from saywhat.repl.cli import parser
from saywhat.repl.commands import COMMANDS


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [str(each.replace(annotation=inspect.Parameter.empty)) for each in parameters]


def signatures():
    """Of the constructors and methods of each exported class."""
    return {
        f"{owner}.{name}": arguments(member)
        for owner in engine.__all__
        for name, member in inspect.getmembers(getattr(engine, owner), inspect.isfunction)
        if not name.startswith("_") or name in ("__init__", "__enter__", "__exit__")
    }


def attributes(instance):
    return sorted(name for name in dir(instance) if not name.startswith("_"))


def names():
    with tempfile.TemporaryDirectory() as home, engine.Session(home=home) as session:
        answer, question = session.ask("how much is Toji"), session.ask("how much is Zzyzx").to_json()
        return {
            "exports": sorted(engine.__all__),
            "Session": attributes(session),
            "Reply": attributes(answer),
            "Listener": attributes(engine.Listener()),
            "GrammarError": attributes(engine.GrammarError(Path("g.jsgf"), 1, "a rule", "the end")),
            "learned word": attributes(session.learn("Zzyzx", "Toji")),
            "JSON": sorted(answer.to_json()),
            "JSON gap": sorted(question["gap"]),
            "JSON candidate": sorted(answer.to_json()["candidates"][0]),
            "flags": sorted(flag for action in parser()._actions for flag in action.option_strings),
            "commands": sorted(COMMANDS),
            "search methods": [field.name for field in fields(Methods)],
        }


if __name__ == "__main__":
    print(json.dumps({"signatures": signatures(), "names": names()}, indent=1))
