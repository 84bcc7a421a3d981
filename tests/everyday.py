"""Two everyday tables, with their rows as plain Python, so that a test can work out the right answer for itself."""

import csv
from collections import defaultdict
from datetime import date
from types import SimpleNamespace

from saywhat.samples import FOLDER

CAFE = FOLDER / "cafe.csv"
with CAFE.open(encoding="utf-8") as file:
    ORDERS = [
        SimpleNamespace(
            id=int(row["Order ID"]),
            date=date.fromisoformat(row["Date"]),
            quantity=int(row["Quantity"]),
            **{name.lower(): row[name] for name in ("Item", "Category", "Payment", "Barista")},
            **{name.lower(): float(row[name][1:]) if row[name] else None for name in ("Amount", "Tip")},
        )
        for row in csv.DictReader(file)
    ]
MEMBERS = """Name,Sex,Age,Plan,Monthly Fee,Joined,Paid,State,Weight (kg)
Ada Park,F,31,Basic,20,2021-03-05,yes,OH,61
Ben O'Neil,M,64,Premium,55,2019-11-20,yes,TX,88
Cleo Diaz,F,,Student,12,2023-03-18,no,OH,54
Dev Rao,M,45,Premium,60,2022-07-01,no,CA,79
Elin Borel,F,72,Basic,18,2019-01-14,yes,TX,66
Femi Ojo,M,61,Basic,22,2023-12-02,yes,CA,93
Gus Lind,M,19,Student,10,2023-09-09,no,OH,70
Hana Sato,F,38,Premium,58,2021-06-26,yes,CA,57
"""


def grouped(key, measure, rows=ORDERS):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return [[name, measure(own)] for name, own in groups.items()]


def amounts(rows):
    return [row.amount for row in rows]


def takings(rows):
    return sum(amounts(rows))


def plain(rows):
    """In any order, and to six figures."""
    return sorted(([float(f"{c:.6g}") if isinstance(c, float) else c for c in row] for row in rows), key=repr)


def is_same(rows, expected):
    def cells(each):
        return plain([[float(c) if isinstance(c, int) else c for c in row] for row in each])

    return rows is not None and cells(rows) == cells(expected)
