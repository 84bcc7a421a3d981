"""A known table, written in random layouts and number styles, comes back as it was."""

import csv
import datetime
import io
import random

import openpyxl
import pytest
from babel.numbers import format_currency, format_decimal
from reading import read

from saywhat.knowledge.data import sources

LOCALES = ["en_US", "en_GB", "de_DE", "fr_FR", "en_IN", "de_CH", "pt_BR", "sv_SE", "nl_NL", "es_ES", "ja_JP"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y", "%d-%b-%y", "%A %d %B %Y"]
HEADER = ["name", "region", "hired", "units", "amount"]


def number_style(pick):
    locale, money = pick(LOCALES), pick(["USD", "EUR", "INR", "CHF", "GBP"])
    return pick(
        [
            str,
            lambda value: format_decimal(value, locale=locale),
            lambda value: format_currency(value, money, locale=locale),
            lambda value: format_currency(value, money, locale=locale, format_type="accounting"),
            lambda value: format_currency(value, money, "#,##0.00 ¤¤", locale=locale),
            lambda value: f"{abs(value):,.2f}" + "-" * (value < 0),
        ]
    )


def sheet(seed):
    """The records, and rows of cells as someone might have laid them out."""
    generator = random.Random(seed)
    pick, number = generator.choice, generator.randrange
    records = [
        [f"{pick(['Ann', 'Bob', 'Zoë'])} {region[0]}{'aeiou'[n]}x", region]
        + [datetime.date(number(1995, 2024), number(1, 13), number(1, 29)), number(1, 900)]
        + [pick([1, 1, 1, -1]) * number(100, 10 ** number(4, 10)) / 100]
        for region in ["North", "South", "East"][: number(2, 4)]
        for n in range(number(2, 6))
    ]
    records[0][2] = records[0][2].replace(day=27)  # Or the order of day and month could not be told.
    money, day = number_style(pick), pick(DATES)

    def total(labels, parts):
        return [*labels, "", str(sum(row[3] for row in parts)), money(round(sum(row[4] for row in parts), 2))]

    rows = pick([[], [["Staff report"]], [["Staff report"], ["Printed:", "1 May 2024"], []], [[], []]]) + [HEADER]
    subtotal = pick(
        [None, None, ("Subtotal", ""), ("", "{} Total"), ("Total {}", ""), ("", ""), ("Total", "{}"), ("", "{}")]
    )
    between = pick([[], [], [[]], [HEADER]])
    for place, region in enumerate(dict.fromkeys(row[1] for row in records)):
        parts = [row for row in records if row[1] == region]
        rows += between * bool(place)
        rows += [
            [name, region, hired.strftime(day), str(units), money(amount)] for name, _, hired, units, amount in parts
        ]
        rows += [total([label.format(region) for label in subtotal], parts)] if subtotal else []
    if labels := pick([None, ("Total", ""), ("", ""), ("", "Grand total"), ("All staff", ""), ("Summe", "")]):
        rows += [*pick([[], [[]]]), total(labels, records)]
    rows += pick(
        [
            [],
            [],
            [["Source: payroll"]],
            [[], ["* Not audited"]],
            [[], [], ["product", "price"], ["Pen", "2"], ["Ink", "3"]],
        ]
    )
    margin = [""] * pick([0, 0, 1])
    return records, [margin + row + [""] * (len(HEADER) - len(row)) * (seed % 2) for row in rows]


def as_text(rows, seed):
    pick = random.Random(seed).choice
    text = io.StringIO()
    style = {"delimiter": pick(",;\t|"), "lineterminator": pick(["\n", "\r\n"]), "quoting": pick([0, 0, csv.QUOTE_ALL])}
    csv.writer(text, **style).writerows(rows)
    return text.getvalue().encode(pick(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


def check(path, records):
    columns = read(path).columns
    expected = [[name, region, str(hired), units, amount] for name, region, hired, units, amount in records]
    assert (list(columns), list(map(list, zip(*columns.values())))) == (HEADER, expected)


@pytest.mark.parametrize("seed", range(80))
def test_as_text(write, seed):
    records, rows = sheet(seed)
    check(write("staff.csv", as_text(rows, seed)), records)


@pytest.mark.parametrize("seed", range(100, 125))
def test_by_the_reader_of_large_files(write, seed, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 0)
    records, rows = sheet(seed)
    check(write("staff.csv", as_text(rows, seed)), records)


@pytest.mark.parametrize("seed", range(200, 210))
def test_in_a_workbook(tmp_path, seed):
    records, rows = sheet(seed)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "staff.xlsx")
    check(tmp_path / "staff.xlsx", records)
