"""Getting the neural model: no network, and damage."""

import os
import socket

import pytest
from support import run

from saywhat.knowledge import cache
from saywhat.samples import FOLDER

RECORDING = FOLDER / "recordings" / "synthetic-fee.flac"


def test_with_no_network_speech_falls_back_with_a_notice(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings = {"HF_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}", "NO_PROXY": "127.0.0.1"}
        settings |= {"HF_HOME": str(tmp_path), "HF_HUB_CACHE": str(tmp_path), "SAYWHAT_CACHE": str(tmp_path)}
        result = run(
            "-e", f"/audio {RECORDING}", env=os.environ | settings | {"NUMBA_CACHE_DIR": str(cache.folder() / "numba")}
        )
    assert b"Kinkakuji is 500 yen" in result.stdout
    assert b"built-in HMM model" in result.stderr and b"Traceback" not in result.stderr


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: b"", lambda data: data[:-1] + b"!"])
def test_a_damaged_cache_entry_is_rebuilt(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("SAYWHAT_CACHE", str(tmp_path))
    cache.cached("entry", lambda: b"first")
    assert cache.cached("entry", lambda: b"again") == b"first"
    (path := tmp_path / "compiled" / "entry").write_bytes(damage(path.read_bytes()))
    assert cache.cached("entry", lambda: b"again") == b"again"
