"""Titles, headers, totals and footnotes. Lines are written between bars."""

import pytest
from reading import read

from saywhat.engine import SaywhatError
from saywhat.knowledge.data import sources

ROWS = "Ann,North,110|Bob,North,225|Cy,South,340|Di,South,475"
HEAD = "name,region,amount"
NORTH, SOUTH = "Ann,North,110|Bob,North,225", "Cy,South,340|Di,South,475"
SAME_AS_CLEAN = [
    *(
        f"{HEAD}|{ROWS}|{end}"
        for end in (
            "Total,,1150",
            ",,1150",
            "|,Total,1150",
            'TOTAL:,,"1,150"',
            "Grand Total,All,1150",
            "Gesamt,,1150",
            "All regions,,1150",
            "Company,,1150",
            "Total,4,1150",
            "Total,,1150|Average,,287.5|Count,,4|Max,,475",
            "Average,,287.5",
            "Total,,1200",
            "Total (4 people),,1150",
            "Σ,,1150",
            "合計,,1150",
            "-----,-----,-----|Total,,1150|=====,=====,=====",
            "Total,,=SUM(C2:C5)",
            "Total,,1150|Source: the ledger",
            "|* unaudited",
            "Note: amounts are in dollars, and unaudited",
            "(4 rows)",
            "|Prepared by Jo|Confidential",
            "||Checked by,Jo",
            "|Total North,,335|Total South,,815",
            "Total,North,335|Total,South,815|Total,,1150",
            "|Total,1150",
            "Year to date,,1150",
            "Total,,1150|Last year,,990|Change,,160",
            "1 Provisional figures for the south,,",
            "|Average:,,288",
        )
    ),
    *(
        f"{HEAD}|{NORTH}|{north}|{SOUTH}|{south}{end}"
        for north, south, end in (
            ("Subtotal,,335", "Subtotal,,815", "|Total,,1150"),
            (",North Total,335", ",South Total,815", "|,Grand Total,1150"),
            (",,335", ",,815", "|,,1150"),
            (",North,335", ",South,815", ""),
            ("North,,335", "South,,815", "|All,,1150"),
            ("Total,North,335", "Total,South,815", ""),
            ("Sum of North,,335|", "Sum of South,,815|", ""),
            ("All,North,335", "All,South,815", "|All,All,1150"),
            (HEAD, "", ""),
            ("Page 1 of 2|" + HEAD, "Page 2 of 2", ""),
            ("Carried forward,,335|Brought forward,,335", "Total,,1150", ""),
        )
    ),
    "name,amount|North,335|Ann,110|Bob,225|South,815|Cy,340|Di,475",
    f"{HEAD}|Total,,1150|{ROWS}",
    f"{HEAD}|World,,1150|{ROWS}",
    f"{HEAD}|North,,335|{NORTH}|South,,815|{SOUTH}",
    f"{HEAD}|North,,|{NORTH}|Subtotal,,335|South,,|{SOUTH}|Subtotal,,815",
    f"{HEAD}|North,,|{NORTH}|South,,|{SOUTH}",
    f"{HEAD}|---,---,---|{ROWS}",
    f"{HEAD}|,,$|{ROWS}",
    *(
        f"{top}|{HEAD}|{ROWS}"
        for top in (
            "Sales",
            "Sales,,|2024,,|,,",
            "# exported|# by Jo, today",
            "Report:,Sales|Date:,2024-01-05|",
            "Sales,,2024-01-05|",
            "Total sales,1150|",
            "Account,12345|Period,March|Currency,USD|",
        )
    ),
    "|".join(f",,{line}" for line in f",,|{HEAD}|{ROWS}|Total,,1150".split("|")),
    f"{HEAD}|{ROWS}||product,price|Pen,2|Ink,3",
    f"{HEAD}|{ROWS}|product,price|Pen,2|Ink,3",
    f"{HEAD}|{ROWS}|name,colour,price|Pen,red,2|Ink,blue,3",
    f"{HEAD}|{ROWS}|Total,,1150||By region|region,amount|North,335|South,815",
    f"{HEAD},,region,total|Ann,North,110,,North,335|Bob,North,225,,South,815|Cy,South,340,,,|Di,South,475,,,",
    f"{HEAD},,,|Ann,North,110,,Total,1150|Bob,North,225,,,|Cy,South,340,,,|Di,South,475,,,",
    f"{HEAD}|Ann,North,110|Smith, Bob,North,225|{SOUTH}",
    f"{HEAD}|Ann,North,110,check this|Bob,North,225,,|{SOUTH}",
]


def csv(write, lines, vocabulary=""):
    return read(write("t.csv", lines.replace("|", "\n") + "\n"), vocabulary)


@pytest.mark.parametrize(
    "lines", SAME_AS_CLEAN, ids=lambda lines: lines.replace(HEAD, "H").replace(NORTH, "N").replace(SOUTH, "S")
)
def test_only_the_records_are_kept(write, lines):
    columns = csv(write, lines).columns
    assert next(values for name, values in columns.items() if name.startswith("amount")) == [110, 225, 340, 475]


@pytest.mark.parametrize(
    "lines",
    [
        "name,amount|Ann,100|Bob,200|Cy,300",
        "name,amount|Ann,10|Bob,20|Cy,30|Di,60",
        "name,city,amount|Shell,London,300|Total,Paris,200|BP,London,250",
        "name,city,amount|Shell,London,300|BP,London,250|Total,Paris,200",
        "title,year,amount|Alien,1979,100|Heat,1995,19|Total Recall,1990,261|Up,2009,7",
        "name,city,amount|Ann,York,5|Bob,Bath,7|Max,,9",
        "name,city,amount|Ann,York,5|Bob,Bath,5|,,3",
        "name,city,amount|Ann,York,5|Bob,Bath,7|Cy,,",
        "name,city,amount|Ann,York,5|Bob,,|Cy,Bath,7|Di,Hull,8",
        "name,amount|All Saints,5|Sum 41,5|Blur,10",
        "name,amount|Ann,1|Bob,1|Cy,2|Di,1|Ed,2|Flo,3",
        "quarter,amount|Q1,100|Q2,200|Q3,300",
        "title,by,amount|Emma,Austen,5|Dracula,Stoker,7|The Curious Incident of the Dog in the Night,,",
        "name,amount|Ann,0|Bob,0|Cy,0",
        "name,note,amount|Ann,total loss,5|Bob,,5|Cy,,7",
    ],
)
def test_a_record_that_looks_like_a_total_is_kept(write, lines):
    assert len(csv(write, lines).columns["amount"]) == lines.count("|")


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (",Sales,,Costs,|name,Q1,Q2,Q1,Q2|Ann,1,2,3,4|Bob,5,6,7,9", "name|Sales Q1|Sales Q2|Costs Q1|Costs Q2"),
        (
            "name,2023,,2024,|,units,value,units,value|Ann,1,2,3,4|Bob,5,6,7,9",
            "name|2023 units|2023 value|2024 units|2024 value",
        ),
        ("name,Sales,Sales|,2023,2024|Ann,1,2|Bob,5,7", "name|Sales 2023|Sales 2024"),
        ("name,weight,price|,(kg),(USD)|Ann,1,2|Bob,5,7", "name|weight (kg)|price (USD)"),
        ("name,2022,2023|Ann,1500,2100|Bob,5,7", "name|2022|2023"),
        ("name,2024-01-01,2024-02-01|Ann,1,2|Bob,5,7", "name|2024-01-01|2024-02-01"),
        (",Jan-24,Feb-24|Ann,1,2|Bob,5,7", "column 1|Jan-24|Feb-24"),
        (",2021,2022,2023|Ann,2010,2050,1990|Bob,1980,2001,2000", "column 1|2021|2022|2023"),
        ("#,name,%|1,Ann,2|2,Bob,7", "#|name|%"),
        ("# name,amount|Ann,2|Bob,7", "# name|amount"),
    ],
)
def test_headers(write, lines, names):
    columns = csv(write, lines).columns
    assert ("|".join(columns), {len(values) for values in columns.values()}) == (names, {2})


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    "lines",
    [
        "name,amount|Ann,100|Bob,200|Cy,300|Di,400|Altogether,1000",
        "name,size,amount|,-,$|Ann,1,100|Bob,2,200|Cy,5,300|Di,1,400",
        "name,amount|Ann,100|Bob,200|North,300|Cy,300|Di,400|South,700|Firm,1000",
        "name,amount|,in thousands|Ann,100|Bob,200|Cy,300|Di,400",
        "name,size,amount|Name,Größe,Betrag|Ann,1,100|Bob,2,200|Cy,5,300|Di,1,400",
        "name,rate,amount|Ann,1,100|Bob,2,200|Cy,5,300|Di,1,400|,2.25,1000",
        "month,amount|Jan,100|Feb,200|Q1,300|Apr,300|May,400|Q2,700",
        "day,amount|2020-01-01,100|2020-01-02,200|January,300|2020-02-01,300|2020-02-03,400|February,700",
        f"{HEAD}|Ann,North,100|Bob,North,200|North,,300|Cy,South,300|Di,South,400|South,,700",
        f"{HEAD}|Ann,North,100|,,100|Bob,East,200|Cy,East,300|,,500|Di,South,400|,,400",
        f"{HEAD}|Ann,North,100|Bob,200|Cy,South,300|Di,South,400",
        f"{HEAD}|1,Ann,North,100|2,Bob,North,200|3,Cy,South,300|4,Di,South,400",
        f"{HEAD}|Ann,North,100|Bob,North,200|Cy,South,300|Di,South,400|Total: 1000,,|1) provisional,,",
        f"{HEAD}|Ann,North,100|Bob,North,200|Cy,South,300|Di,South,400||Budget|{HEAD}|Ann,North,5|Bob,North,7",
        f"2023|{HEAD}|Ann,North,100|Bob,North,200||2024|{HEAD}|Ann,North,300|Bob,North,400",
    ],
)
def test_round_figures_in_either_reader(write, lines, large, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0 if large else sources.LARGE_BYTES)
    columns = csv(write, lines).columns
    assert next(values for name, values in columns.items() if name.startswith("amount")) == [100, 200, 300, 400]


def test_years_over_repeated_headers_become_a_column(write):
    found = csv(write, f"2023|{HEAD}|{NORTH}||2024|{HEAD}|{SOUTH}")
    assert found.columns["year"] == [2023, 2023, 2024, 2024]


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("blank", ["", "〃"])
def test_groups_within_groups_reach_their_rows(write, large, blank, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0 if large else sources.LARGE_BYTES)
    lines = "region,city,name,amount|North,York,Ann,1|_,_,Bob,2|_,Hull,Ed,7|South,Bath,Cy,4".replace("_", blank)
    columns = csv(write, lines).columns
    assert (columns["region"], columns["city"]) == (["North"] * 3 + ["South"], ["York", "York", "Hull", "Bath"])


def test_a_group_named_once_reaches_its_rows(write):
    found = csv(write, "region,name,amount|North,Ann,1|,Bob,2|South,Cy,4|,Di,8|West,Ed,17")
    assert found.columns["region"] == ["North", "North", "South", "South", "West"] and "fill = false" in found.notices


def test_headings_become_a_column(write):
    found = csv(write, "name,size,amount|Fruit,,|Fig,S,1|Plum,M,2|Nuts,,|Pecan,S,4|Brazil,L,8")
    assert found.columns["section"] == ["Fruit", "Fruit", "Nuts", "Nuts"]


def test_totals_of_groups_are_found_wherever_they_stand(write):
    lines = "year,sex,people|2020,F,11|2021,F,14|2020,M,12|2021,M,19|2020,Both sexes,23|2021,Both sexes,33"
    assert csv(write, lines).columns["people"] == [11, 14, 12, 19]


def test_a_total_with_an_ordinary_name_needs_telling_digits(write):
    assert len(csv(write, f"{HEAD}|{ROWS}|Ed,East,7|Firm,Abroad,1157").columns["amount"]) == 5
    assert "skip = [6]" in csv(write, f"{HEAD}|{ROWS}|Firm,Abroad,1150").notices


def test_an_overlong_row_that_could_be_read_two_ways_is_named(write):
    with pytest.raises(SaywhatError, match="t.csv:3 has 4 cells"):
        csv(write, "name,city,amount|Ann,York,1|Bob,Jr,Bath,2|Cy,Hull,3")


def test_what_is_set_aside_has_its_line_and_reason(write):
    found = csv(write, f"Sales|{HEAD}|{ROWS}|,,1150|Source: the ledger")
    assert [(each.line, each.why) for each in found.set_aside] == [
        (1, "it is above the header"),
        (7, "it is the total of the rows above it"),
        (8, "it is a footnote"),
    ]


@pytest.mark.parametrize(
    ("keys", "amounts"),
    [
        ("keep = [6]", [110, 225, 340, 475, 1150]),
        ("totals = false", [110, 225, 340, 475, 1150]),
        ("skip = [2, 6]", [225, 340, 475]),
    ],
)
def test_a_vocabulary_file_overrules_it(write, keys, amounts):
    assert csv(write, f"{HEAD}|{ROWS}|Total,,1150", f"[tables.t]\n{keys}").columns["amount"] == amounts
