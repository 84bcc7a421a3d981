"""Trino: the same rows as SQLite gives, and TPC-H at two scales with saywhat's own memory.

DATA is where Trino is installed:  micromamba create -p DATA -c conda-forge trino-server
The server is started on loopback, and stopped at the end. SCALES names other TPC-H schemas, as "sf1 sf10".
"""

import json
import os
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from urllib.parse import quote

import pytest
from measuring import main, row
from scale import SAYWHAT, cost

import query_trees  # isort: skip
import servers  # isort: skip

TREES = range(60)
PATIENT = "?session_properties=" + quote(json.dumps({"query_max_run_time": "20m"}))
"""The tpch catalog makes up its rows at every scan, which takes a small machine longer than saywhat would wait."""
QUESTIONS = {
    "how many orders per orderpriority": "SELECT orderpriority, count(*) FROM orders GROUP BY 1",
    "average acctbal of customers by mktsegment": "SELECT mktsegment, avg(acctbal) FROM customer GROUP BY 1",
    "how many suppliers are in Germany": "SELECT count(*) FROM supplier JOIN nation n USING (nationkey) "
    "WHERE n.name = 'GERMANY'",
}
running = ExitStack()


@cache
def address(prefix):
    home = next(prefix.glob("**/plugin/tpch")).parent.parent
    return running.enter_context(servers.trino(home, prefix / "bin/java"))


def same_rows(prefix):
    """How many generated queries there were, and how many gave other rows than on SQLite."""
    servers.execute(url := f"{address(prefix)}memory/default{PATIENT}", query_trees.statements("trino"))
    with tempfile.TemporaryDirectory() as folder:
        there, here = map(query_trees.catalog_of, (url, query_trees.files(Path(folder))["sqlite"]))
        differing = [seed for seed in TREES if query_trees.outcome(there, seed) != query_trees.outcome(here, seed)]
    row(len(TREES), len(differing), *differing)


def tpch(prefix):
    """Orders; questions whose first reading has the rows of the SQL above; saywhat's seconds and megabytes."""
    for scale in os.environ.get("SCALES", "tiny sf1").split():
        url = f"{address(prefix)}tpch/{scale}{PATIENT}"
        printed, seconds, megabytes = cost(*SAYWHAT, url, "-e", *(x for text in QUESTIONS for x in ("/reset", text)))
        replies, right = list(map(json.loads, printed.splitlines()))[1::2], 0
        with servers.connected(url) as connection:
            expected = [sorted(map(list, connection.exec_driver_sql(sql))) for sql in QUESTIONS.values()]
        for question, reply, rows in zip(QUESTIONS, replies, expected):
            found = sorted(reply["candidates"][0]["rows"] or []) if reply["candidates"] else []
            right += (same := found == [pytest.approx(each) for each in rows])
            if not same or reply["status"] != "answer":
                print(f"{question}: {reply['status']}: {reply['response']}")
        row(scale, f"{sum(count for _, count in expected[0]):,}", f"{right} of {len(QUESTIONS)}", seconds, megabytes)


if __name__ == "__main__":
    with running:
        main(same_rows, tpch)
