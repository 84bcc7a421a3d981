"""Results as files and as frames, read back by other programs' readers."""

import csv
import json
import random
import re
import sys
from datetime import datetime

import openpyxl
import pandas
import polars
import pytest
from markdown_it import MarkdownIt

from saywhat.engine import Reply, SaywhatError, Session
from saywhat.knowledge.responses.export import denoised, export
from saywhat.samples import FOLDER

COLUMNS = ["=name", "total", "total"]
ROWS = [["=SUM(A1)", 0.1 + 0.2, 800.0], ["\x1b[2Jred\x9b\0", -3, None], ["a|b *c* <i>\r\n#N/A", 2307.3099999999895, 1]]


def exported(path, columns=COLUMNS, rows=ROWS):
    export(path, columns, rows)
    return path


def test_sums_of_money_come_out_in_cents():
    rng = random.Random(0)
    for count, most in ((3, 100), (1000, 10_000), (20_000, 100_000)) * 20:
        cents = [rng.randint(1, most) for _ in range(count)]
        total = 0.0
        for each in cents:
            total += each / 100
        assert denoised(total) == sum(cents) / 100


@pytest.mark.parametrize("number", [1234567890120.05, 12345678901234.56, 2.0**60, 1e-30, 1.0000001, 35.6894875, 1e300])
def test_true_digits_are_kept(number):
    assert denoised(number) == number


def test_single_precision_has_its_own_noise():
    assert denoised(19.989999771118164) == 19.99


def test_csv(tmp_path):
    with exported(tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name", "total", "total"],
            ["'=SUM(A1)", "0.3", "800"],
            [r"\x1b[2Jred\x9b\x00", "-3", ""],
            ["a|b *c* <i>\n#N/A", "2307.31", "1"],
        ]


def test_json_keeps_text_whole_and_every_column(tmp_path):
    text = exported(tmp_path / "a.json").read_text("utf-8")
    assert not re.search("[\0\x1b\x9b]", text)
    assert json.loads(text)[:2] == [
        {"=name": "=SUM(A1)", "total": 0.3, "total 2": 800},
        {"=name": ROWS[1][0], "total": -3, "total 2": None},
    ]


def test_xlsx_has_text_numbers_and_dates_but_no_formulas(tmp_path):
    path = exported(tmp_path / "a.xlsx", rows=[*ROWS, ["2025-03-01", 2**60, "#N/A"]])
    sheet = openpyxl.load_workbook(path).active
    assert [[cell.value for cell in row] for row in sheet.rows] == [
        COLUMNS,
        ["=SUM(A1)", 0.3, 800],
        [r"\x1b[2Jred\x9b\x00", -3, None],
        ["a|b *c* <i>\n#N/A", 2307.31, 1],
        [datetime(2025, 3, 1), str(2**60), "#N/A"],
    ]
    assert {cell.data_type for row in sheet.rows for cell in row} == {"s", "n", "d"}


def test_markdown_renders_as_a_table_of_plain_text(tmp_path):
    path = exported(tmp_path / "a.md", rows=[*ROWS, ["_a_ b_c [d](e) `f` &amp; \\", 1, 2]])
    html = MarkdownIt().enable("table").render(path.read_text("utf-8"))
    cells = re.findall("<td[^>]*>(.*?)</td>", html)
    assert cells[:3] == ["=SUM(A1)", "0.3", "800"] and html.count("text-align:right") == 10
    assert cells[6::3] == ["a|b *c* &lt;i&gt;<br>#N/A", "_a_ b_c [d](e) `f` &amp;amp; \\"]


@pytest.mark.parametrize(
    ("name", "cell", "cause"),
    [("a.txt", 1, ".csv, .json, .xlsx or .md"), ("a.xlsx", "x" * 40_000, "32,767")],
    ids=["txt", "xlsx"],
)
def test_what_cannot_be_written_is_refused_and_leaves_no_file(tmp_path, name, cell, cause):
    with pytest.raises(SaywhatError, match=cause):
        export(tmp_path / name, ["a"], [[cell]])
    assert list(tmp_path.iterdir()) == []


def test_an_answer_as_a_frame():
    reply = Session(FOLDER / "cafe.csv").ask("total quantity by category")
    expected = pandas.read_csv(FOLDER / "cafe.csv").groupby("Category")["Quantity"].sum().to_dict()
    assert dict(reply.to_pandas().values) == dict(reply.to_polars().rows()) == expected
    assert list(reply.to_pandas().columns) == reply.to_polars().columns == reply.columns


def test_frames_keep_gaps_long_integers_and_namesake_columns():
    reply = Reply("answer", "", columns=["a", "a", "b"], rows=[[2**60 + 1, 1, None], [None, 2.5, "x"]])
    assert reply.to_polars().rows() == [(2**60 + 1, 1, None), (None, 2.5, "x")]
    assert reply.to_polars().dtypes == [polars.Int64, polars.Float64, polars.String]
    assert int(reply.to_pandas()["a"][0]) == 2**60 + 1 and list(reply.to_pandas()["a 2"]) == [1, 2.5]
    empty = Reply("answer", "", columns=["a"], rows=[])
    assert empty.to_pandas().shape == empty.to_polars().shape == (0, 1)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_needs_rows_and_its_library(library, monkeypatch):
    with pytest.raises(SaywhatError, match="no rows.*Which one"):
        getattr(Reply("clarify", "Which one?"), f"to_{library}")()
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(SaywhatError, match=f"pip install {library}"):
        getattr(Reply("answer", "", columns=["a"], rows=[[1]]), f"to_{library}")()
