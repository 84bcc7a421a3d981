import os
import signal
from pathlib import Path

import pytest
from support import Notices

from saywhat.engine import Session

os.environ["SAYWHAT_CACHE"] = str(Path(__file__).parent.parent / ".pytest_cache" / "saywhat")
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell starts a background job with Ctrl-C ignored.


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SAYWHAT_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared_demo(tmp_path_factory):
    return Session(home=tmp_path_factory.mktemp("home"))


@pytest.fixture
def demo(shared_demo):
    """For tests that learn nothing."""
    shared_demo.reset()
    return shared_demo


@pytest.fixture
def notices():
    return Notices()


@pytest.fixture
def write(tmp_path):
    def written(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return written


@pytest.fixture
def grammar(write):
    return lambda rules, **options: Session(grammar=write("g.jsgf", f"#JSGF V1.0;\ngrammar g;\n{rules}\n"), **options)
