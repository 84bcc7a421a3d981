"""Real database servers, each started in a temporary folder, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy
from support import require

PASSWORD = "made-up-secret"
START_SECONDS = 300


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def connected(url):
    """For the owner of the data, who may write."""
    engine = sqlalchemy.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), isolation_level="AUTOCOMMIT")
    try:
        with engine.connect() as connection:
            yield connection
    finally:
        engine.dispose()


def execute(url, statements):
    with connected(url) as connection:
        cursor = connection.connection.cursor()
        for statement in statements:
            cursor.execute(statement)
            if url.startswith("trino"):
                cursor.fetchall()


def new_database(url, name, statements):
    execute(url, [f"CREATE DATABASE {name}"])
    execute(url := f"{url.rpartition('/')[0]}/{name}", statements)
    return url


@contextmanager
def _serving(command, url, probe, folder, user=None):
    with (
        open(Path(folder, "log"), "wb") as log,
        subprocess.Popen(command, cwd=folder, user=user, stdout=log, stderr=log) as server,
    ):
        try:
            deadline = time.monotonic() + START_SECONDS
            while not _answers(url, probe):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(Path(folder, "log").read_text()[-3000:])
                time.sleep(0.2)
            yield url
        finally:
            # SIGQUIT is PostgreSQL's immediate shutdown, which takes its children along.
            server.send_signal(3 if url.startswith("postgresql") else 9)


def _answers(url, probe):
    try:
        execute(url, [probe])
    except Exception:  # Each driver has its own ways to say "not yet".
        return False
    return True


@contextmanager
def postgresql():
    """Its text sorts as English does, as on most servers, and not by code point."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *filter(None, [shutil.which("initdb")])]
    programs, port = Path(require(found, "PostgreSQL")[0]).parent, _free_port()
    user = "nobody" if os.geteuid() == 0 else None  # It will not run as root.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
        options = "-D data --no-sync -E UTF8 --no-locale --locale-provider icu --icu-locale en -U owner"
        options += " -A scram-sha-256 --pwfile password"
        subprocess.run([programs / "initdb", *options.split()], cwd=folder, user=user, check=True, capture_output=True)
        command = [programs / "postgres", "-D", "data", "-F", "-p", str(port), "-h", "127.0.0.1", "-k", ""]
        with _serving(
            command, f"postgresql://owner:{PASSWORD}@127.0.0.1:{port}/postgres", "SELECT 1", folder, user
        ) as url:
            yield url


@contextmanager
def mariadb():
    """It is reached at a mysql: address, and compares text without regard to case, as it does by default."""
    program = require(shutil.which("mariadbd", path=f"{os.environ['PATH']}:/usr/sbin"), "MariaDB")
    with tempfile.TemporaryDirectory() as folder:
        port = _free_port()
        Path(folder, "data").mkdir()
        options = f"--no-defaults --datadir={folder}/data --port={port} --bind-address=127.0.0.1 --skip-grant-tables"
        options += f" --socket={folder}/socket --character-set-server=utf8mb4 --innodb-log-file-size=4M"
        command = [program, *options.split(), *["--user=root"] * (os.geteuid() == 0)]
        with _serving(command, f"mysql+pymysql://owner@127.0.0.1:{port}/", "SELECT 1", folder) as url:
            yield url


@contextmanager
def trino(home, java="java"):
    """`home` holds its lib and plugin folders. It gets two catalogs: `memory`, and `tpch`, which makes up its rows."""
    with tempfile.TemporaryDirectory() as folder:
        port = _free_port()
        settings = {
            "config": f"coordinator=true\nhttp-server.http.port={port}\ndiscovery.uri=http://127.0.0.1:{port}\n"
            "node.environment=test\nnode.bind-ip=127.0.0.1\nnode.internal-address=127.0.0.1\n"
            "http-server.log.enabled=false\nquery.max-history=10\nquery.min-expire-age=5s",
            **{f"etc/catalog/{name}": f"connector.name={name}" for name in ("memory", "tpch")},
        }
        Path(folder, "etc/catalog").mkdir(parents=True)
        for name, text in settings.items():
            Path(folder, f"{name}.properties").write_text(text)
        for name in ("memory", "tpch"):
            shutil.copytree(Path(home, "plugin", name), Path(folder, "plugin", name), copy_function=os.symlink)
        command = [
            java,
            "-Xmx3G",
            "-XX:+UseG1GC",
            "-XX:TieredStopAtLevel=1",
            "-Djdk.attach.allowAttachSelf=true",
            "-Dconfig=config.properties",
        ]
        command += ["-cp", f"{home}/lib/*", "io.trino.server.TrinoServer"]
        with _serving(
            command, f"trino://owner@127.0.0.1:{port}/", "SELECT COUNT(*) FROM tpch.tiny.region", folder
        ) as url:
            yield url
