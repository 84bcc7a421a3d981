"""Files as people save them."""

import datetime
import json

import openpyxl
import pytest

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge import limits
from saywhat.knowledge.responses.export import export

CLEAN = "name,price,postcode\nCafé Noir,1200.5,01234\nTea Room,7,90210\nBar Nine,,00501\n"
SAVED = {
    "bom.csv": CLEAN.encode("utf-8-sig"),
    "utf16.csv": CLEAN.encode("utf-16"),
    "windows.csv": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "spaces.csv": CLEAN.replace(" ", "\xa0"),
    "tabs.tsv": CLEAN.replace(",", "\t"),
    "german.csv": CLEAN.replace(",", ";").replace("1200.5", "1.200,50"),
    "title.csv": "Places to eat\n\n" + CLEAN,
    "gaps.csv": CLEAN.replace("\n", "\n,,\n\n"),
    "money.csv": CLEAN.replace("1200.5", '"$1,200.50"').replace(",7,", ",$7,").replace(",,", ",N/A,"),
    "repeated.csv": "".join(f"{line},{extra},\n" for line, extra in zip(CLEAN.splitlines(), ["name", "x", "y", "z"])),
}


def check(session):
    assert session.ask("what is the price and postcode of cafe noir").rows == [[1200.5, "01234"]]
    assert session.ask("what is the price of Bar Nine").rows == [[None]]


@pytest.mark.parametrize("name", SAVED)
def test_the_same_answers(write, name):
    check(Session(write(name, SAVED[name])))


def test_a_workbook_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "price", "postcode"], ["Café Noir", 1200.5, "01234"], ["Bar Nine", None, "00501"]):
        book.active.append(row)
    events = book.create_sheet("events")
    for row in (["title", "date", "start"], ["Quiz", datetime.date(2024, 5, 1), datetime.time(19, 30)]):
        events.append(row)
    book.save(tmp_path / "book.xlsx")
    check(session := Session(tmp_path / "book.xlsx"))
    assert session.ask("what is the date and start of Quiz").rows == [["2024-05-01", "19:30"]]


def test_shift_jis(write):
    assert Session(write("店.csv", "名前,料金\nさくら,300\nもみじ,500\n".encode("cp932"))).ask(
        "もみじの料金は"
    ).rows == [[500]]


def test_no_header_is_reported(write, notices):
    session = Session(write("t.csv", "Ann,31\nBob,45\nCy,27\n"), listener=notices)
    assert "no header" in notices.text and session.ask("what is the column 2 of Ann").rows == [[31]]


def test_spellings_of_dates_and_times(write):
    session = Session(write("shows.csv", 'name,date,start\nOpera,"March 5, 2024",7:30 PM\nBallet,25/12/2023,9am\n'))
    assert session.ask("what is the date and start of the shows").rows == [
        ["2024-03-05", "19:30"],
        ["2023-12-25", "09:00"],
    ]


def test_ambiguous_dates_are_not_guessed(write, notices):
    Session(write("t.csv", "name,date\nOpera,03/04/2024\nBallet,05/06/2024\n"), listener=notices)
    assert '"date" is kept as text' in notices.text


def test_a_spreadsheets_day_numbers_are_not_taken_for_amounts(write, notices):
    table = write("t.csv", "name,hired\nAnn,43905\nBob,44000\n")
    Session(table, listener=notices)
    assert "day numbers" in notices.text
    session = Session(table, vocab=write("v.toml", 'columns.hired.type = "date"'))
    assert session.ask("when was Ann hired").rows == [["2020-03-15"]]


def test_a_stray_byte_is_named_and_garbles_nothing(write):
    with pytest.raises(SaywhatError, match="stray byte on line 3"):
        Session(write("t.csv", "name,size\nGeë Gümä,1\n".encode() + b"Bob\x92s,2\n"))


def test_a_code_page_is_not_guessed_from_one_word(write):
    with pytest.raises(SaywhatError, match="Save it as UTF-8"):
        Session(write("t.csv", "name,size\nМосква,1\n".encode("cp1251")))


def test_free_text_is_no_vocabulary(write):
    prose = "A long and winding remark that goes on for a good many words about item"
    session = Session(write("t.csv", f"name,notes\nAnn,{prose} one\nBob,{prose} two\n"))
    assert session.domain.schema.tables[0].column("notes").values == []
    assert session.ask("what are the notes of Bob").rows == [[f"{prose} two"]]


@pytest.mark.parametrize(
    ("content", "cause"), [("", "empty"), ("a,b\n1,2\n3,4\n5,6,7\n", "has 3 cells"), (b"\x00\x01\x02" * 50, "not")]
)
def test_a_broken_table_is_refused(write, content, cause):
    with pytest.raises(SaywhatError, match=cause):
        Session(write("t.csv", content))


def test_limits_are_named(write, demo, monkeypatch):
    with pytest.raises(SaywhatError, match="the limit is 1,000"):
        demo.ask("a" * 1001)
    session = Session(write("t.csv", CLEAN))
    monkeypatch.setattr(limits, "ANSWER_ROWS", 2)
    with pytest.raises(SaywhatError, match="limit of 2 rows"):
        session.ask("list the postcodes")


def test_sql_in_names_and_cells_stays_text(write):
    session = Session(write("t.csv", 'name,"size""; DROP TABLE t; --"\n"Bob\'); DROP TABLE t; --",3\nAnn {0},4\n'))
    reply = session.ask("what is the size drop table t of bob drop table t")
    assert reply.rows == [[3]] and "Bob" not in reply.sql
    assert session.ask("what is the size drop table t of Ann 0").response.endswith("of Ann {0} is 4.")


def test_exports_hold_no_formulas_and_replace_no_file(tmp_path):
    for name in ("out.csv", "out.json"):
        export(tmp_path / name, ["=a", "b"], [["=SUM(A1)", -3], ["@x", None]])
    assert (tmp_path / "out.csv").read_text("utf-8-sig").split() == ["'=a,b", "'=SUM(A1),-3", "'@x,"]
    assert json.loads((tmp_path / "out.json").read_text())[0] == {"=a": "=SUM(A1)", "b": -3}
    with pytest.raises(SaywhatError, match="already exists"):
        export(tmp_path / "out.csv", [], [])


def test_changed_data_rebuilds_only_what_changed(write, tmp_path, monkeypatch):
    monkeypatch.setenv("SAYWHAT_CACHE", str(tmp_path / "cache"))
    people = "".join(f"person{n},town{n % 2}\n" for n in range(2500))
    compiled = []
    for last in ("town0", "elsewhere"):
        Session(write("t.csv", f"name,city\n{people}Zed,{last}\n")).conversation.recogniser.lexicon("letters")
        compiled.append(len(list((tmp_path / "cache").rglob("*.tries"))))
    assert compiled == [2, 3]
