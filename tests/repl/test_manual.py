"""The examples of the README and the docs, read from those pages and run."""

import re
import shlex
import sqlite3

import pytest
from support import FIXTURES, ROOT, names, replies

from saywhat import engine
from saywhat.repl.cli import parser
from saywhat.repl.commands import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STAFF = "name,salary\nAda Park,72000\nBen Cole,48000\n"


def page(name):
    return next(path for path in PAGES if path.stem == name).read_text(encoding="utf-8")


def block(name, language):
    return re.search(rf"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.mark.parametrize("command", re.findall(r"^script/run (.*-e .*)", page("README"), re.MULTILINE))
def test_the_readme_commands_are_answered(command):
    assert [reply["status"] for reply in replies(*shlex.split(command), cwd=ROOT)] == ["answer"]


def test_every_kind_of_question_is_answered(demo, tmp_path):
    with sqlite3.connect(tmp_path / "shop.sqlite") as connection:
        connection.executescript((FIXTURES / "shop.sql").read_text())
    shop = engine.Session(tmp_path / "shop.sqlite")
    table = page("usage").split("## What you can ask")[1].split("##")[0]
    examples = dict(re.findall(r"^\| (.*) \| (.*) \|$", table, re.MULTILINE)[1:])
    assert len(examples) > 5
    for kind, questions in examples.items():
        for question in questions.split(" · "):
            if kind == "follow-ups":
                demo.ask("list the temples in Kita" if "those" in question else "how much is Toji")
            assert (shop if kind.startswith("joins") else demo).ask(question).status == "answer", question


def test_the_python_example(write, monkeypatch, capsys):
    monkeypatch.chdir(write("staff.csv", STAFF).parent)
    exec(block("api", "python"))  # noqa: S102
    assert capsys.readouterr().out.endswith("[['Ada Park']]\n")


def test_the_vocabulary_example(write):
    session = engine.Session(write("employees.csv", STAFF), vocab=write("words.toml", block("vocabulary", "toml")))
    for question in ("list the senior colleagues", "who is the richest", "who pulls in more than $50,000"):
        assert names(session.ask(question)) == ["Ada Park"]


def test_everything_public_is_documented():
    manual = "".join(path.read_text(encoding="utf-8") for path in PAGES)
    flags = [flag for action in parser()._actions[1:] for flag in action.option_strings]
    assert [name for name in (*COMMANDS, *flags, *engine.__all__) if f"`{name}" not in manual] == []


def test_links_lead_somewhere():
    links = [(path, link) for path in PAGES for link in re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))]
    assert links and [link for path, link in links if not (path.parent / link).exists()] == []
