"""What a person sees of results, in a real pseudo-terminal at two widths."""

import csv
import re
import sqlite3
from collections import Counter

import pexpect
import pytest
from support import replies, run, tool
from terminal import Terminal

from saywhat.repl.commands import COMMANDS
from saywhat.samples import FOLDER

CAFE = FOLDER / "cafe.csv"
WORDS = "amber birch cedar dune ember fjord grove heath islet jade".split()
MEASURES = [f"{word} {kind}" for kind in ("score", "level", "index", "reading") for word in WORDS][:33]
BRAILLE = "[\u2801-\u28ff]"
both_widths = pytest.mark.parametrize("columns", [80, 120])


def opened(*arguments, **options):
    return Terminal(*arguments, "--acoustics", "hmm", **options)


def examples(terminal):
    return [line.strip() for line in terminal.text.split("Try:\n")[1].split("you ▸")[0].rstrip().splitlines()]


@pytest.fixture
def wide(write):
    """The arguments that open it. With a vocabulary file, the sentence grammar's "tell me about" is trusted."""
    rows = [
        f"Site {chr(65 + n // 26)}{chr(97 + n % 26)},{2000 + n % 10},"
        + ",".join(f"{1000 * c + n}" for c in range(1, 34))
        for n in range(60)
    ]
    table = write("sites.csv", "\n".join([",".join(["name", "year", *MEASURES]), *rows]))
    return table, "--vocab", write("sites.toml", "")


@both_widths
def test_a_table_is_introduced_asked_about_charted_and_left(columns):
    with opened(CAFE, columns=columns) as terminal:
        assert "cafe: 405 rows, 9 columns" in terminal.text
        assert re.search(
            r"text +Item, Category, Payment, Barista\n +dates +Date \(2025-01-02 to 2025-12-30\)", terminal.text
        )
        assert len(questions := examples(terminal)) == 3
        shown = terminal.answer(questions[0], "█")
        assert sum("█" in line for line in shown) == 4 and max(map(len, shown)) <= columns

        shown = terminal.answer("total amount by month", "└┬")
        assert sum(bool(re.search(BRAILLE, line)) for line in shown) > 4 and "█" not in "".join(shown)
        assert any(re.search(r"2025-01 .*2025-12$", line) for line in shown)

        shown = terminal.answer("distribution of tips", "/more lists the")
        assert sum(int(line.split()[-1]) for line in shown if "│" in line) == 405
        assert "│" not in "".join(terminal.answer("/more", "Rows 1 to"))

        assert set(re.findall(r"/\w+", "".join(terminal.answer("Help", "/tutorial")))) == set(COMMANDS)
        assert "/why" not in "".join(terminal.answer("/help results", "Open the last result in a pager"))
        terminal.wait_for_prompt()
        terminal.child.send("exit\r" if columns == 80 else "quit\r")
        terminal.child.expect(pexpect.EOF)
        assert terminal.child.wait() == 0


@both_widths
def test_a_conversation_is_followed_up_explained_corrected_and_exported(columns, tmp_path):
    with CAFE.open(encoding="utf-8") as file:
        orders = list(csv.DictReader(file))

    def takings(payment):
        totals = Counter()
        for order in (order for order in orders if order["Payment"] == payment):
            totals[order["Category"]] += float(order["Amount"].lstrip("$"))
        return {category: round(total, 2) for category, total in totals.items()}

    def table(shown):
        rows = re.findall(r"^ (\w+) +\$([\d,.]+) ", "\n".join(shown), re.MULTILINE)
        return {category: float(total.replace(",", "")) for category, total in rows}

    with opened(CAFE, columns=columns, rows=30) as terminal:
        terminal.answer("total amount by category", "█")
        assert table(terminal.answer("only cash", "payment is Cash")) == takings("Cash")

        shown = terminal.answer("/why", "costs:")
        assert shown[0].startswith("It follows up on the total amount") and '"cash" is a value of Payment.' in shown
        assert re.match(r" *[\d.]+%  the total amount.* by category where payment is Cash", shown[2])
        assert all(re.match(r" *[\d.]+%  | {8}", line) for line in shown[2:])
        shown = terminal.answer("/tree", 'value "cash"')
        assert [line.strip(" │├└") for line in shown[-4:]] == ["condition", "text Payment", "=", 'value "cash"']
        shown = "".join(terminal.answer("/meaning", "Amount, ?]"))
        assert "Payment, = 'Cash'" in shown and "per Category" in shown

        terminal.enter("/fix payment", "Which payment?")
        assert table(terminal.answer("card", "payment is Card")) == takings("Card")

        terminal.answer("/reset", "Starting afresh.")
        terminal.enter("total amount by category where barista is Zebulon", 'or "cancel"')
        assert re.search(r"^  1 ", terminal.text, re.MULTILINE)
        terminal.enter("cancel", "Enter to speak")
        terminal.enter(f"/export {tmp_path}/card.csv", "Wrote")
    _, *exported = csv.reader((tmp_path / "card.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {category: float(total) for category, total in exported} == takings("Card")


@both_widths
def test_a_wide_and_long_result_fits_and_takes_no_keys(wide, columns):
    with opened(*wide, columns=columns, PAGER="less") as terminal:
        assert terminal.text.startswith("saywhat") and "60 rows, 35 columns" in terminal.text
        assert all(measure in terminal.text for measure in MEASURES)

        shown = terminal.answer("tell me about the sites with year over 1999", "of 60.")
        rows = [line for line in shown if line.startswith(" Site")]
        assert re.match(r" Site Aa +2000 +1,000 +2,000 +3,000 ", rows[0]) and len(rows) >= 5
        visible = sum(len(line.split()) - 2 for line in rows if line.startswith(" Site Aa"))
        assert visible + 1 + int(re.match(r"(\d+) more columns", shown[-2])[1]) == 35
        seen = int(re.match(r"Rows 1 to (\d+) of 60", shown[-1])[1])
        shown = terminal.answer("/more", f"Rows {seen + 1} to")
        assert f"1,{seen:03}" in next(line for line in shown if line.startswith(" Site"))

        terminal.child.send("list the sites\rwhat is the amber score of Site Ab\r")
        terminal.wait_for("is 1,001.")

        terminal.answer("/reset", "Starting afresh.")
        shown = "\n".join(terminal.answer("tell me about Site Ac", "33,002"))
        assert all(re.search(rf"{name} +{number},002", shown) for number, name in enumerate(MEASURES, 1))

        shown = terminal.answer("average amber score per year", "└┬")
        assert any(re.match(r" 2000 +1,025 .*[┤│]", line) for line in shown)


def test_the_pager_opens_when_asked_and_gives_the_prompt_back(wide, tmp_path):
    with opened(*wide, PAGER=f"tee {tmp_path}/paged | {tool('less')}") as terminal:
        terminal.enter("/view", "There is no table to view.")
        terminal.answer("tell me about the sites with year over 1999", "of 60.")
        terminal.enter("/view", " Site Au")
        terminal.child.send("G")
        terminal.wait_for("(END)")
        terminal.child.send("q")
        terminal.enter("how many sites are there", "There are 60 sites.")
    paged = (tmp_path / "paged").read_text().splitlines()
    assert len(paged) == 62 and paged[-1].endswith("33,059")


@both_widths
def test_a_hundred_tables_fit_the_first_screen(tmp_path, columns):
    names = [f"{first}_{second}" for first in WORDS for second in WORDS]
    with sqlite3.connect(tmp_path / "many.sqlite") as connection:
        for name in names:
            connection.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, weight REAL)")
        connection.executemany("INSERT INTO jade_heath VALUES (?, ?)", [(n, n / 2) for n in range(7000)])
    with opened(tmp_path / "many.sqlite", columns=columns) as terminal:
        text = terminal.text.split("Try:")[0]
        assert text.startswith("saywhat") and "100 tables" in text and re.search("jade_heath +7,000 rows +id, w", text)
        assert len(set(re.findall(r"\w+", text)) & set(names)) + int(re.search(r"\+(\d+) more", text)[1]) == 100
        shown = "".join(terminal.answer("/schema Jade_Heath", "example"))
        assert "weight" in shown and "amber" not in shown


def test_a_pipe_gets_every_row_and_column(wide):
    shown = run(*wide, "-e", "tell me about the sites with year over 1999").stdout.decode()
    assert {f"{1000 * c + n:,}" for c in range(1, 34) for n in range(60)} <= set(shown.split())
    assert "more" not in shown and "\x1b" not in shown


def test_plain_commands_give_way_to_a_grammar_that_has_the_word(write):
    grammar = write("doors.jsgf", "#JSGF V1.0;\ngrammar doors;\npublic <order> = exit {out} | open the door;\n")
    got = replies("--grammar", grammar, "-e", "exit", "help", "quit", "open the door")
    assert [each["status"] for each in got] == ["answer", "ok", "ok"] and got[0]["tags"] == ["out"]


def test_plain_commands_give_way_only_to_a_gap_that_the_word_fills(write):
    table = write("songs.csv", "name,length\nExit,4\nHelp Me,3\n")
    got = replies(table, "-e", "what is the length of", "help", "exit", "exit", "how many songs are there")
    assert [each["status"] for each in got] == ["clarify", "ok", "answer", "ok"] and got[2]["rows"] == [[4]]


def test_why_explains_a_rejected_line_and_not_the_one_before():
    lines = ["turn on the kitchen lihgts", "/why", "sing me a lullaby about zebras", "/why"]
    _, corrected, rejected, why = replies("--grammar", FOLDER / "lights.jsgf", "-e", *lines)
    assert "read hg as gh" in corrected["response"] and rejected["status"] == "rejected"
    assert why["response"].startswith("No reading was near enough") and "read hg" not in why["response"]
