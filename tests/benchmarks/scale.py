"""Large files and many tables. DATA is any folder with room: the files are made there, and kept for the next run."""

import json
import os
import random
import sqlite3
import statistics
import subprocess
import sys
from contextlib import closing

from measuring import main, row

SAYWHAT = [sys.executable, "-m", "saywhat.repl", "--json"]
QUESTION = "total amount by region"
_DUCKDB = "import duckdb, sys; c = duckdb.connect(); print(c.execute(sys.argv[1]).fetchall())"
_SALES = """
WITH lists AS (SELECT
    ['Ann', 'Bob', 'Carla', 'Dev', 'Edith', 'Farid', 'Grace', 'Hugo', 'Ines', 'Jon', 'Kim', 'Lars', 'Mia'] AS given,
    ['bar', 'den', 'fil', 'gor', 'ham', 'kin', 'lor', 'man', 'nor', 'pel', 'ros', 'son', 'tan', 'vik', 'win'] AS parts,
    ['North', 'South', 'East', 'West', 'Central'] AS regions,
    ['Kettle', 'Lamp', 'Desk', 'Chair', 'Toaster', 'Mirror', 'Rug', 'Shelf', 'Clock', 'Vase', 'Blanket'] AS products)
SELECT n + 1 AS "order id", DATE '2020-01-01' + (hash(n, 1) % 1500)::INTEGER AS date,
    given[1 + (hash(n * 3) % 13)::INTEGER] || ' Mc' || parts[1 + (hash(n * 5) % 15)::INTEGER]
        || parts[1 + (hash(n * 7) % 15)::INTEGER] || parts[1 + (hash(n * 11) % 15)::INTEGER] AS customer,
    'user' || hash(n * 13) % 900000 || '@example.com' AS email,
    regions[1 + (hash(n * 17) % 5)::INTEGER] AS region, products[1 + (hash(n * 19) % 11)::INTEGER] AS product,
    1 + hash(n * 23) % 9 AS quantity, (hash(n * 29) % 40000 / 100)::DECIMAL(9, 2) AS price,
    quantity * price AS amount, CASE WHEN hash(n * 31) % 4 = 0 THEN 'no' ELSE 'yes' END AS paid
FROM lists, range({rows}) AS numbered(n)
"""
_UNTIDY = """
SELECT "order id", strftime(date, '%d/%m/%Y') AS date, customer, email, region, product, quantity, price,
    CASE WHEN "order id" % 99991 = 0 THEN 'TBD' ELSE format('${{:,.2f}}', amount::DOUBLE) END AS amount, paid
FROM ({sales})
"""


def cost(*command):
    """What it prints, its seconds of CPU on all cores, and its peak megabytes."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as child:
        printed, usage = child.stdout.read(), os.wait4(child.pid, 0)[2]
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def in_duckdb(sql):
    return cost(sys.executable, "-c", _DUCKDB, sql)


def sales_file(folder, rows, untidy):
    """The file, and the sum of its amounts. An untidy one has dollars, dates day first, odd cells and a total."""
    path, sales = folder / f"{rows}{'-untidy' * untidy}" / "sales.csv", _SALES.format(rows=rows)
    if not (noted := path.with_name("total")).exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        in_duckdb(f"COPY ({_UNTIDY.format(sales=sales) if untidy else sales}) TO '{path}'")
        counted = f'SELECT sum(amount)::DOUBLE FROM ({sales}) WHERE {not untidy} OR "order id" % 99991 > 0'
        noted.write_text(in_duckdb(counted)[0].splitlines()[-1].strip("[(,)]"))
        with path.open("a") as file:
            file.write(f'Total,,,,,,,,"${float(noted.read_text()):,.2f}",\n' * untidy)
    return path, float(noted.read_text())


def _against_duckdb(folder, rows, runs):
    for untidy in (False, True):
        path, total = sales_file(folder, rows, untidy)
        # DuckDB must be told that the last line's "Total" makes the first column text.
        load = f"CREATE TABLE sales AS FROM read_csv('{path}'" + ", types = {'order id': 'VARCHAR'}" * untidy + ")"
        pairs = [(in_duckdb(load), cost(*SAYWHAT, path, "-e", QUESTION)) for _ in range(runs)]
        for (loaded, *_), (reply, *_) in pairs:
            assert f"[({rows + untidy},)]" in loaded
            assert abs(sum(amount for _, amount in json.loads(reply)["rows"]) / total - 1) < 1e-9
        theirs, ours = ([statistics.median(run[n] for run in side) for n in (1, 2)] for side in zip(*pairs))
        ratios = (own / other for own, other in zip(ours, theirs))
        row(f"{rows:,}", "untidy" if untidy else "clean", path.stat().st_size // 10**6, *theirs, *ours, *ratios)


def million(folder):
    """The file's megabytes; seconds and megabytes for DuckDB's load, and for the first answer; and their ratios."""
    _against_duckdb(folder, 1_000_000, 3)


def ten_million(folder):
    _against_duckdb(folder, 10_000_000, 1)


def tables_file(folder, count):
    """Each table has 1,000 rows of different names, and refers to the table before it."""
    generator, path = random.Random(0), folder / f"{count}-tables.sqlite"

    def word():
        return "".join(generator.choice("bdfgklmnprstvz") + generator.choice("aeiou") for _ in range(3))

    if not path.exists():
        with closing(sqlite3.connect(path)) as connection, connection:
            names = ["customer", *(word() for _ in range(count - 1))]
            for before, name in zip(["branch", *names], names):
                connection.execute(
                    f"CREATE TABLE {name}s (id INTEGER PRIMARY KEY, name TEXT, city TEXT, opened TEXT, "
                    f"balance REAL, {before}_id INTEGER)"
                )
                cities = [word().title() for _ in range(20)]
                rows = [
                    (
                        n,
                        f"{word()} {word()}".title(),
                        cities[n % 20],
                        f"20{10 + n % 14}-03-{10 + n % 19}",
                        n / 4,
                        n // 2,
                    )
                    for n in range(1000)
                ]
                connection.executemany(f"INSERT INTO {name}s VALUES (?, ?, ?, ?, ?, ?)", rows)
    return path


def many_tables(folder):
    """Seconds to open the file, and to the first answer."""
    for count in (1, 100):
        path = tables_file(folder, count)
        lines = ("/reset", "how many customers are there")
        runs = [[cost(*SAYWHAT, path, "-e", line) for line in lines] for _ in range(3)]
        assert json.loads(runs[-1][1][0])["rows"] == [[1000]]
        row(count, *(statistics.median(run[1] for run in side) for side in zip(*runs)))


if __name__ == "__main__":
    main(million, ten_million, many_tables)
