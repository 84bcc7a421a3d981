"""What several test files share."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from saywhat.engine import Listener
from saywhat.engine.audio import recordings

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
SAYWHAT = [sys.executable, "-m", "saywhat.repl"]
DRINKS = """
public <order> = (i would like | bring me) (a | an) [<size>] [<fruit>] <drink> [with <topping>];
<size> = small | medium | large;
<fruit> = strawberry | banana | chocolate;
<drink> = milkshake | smoothie | lemonade;
<topping> = ice | sprinkles | honey;
"""


class Notices(Listener):
    def __init__(self):
        self.text = ""

    def notice(self, text):
        self.text += text + "\n"


def require(present, what):
    """CI installs everything, so there nothing may be skipped."""
    if not present:
        (pytest.fail if os.environ.get("SAYWHAT_NO_SKIPS") else pytest.skip)(f"{what} is not installed")
    return present


def tool(name):
    return require(shutil.which(name), name)


@cache
def speech(text, voice="rms"):
    """Synthetic speech."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([tool("flite"), "-voice", voice, "-t", text, "-o", f"{folder}/a.wav"], check=True)
        return recordings.read(Path(folder, "a.wav"))


def run(*arguments, **options):
    return subprocess.run([*SAYWHAT, *map(str, arguments)], capture_output=True, timeout=200, **options)


def replies(*arguments, **options):
    return [json.loads(line) for line in run("--json", *arguments, **options).stdout.splitlines()]


def names(reply):
    assert reply.status == "answer", reply.response
    in_two_parts = [column.lower()[:4] for column in reply.columns] == ["firs", "last"]
    return sorted(" ".join(row) if in_two_parts else row[0] for row in reply.rows)
