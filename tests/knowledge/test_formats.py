"""Every format gives the same table, and what cannot be read is named."""

import bz2
import datetime
import gzip
import json
import lzma
import sqlite3
from contextlib import closing

import duckdb
import openpyxl
import pandas
import polars
import pytest
import xlwt
from query_trees import catalog_of
from reading import read

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge.data import sources

TABLE = {"name": ["Ann", "Zoë", "Cy"], "zip": ["01234", "90210", "00501"], "hired": ["2020-03-15", None, "2021-12-01"]}
TABLE["amount"] = [1200.5, -7, None]
RECORDS = [dict(zip(TABLE, row)) for row in zip(*TABLE.values())]
FRAME = pandas.DataFrame(TABLE).assign(hired=lambda frame: pandas.to_datetime(frame.hired))
CSV = FRAME.to_csv(index=False).encode()


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for line, row in enumerate([TABLE, *(record.values() for record in RECORDS)]):
        for place, value in enumerate(row):
            is_day = line and place == 2 and value
            style = xlwt.easyxf(num_format_str="dd/mm/yy" if is_day else "0")
            sheet.write(line, place, datetime.date.fromisoformat(value) if is_day else value, style)
    book.save(path)


def duckdb_file(path):
    with duckdb.connect(path) as connection:
        connection.register("frame", FRAME)
        connection.execute("CREATE TABLE t AS FROM frame")


def sqlite_file(path):
    with closing(sqlite3.connect(path)) as connection:
        pandas.DataFrame(TABLE).to_sql("t", connection, index=False)


WRITERS = {
    "t.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV)),
    "t.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV, 1)),
    "t.csv.xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "t.json": lambda path: path.write_text(json.dumps(RECORDS, indent=2)),
    "wrapped.json": lambda path: path.write_text(json.dumps({"count": 3, "results": RECORDS})),
    "columns.json": lambda path: path.write_text(json.dumps(TABLE)),
    "pandas.json": lambda path: pandas.DataFrame(TABLE).to_json(path),
    "split.json": lambda path: FRAME.to_json(path, orient="split", date_format="iso"),
    "t.jsonl": lambda path: path.write_text("\n".join(map(json.dumps, RECORDS))),
    "t.jsonl.gz": lambda path: path.write_bytes(gzip.compress("\n".join(map(json.dumps, RECORDS)).encode())),
    "t.parquet": lambda path: polars.DataFrame(TABLE).write_parquet(path),
    "t.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "t.ods": lambda path: FRAME.to_excel(path, index=False),
    "t.xls": xls,
    "text.xls": lambda path: path.write_bytes(CSV.replace(b",", b"\t")),
    "t.duckdb": duckdb_file,
    "t.db": sqlite_file,
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_table(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    before = path.read_bytes()
    assert read(path).columns == TABLE
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize("name", ["t.csv.gz", "t.json", "t.jsonl"])
def test_the_same_table_from_a_large_file(tmp_path, name, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0)
    monkeypatch.setattr(sources, "LARGE_JSON_BYTES", 0)
    WRITERS[name](tmp_path / name)
    assert read(tmp_path / name).columns == TABLE


def test_a_large_files_words_among_numbers_and_its_header_are_not_taken_for_text(write, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0)
    monkeypatch.setattr(sources, "LARGE_JSON_BYTES", 0)
    records = [{"name": "Ann", "amount": "n/a"}, {"name": "Bob", "amount": 2.5}]
    assert read(write("t.json", json.dumps(records))).columns["amount"] == [None, 2.5]
    assert read(write("t.csv", "A long title for the staff\nname,remote\nAnn,yes\nBob,no\nCy,no\n")).columns[
        "remote"
    ] == [1, 0, 0]


@pytest.mark.parametrize("name", ["t.csv.gz", "t.json", "t.parquet", "t.xlsx", "t.ods", "t.xls", "t.duckdb", "t.db"])
def test_half_a_file_is_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(SaywhatError, match=name):
        read(path)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("t.csv", b"%PDF-1.4", "a PDF"), ("t.xls", b"<html><table>", "an HTML page"), ("t.feather", b"ARROW1", "Arrow")],
)
def test_a_format_that_cannot_be_read_is_named(write, name, content, cause):
    with pytest.raises(SaywhatError, match=f"{cause}.*cannot read"):
        read(write(name, content))


@pytest.mark.parametrize("frame", [FRAME, FRAME.set_index("name"), polars.DataFrame(TABLE), polars.LazyFrame(TABLE)])
def test_a_frame_is_the_same_table(frame):
    assert read(frame).columns == TABLE


def test_a_session_takes_frames_by_name():
    orders = polars.DataFrame({"person": ["Ann", "Ann", "Cy"], "price": ["$1", "$2", "$4"]})
    with Session({"people": FRAME, "orders": orders}) as session:
        assert session.ask("what is the total price of the orders").rows == [[7]]
    with pytest.raises(SaywhatError, match="pandas or Polars frame, not list"):
        Session([1, 2])


def test_a_folder_is_one_database(write, tmp_path):
    write("customers.csv", "id,name\n1,Ann\n2,Bob\n")
    write(
        "orders.jsonl",
        '{"customer_id": 2, "amount": 5}\n{"customer_id": 2, "amount": 7}\n{"customer_id": 1, "amount": 1}',
    )
    write("README.md", "# Notes")
    assert Session(tmp_path).ask("what is the total amount of the orders of Bob").rows == [[12]]


def test_tables_are_joined_by_keys_named_as_in_a_warehouse(write, tmp_path):
    write("customer.csv", "c_custkey,c_name,c_nationkey\n1,Ann,7\n2,Bob,8\n3,Cy,7\n")
    write("nation.csv", "n_nationkey,n_name\n7,Peru\n8,Chad\n")
    write("orders.csv", "o_orderkey,o_custkey,o_price\n1,2,5\n2,2,7\n3,1,1\n")
    joined = {(repr(*start), repr(*to)) for start, to in catalog_of(tmp_path).references}
    assert joined == {("customer.c_nationkey", "nation.n_nationkey"), ("orders.o_custkey", "customer.c_custkey")}


def test_nested_records_become_columns(write):
    records = [{"name": "Ann", "address": {"city": "York"}, "tags": ["a", "b"]}, {"name": "Bob"}]
    found = read(write("t.json", json.dumps(records))).columns
    assert found == {"name": ["Ann", "Bob"], "address city": ["York", None], "tags": ["a; b", None]}


@pytest.fixture
def book(tmp_path):
    def saved(rows, change=lambda sheet: None, vocabulary=""):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        change(workbook.active)
        workbook.save(tmp_path / "t.xlsx")
        return read(tmp_path / "t.xlsx", vocabulary)

    return saved


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("00", 1234.5),
        ('#,##0,"k"', 1234.5),
        ('0.0"%"', 1234.5),
        ("0%", 123450),
        ("[$€-407]#,##0", 1234.5),
        ("@", 1234.5),
        (";;;", 1234.5),
        ('0 "days"', 1234.5),
    ],
)
def test_a_display_format_changes_no_value(book, code, value):
    found = book([["name", "amount"], ["Ann", 1234.5]], lambda sheet: setattr(sheet["B2"], "number_format", code))
    assert found.columns["amount"] == [value]


def test_currencies_in_display_formats_are_kept_apart(book):
    def change(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = '"$"0', "[$€-407]0"

    assert "mixes" in book([["name", "amount"], ["Ann", 1], ["Bob", 2]], change).fields["amount"].unsummable


def test_merged_cells(book):
    rows = [
        ["Report"],
        ["region", "name", "sales"],
        [None, None, "Q1", "Q2"],
        ["North", "Ann", 1, 9],
        [None, "Bob", 2],
        ["South", "Cy", 4, 7],
    ]
    found = book(
        rows, lambda sheet: list(map(sheet.merge_cells, ["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "D4:D5"]))
    )
    assert found.columns == {
        "region": ["North", "North", "South"],
        "name": ["Ann", "Bob", "Cy"],
        "sales Q1": [1, 2, 4],
        "sales Q2": [9, None, 7],
    }


def test_a_merged_price_is_each_rows(book):
    found = book([["name", "price"], ["Ann", 5], ["Bob", None], ["Cy", 2]], lambda sheet: sheet.merge_cells("B2:B3"))
    assert found.columns["price"] == [5, 5, 2]


def test_a_formula_shows_a_total_whatever_its_name(book):
    rows = [
        ["name", "amount", "so far"],
        ["Ann", 1, "=SUM(B$2:B2)"],
        ["Bob", 2, "=SUM(B$2:B3)"],
        ["Firm", "=SUM(B2:B3)"],
    ]
    assert book(rows).columns["amount"] == [1, 2]


def test_a_sheet_of_notes_is_no_table(book):
    def add_cover(sheet):
        cover = sheet.parent.create_sheet("About", 0)
        cover["A1"], cover["A2"] = "Exported from the ledger", "Ask Jo about it"

    rows = [["name", "amount"], ["Ann", 1], ["Bob", 2]]
    found = book(rows, add_cover)
    assert list(found.tables) == ["Sheet"] and "only notes" in found.notices
    assert len(book(rows, add_cover, "[tables.About]").tables) == 2


def test_hidden_rows_count_unless_the_vocabulary_file_says_no(book):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    rows = [["name", "amount"], ["Ann", 1], ["Bob", 2], ["Cy", 4]]
    found = book(rows, hide)
    assert found.columns["amount"] == [1, 2, 4] and "hidden rows (1)" in found.notices
    assert book(rows, hide, "tables.t.hidden_rows = false").columns["amount"] == [1, 4]


def test_formulas_with_no_saved_result_are_worked_out_or_named(book):
    rows = [
        ["name", "price", "amount"],
        ["Ann", 3, "=B2*2"],
        ["Bob", 4, "=B3*2"],
        ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"],
    ]
    assert book(rows).columns["amount"] == [6, 8]
    with pytest.raises(SaywhatError, match="t.xlsx:2 has a formula"):
        book([rows[0], ["Ann", 3, "=MYMACRO(B2)"]])
