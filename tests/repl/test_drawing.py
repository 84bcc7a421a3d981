"""Tables and charts keep to their width and lose nothing, whatever they are given."""

import random
import re

import pytest
from rich.text import Text

from saywhat.knowledge.responses.sheet import Sheet, choose_chart
from saywhat.repl import charts, drawing, rendering, results
from saywhat.repl.pages import Pages


def drawn(sheet, width, *height):
    return [line.plain for line in Pages(sheet, len(sheet.cells)).turn(width, *height)]


@pytest.mark.parametrize("seed", range(30))
def test_a_table_keeps_to_its_width_and_shows_every_character(seed):
    rng = random.Random(seed)
    columns, width = rng.randint(1, 20), rng.choice([20, 50, 80, 120])

    def text():
        return "".join(rng.choices("ab金閣 \n", [9, 9, 3, 3, 3, 0.2], k=rng.choice([0, 3, 10, 90])))

    rows = [["", *(text() for _ in range(columns))] for _ in range(rng.randint(1, 6))]
    sheet = Sheet(["", *(text() for _ in range(columns))], rows, [rng.random() < 0.3 for _ in range(columns + 1)])
    lines = Pages(sheet, len(rows)).turn(width)
    assert max(line.cell_len for line in lines) <= width
    given = "".join(map("".join, [sheet.headings, *rows]))
    assert sorted(re.findall(r"\w", "".join(line.plain for line in lines))) == sorted(re.findall(r"\w", given))


def test_pages_show_each_row_once_within_the_height():
    pages, seen = Pages(Sheet(["n", "note"], [[f"#{n}", "word " * (n % 40)] for n in range(100)], [False] * 2), 100), []
    while not pages.finished:
        assert len(lines := pages.turn(80, 16)) <= 16
        seen += re.findall(r"#(\d+)", "".join(line.plain for line in lines))
    assert seen == list(map(str, range(100)))


def test_decimal_points_stand_in_line():
    sheet = Sheet(["a", "b"], [["$8", "0.1234"], ["$1,012.50", "12.35"], ["not recorded", "1"]], [True, True])
    assert [line.split()[:2] for line in drawn(sheet, 80)[2:4]] == [["$8.00", "0.1234"], ["$1,012.50", "12.35"]]


def test_a_line_has_its_peak_at_the_right_time_and_height():
    lines = charts.line(choose_chart("year", [2000, 2001, 2002, 2005, 2010], [0, 0, 0, 100, 0]), 60, 13)
    top, *_, bottom, rule, labels = (line.plain for line in lines)
    peak = re.search("[\u2801-\u28ff]", top).start()
    assert top.startswith(" 100 ┤") and bottom.startswith("   0 ┤")
    assert abs(peak - (rule.index("┬") + len(rule) - 1) / 2) <= 1 and labels.endswith("2010")


@pytest.mark.parametrize("seed", range(30))
def test_charts_keep_to_their_size_at_any_scale(seed):
    rng = random.Random(seed)
    scale, offset = rng.choice([0, 1e-7, 1, 1e12]), rng.choice([0, -5, 1e6])
    values = [offset + scale * rng.gauss(0, 1) for _ in range(rng.choice([4, 30, 500]))]
    width, height = rng.choice([50, 80, 120]), rng.randint(5, 13)
    lines = charts.line(choose_chart("year", range(1500, 1500 + len(values)), values), width, height)
    assert len(lines) <= height and max(line.cell_len for line in lines) <= width
    if chart := choose_chart("number", values):
        assert max(line.cell_len for line in charts.histogram(chart, 80)) <= 80


def test_a_long_line_goes_on_under_its_first_word():
    text = Text(
        "  2 one two three four\n 12.5%  five six seven\n│ ├ eight nine ten eleven\n金閣寺の拝観料はいくらですか"
    )
    assert [line.plain for line in rendering.fitted(text, 18)] == [
        *("  2 one two three", "    four"),
        *(" 12.5%  five six", "        seven"),
        *("│ ├ eight nine ten", "│ │ eleven"),
        *("金閣寺の拝観料はい", "くらですか"),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_fitted_text_and_brackets_lose_nothing(seed):
    rng = random.Random(seed)
    text, width = "".join(rng.choices("ab1金 \n%├([]),'", k=rng.choice([5, 200]))), rng.choice([6, 20, 80])
    lines = rendering.fitted(Text(text), width)
    assert max(line.cell_len for line in lines) <= width
    assert re.sub(r"[\s│]", "", "".join(line.plain for line in lines)) == re.sub(r"\s", "", text)
    assert re.sub(r"\s", "", "".join(drawing.bracketed(text, width))) == re.sub(r"\s", "", text)


def test_a_long_meaning_is_broken_at_its_outer_brackets():
    text = "list(sum([t, *, city, = 'a, (b']), per month(day))"
    assert list(drawing.bracketed(text, 80)) == [text]
    assert list(drawing.bracketed(text, 32)) == ["list(", "  sum([t, *, city, = 'a, (b']),", "  per month(day))"]


def test_sql_is_broken_only_before_its_outer_clauses():
    clauses = ['SELECT "sent FROM x"', "FROM a", "LEFT JOIN b ON c", "WHERE d IN (SELECT e FROM f)", "LIMIT 2"]
    assert results.by_clause(" ".join(clauses)).splitlines() == clauses
