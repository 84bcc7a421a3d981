"""A real PostgreSQL, started on loopback for these tests."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
from pathlib import Path

import psycopg
import pytest
from shop import SHOP
from support import FIXTURES, require, run

from saywhat.engine import SaywhatError, Session
from saywhat.knowledge import limits

PASSWORD = "made-up-secret"


@pytest.fixture(scope="module")
def url():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *filter(None, [shutil.which("initdb")])]
    programs = Path(require(found, "PostgreSQL")[0]).parent
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        Path(folder, "password").write_text(PASSWORD)
        user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL will not run as root.
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            subprocess.run(
                [programs / program, "-D", "data", *arguments],
                cwd=folder,
                user=user,
                check=True,
                stdout=subprocess.DEVNULL,
            )

        call(
            "initdb",
            "--no-sync",
            "-E",
            "UTF8",
            "--no-locale",
            "-U",
            "owner",
            "-A",
            "scram-sha-256",
            "--pwfile",
            "password",
        )
        call("pg_ctl", "-w", "-l", "log", "-o", f"-p {port} -h 127.0.0.1 -k ''", "start")
        try:
            address = f"postgresql://owner:{PASSWORD}@127.0.0.1:{port}/postgres"
            with psycopg.connect(address) as connection:
                connection.execute((FIXTURES / "shop.sql").read_text())
            yield address
        finally:
            call("pg_ctl", "-m", "immediate", "stop")


@pytest.fixture
def session(url, notices):
    with Session(url, listener=notices) as opened:
        yield opened


def test_it_answers_as_sqlite_does(session):
    assert {question: sorted(session.ask(question).rows) for question in SHOP} == SHOP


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
            "WHERE usename = 'owner' AND datname = 'postgres' AND pid <> pg_backend_pid()"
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
