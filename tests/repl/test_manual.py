"""The examples of the README and the docs, read from those pages and run."""

import csv
import re
import shlex
import sqlite3
from statistics import mean
from types import SimpleNamespace

import pytest
from support import FIXTURES, ROOT, names, replies

from saywhat import engine
from saywhat.repl.cli import parser
from saywhat.repl.commands import COMMANDS
from saywhat.samples import DEMO, FOLDER

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STAFF = "name,salary\nAda Park,72000\nBen Cole,48000\n"


def page(name):
    return next(path for path in PAGES if path.stem == name).read_text(encoding="utf-8")


def block(name, language):
    return re.search(rf"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


def sights(table):
    with (DEMO / f"{table}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [SimpleNamespace(**{k: int(v) if v.isdecimal() else v or None for k, v in row.items()}) for row in rows]


def called(records):
    return sorted([record.name] for record in records)


def right_answers():
    """For each example of the manual, its rows, worked out from the files without saywhat."""
    temples, museums, hotels = map(sights, ("temples", "museums", "hotels"))
    toji, gold, silver = (next(t for t in temples if t.name == name) for name in ("Toji", "Kinkakuji", "Ginkakuji"))
    wards = {ward: mean(h.price for h in hotels if h.location == ward) for ward in {h.location for h in hotels}}
    early = [m for m in museums if int(m.opening_time.partition(":")[0]) < 10]
    with (FOLDER / "directory.csv").open(encoding="utf-8") as file:
        alice = next(row for row in csv.DictReader(file) if row["name"] == "Alice Eriksen")
    return {
        "what is the fee and closing time of Toji": [[toji.fee, toji.closing_time]],
        "museums that open before ten and cost under 500 yen": called(m for m in early if m.fee < 500),
        "is Ginkakuji older than Kinkakuji": [[silver.founded < gold.founded]],
        "the three oldest temples": called(sorted((t for t in temples if t.founded), key=lambda t: t.founded)[:3]),
        "hotels that cost more than the average": called(h for h in hotels if h.price > mean(h.price for h in hotels)),
        "temples built in the 1390s": called(t for t in temples if t.founded in range(1390, 1400)),
        "museums sorted by fee": called(museums),
        "average price of hotels per ward": sorted([ward, pytest.approx(price)] for ward, price in wards.items()),
        "customers who bought products that cost more than the Kettle": [["Ada Park"]],
        "and Ginkakuji?": [[silver.fee]],
        "when does it close?": [[toji.closing_time]],
        "which of those are free?": called(t for t in temples if t.location == "Kita" and t.fee == 0),
        "金閣寺の拝観料はいくらですか": [[gold.fee]],
        "Kinkakuji no haikanryo wa ikura desuka": [[gold.fee]],
        "what is the phone number of Alice Eriksen": [[alice["phone number"]]],
    }


@pytest.mark.parametrize("command", re.findall(r"^script/run (.*-e .*)", page("README"), re.MULTILINE))
def test_the_readme_commands_are_answered_rightly(command):
    arguments = shlex.split(command)
    (reply,) = replies(*arguments, cwd=ROOT)
    assert reply["status"] == "answer"
    if "--grammar" in arguments:
        assert reply["heard"] == arguments[-1] and "kitchen" in reply["slots"].values()
    else:
        assert sorted(reply["rows"]) == right_answers()[arguments[-1]]


def test_every_kind_of_question_is_answered_rightly(demo, tmp_path):
    with sqlite3.connect(tmp_path / "shop.sqlite") as connection:
        connection.executescript((FIXTURES / "shop.sql").read_text())
    shop, right = engine.Session(tmp_path / "shop.sqlite"), right_answers()
    table = page("usage").split("## What you can ask")[1].split("##")[0]
    examples = dict(re.findall(r"^\| (.*) \| (.*) \|$", table, re.MULTILINE)[1:])
    assert len(examples) > 5
    for kind, questions in examples.items():
        for question in questions.split(" · "):
            if kind == "follow-ups":
                demo.ask("list the temples in Kita" if "those" in question else "how much is Toji")
            reply = (shop if kind.startswith("joins") else demo).ask(question)
            assert (reply.status, sorted(reply.rows or [])) == ("answer", right[question]), question
    fees = {museum.name: museum.fee for museum in sights("museums")}
    assert [fees[name] for (name,) in demo.ask("museums sorted by fee").rows] == sorted(fees.values())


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
