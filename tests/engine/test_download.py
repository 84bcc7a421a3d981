"""Downloads, from a stand-in for the Hub on this machine that drops connections when told to."""

import hashlib
import random
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from saywhat.engine.acoustics.download import MEGABYTE, Model, ModelUnavailable

WEIGHTS = random.Random(0).randbytes(3 * MEGABYTE)
MODEL = Model("makers/small", {"onnx/weights.bin": hashlib.sha256(WEIGHTS).hexdigest()}, "SAYWHAT_SMALL")
(NAME,) = MODEL.sha256


class Hub(BaseHTTPRequestHandler):
    def do_GET(self):
        hub = self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * hub.takes_ranges
        hub.starts.append(start)
        self.send_response(416 if start >= len(hub.content) else 206 if start else 200)
        self.send_header("Content-Length", str(max(0, len(hub.content) - start)))
        self.end_headers()
        self.wfile.write(hub.content[start:][: hub.cuts.pop(0) if hub.cuts else None])

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Hub) as server:
        server.content, server.cuts, server.starts, server.takes_ranges = WEIGHTS, [], [], True
        monkeypatch.setattr("huggingface_hub.hf_hub_url", lambda *_: f"http://127.0.0.1:{server.server_port}/file")
        monkeypatch.setattr("huggingface_hub.constants.HF_ASSETS_CACHE", str(tmp_path / "assets"))
        monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_dropped_connection_is_taken_up_where_it_stopped(hub):
    hub.cuts, shown = [MEGABYTE, MEGABYTE], []
    assert MODEL.fetch(NAME, lambda _, done, total: shown.append((done, total))).read_bytes() == WEIGHTS
    assert hub.starts == [0, MEGABYTE, 2 * MEGABYTE]
    assert shown == [(1, 3), (2, 3), (3, 3)]
    assert MODEL.is_at_hand() and MODEL.fetch(NAME) and len(hub.starts) == 3


@pytest.mark.parametrize("takes_ranges", [True, False])
def test_a_download_that_failed_is_not_used_and_resumes_later(hub, takes_ranges):
    hub.cuts = [MEGABYTE, 0, 0]
    with pytest.raises(ModelUnavailable, match="could not be downloaded"):
        MODEL.fetch(NAME)
    assert not MODEL.is_at_hand()
    hub.takes_ranges = takes_ranges
    assert MODEL.fetch(NAME).read_bytes() == WEIGHTS
    assert hub.starts[-1] == MEGABYTE * takes_ranges


def test_a_damaged_copy_is_fetched_again_and_never_used(hub):
    MODEL.fetch(NAME).write_bytes(b"half")
    hub.content = WEIGHTS[::-1]
    with pytest.raises(ModelUnavailable, match="damaged"):
        MODEL.fetch(NAME)
    hub.content = WEIGHTS
    assert MODEL.fetch(NAME).read_bytes() == WEIGHTS


@pytest.mark.parametrize("left", [b"other bytes", WEIGHTS, WEIGHTS + b"!"], ids=["damaged", "whole", "too long"])
def test_whatever_an_earlier_run_left_ends_in_the_right_file(hub, left):
    path = MODEL.fetch(NAME)
    path.rename(f"{path}.part").write_bytes(left)
    assert MODEL.fetch(NAME).read_bytes() == WEIGHTS


def test_a_named_folder_is_used_without_the_network(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("SAYWHAT_SMALL", str(tmp_path))
    with pytest.raises(ModelUnavailable, match="SAYWHAT_SMALL is set, but .*weights.bin is missing"):
        MODEL.fetch(NAME)
    (tmp_path / "onnx").mkdir()
    (tmp_path / NAME).write_bytes(WEIGHTS)
    assert MODEL.fetch(NAME) == tmp_path / NAME and not hub.starts
