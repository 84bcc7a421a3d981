"""Real PostgreSQL and MariaDB servers, started on loopback for these tests."""

import json
import os
import re
import signal
import threading
from collections import Counter
from datetime import date

import psycopg
import pytest
import query_trees
import servers
from servers import PASSWORD
from shop import SHOP
from support import FIXTURES, run

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge import limits
from saywhat.knowledge.data import examine, names
from saywhat.knowledge.data.catalog import Field
from saywhat.knowledge.queries import sql, tree

FAULTS = FIXTURES / "faults"
CASES = list(map(json.loads, (FAULTS / "servers.jsonl").read_text().splitlines()))
TREES = range(120)


@pytest.fixture(scope="module")
def started():
    with servers.postgresql() as postgresql, servers.mariadb() as mariadb:
        yield {"postgresql": postgresql, "mariadb": mariadb}


@pytest.fixture(scope="module")
def url(started):
    return servers.new_database(started["postgresql"], "small", [(FIXTURES / "shop.sql").read_text()])


@pytest.fixture(scope="module")
def shops(started, tmp_path_factory):
    sources = query_trees.files(tmp_path_factory.mktemp("shop"))
    sources |= {name: servers.new_database(url, "shop", query_trees.statements(name)) for name, url in started.items()}
    return {name: query_trees.catalog_of(source) for name, source in sources.items()}


@pytest.fixture(scope="module")
def awkward(started):
    scripts = {"server_pg.sql": started["postgresql"], "server_mysql.sql": started["mariadb"]}
    statements = {name: re.split(r";\s*", (FAULTS / name).read_text())[:-1] for name in scripts}
    return {name: Session(servers.new_database(url, "awkward", statements[name])) for name, url in scripts.items()}


@pytest.fixture
def session(url, notices):
    with Session(url, listener=notices) as opened:
        yield opened


def test_it_answers_as_sqlite_does(session):
    assert {question: sorted(session.ask(question).rows) for question in SHOP} == SHOP


def test_generated_queries_give_the_same_rows_on_every_engine(shops):
    for seed in TREES:
        found = {name: query_trees.outcome(catalog, seed) for name, catalog in shops.items()}
        assert found == dict.fromkeys(shops, found["sqlite"]), query_trees.Trees(shops["sqlite"], seed).sound()


def test_an_age_is_the_same_on_every_engine(shops):
    today = date.today()
    days = [row[3] for row in query_trees.ROWS["orders"] if row[3]]
    wanted = Counter(today.year - int(day[:4]) - (day[5:10] > f"{today:%m-%d}") for day in days)
    for catalog in shops.values():
        born = next(field for field in catalog.fields if field.name == "placed")
        age, rows = Field(born.relation, "age", "number", origin=born), tree.Aggregate("count", born.relation)
        assert dict(sql.run(catalog, tree.Query((age, rows), (tree.Not(tree.Missing(age)),)))) == wanted


def test_the_generated_queries_have_every_kind_of_node(shops):
    statements = tuple(query_trees.Trees(shops["sqlite"], seed).sound() for seed in TREES)
    own = {kind for kind in tree.Node.__subclasses__() if kind.__module__ == tree.__name__}
    assert own - set(map(type, tree.walk(statements, nested=True))) == {tree.Position}


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['data']} {c['text']}")
def test_awkward_types(awkward, case):
    awkward[case["data"]].reset()
    reply = awkward[case["data"]].ask(case["text"])
    if "may" in case:
        assert reply.status in case["may"]
    else:
        assert (reply.status, [row[:1] for row in reply.rows]) == ("answer", case["rows"])


@pytest.mark.parametrize("server", ["postgresql", "mariadb"])
def test_names_beyond_the_scanned_rows_are_looked_up_and_ranked(started, server, monkeypatch):
    monkeypatch.setattr(examine, "SAMPLE_ROWS", 3)
    monkeypatch.setattr(limits, "SCANNED_ROWS", 4)
    statements = [
        "CREATE TABLE people (name VARCHAR(20), city VARCHAR(20))",
        "INSERT INTO people VALUES " + "('Ann', 'York'), " * 5 + "('Zed Quill', 'Bath')",
        "CREATE TABLE apps (version VARCHAR(20))",
        "INSERT INTO apps VALUES ('2.10'), ('2.9')",
    ]
    catalog = query_trees.catalog_of(servers.new_database(started[server], "longer", statements))
    version, name, city = catalog.fields
    assert name.values == ["Ann"]
    assert names.look_up(catalog, "is zed quill in bath") == [(name, "Zed Quill"), (city, "Bath")]
    assert sql.run(catalog, tree.Query((tree.Aggregate("maximum", version),))) == [["2.10"]]
    assert sql.run(catalog, tree.Query((version,), order=tree.Order(version, False))) == [["2.9"], ["2.10"]]


def test_mariadb_is_read_only_and_stops_at_the_limit(shops, monkeypatch):
    with pytest.raises(SaywhatError, match="READ ONLY"):
        shops["mariadb"].database.query("DELETE FROM orders")
    monkeypatch.setattr(limits, "QUERY_SECONDS", 0.2)
    with pytest.raises(SaywhatError, match="stopped at the limit"):
        shops["mariadb"].database.query(
            "SELECT SUM(a.id * b.id * c.id * d.id * e.id) FROM orders a, orders b, orders c, orders d, orders e"
        )


def test_it_is_read_only(session):
    with pytest.raises(SaywhatError, match="read-only"):
        session.domain.schema.database.query("DELETE FROM orders RETURNING 1")


def test_a_slow_query_meets_the_limit_or_ctrl_c(session, monkeypatch):
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        session.domain.schema.database.query("SELECT pg_sleep(25)")
    monkeypatch.setattr(limits, "QUERY_SECONDS", 0.5)
    with pytest.raises(SaywhatError, match="stopped at the limit"):
        session.domain.schema.database.query("SELECT pg_sleep(25)")
    assert session.ask("how old is Ada Park").rows == [[31]]


def test_a_dropped_connection_is_reported_and_retried(session, url, notices):
    with psycopg.connect(url) as connection:
        connection.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE usename = 'owner' AND datname = 'small' AND pid <> pg_backend_pid()"
        )
    assert session.ask("how old is Ada Park").rows == [[31]]
    assert "was dropped" in notices.text


def test_reload_picks_up_new_names(session, url):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("INSERT INTO customers VALUES (9, 'Zed Quill', 'Bath', 20)")
        session.reload()
        reply = session.ask("how old is Zed Quill")
        connection.execute("DELETE FROM customers WHERE id = 9")
    assert reply.rows == [[20]]


def test_the_password_is_never_shown_or_stored(url, home):
    good = run(url, "-e", "/schema", "/learn boiler = Kettle", "/words")
    bad = run(url.replace(PASSWORD, PASSWORD + "2"), "-e", "/schema")
    assert (good.returncode, bad.returncode) == (0, 1) and b"authentication failed" in bad.stderr
    stored = b"".join(path.read_bytes() for path in home.rglob("*.json"))
    assert b"boiler" in stored and PASSWORD.encode() not in stored + good.stdout + good.stderr + bad.stderr
