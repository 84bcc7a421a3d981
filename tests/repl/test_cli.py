"""The command line and JSON mode, from outside."""

import json
import os
import shutil
import subprocess

import pytest
from support import SAYWHAT, replies, run, tool

from saywhat.repl.paths import pasted_path
from saywhat.samples import FOLDER

RECORDING = FOLDER / "recordings" / "synthetic-fee.flac"


def test_each_line_gets_one_line_of_json():
    lines = ["is Toji free", "", "what is the fee of", "/nope", "/reset", "asdf qwerty", "/audio nowhere.wav"]
    got = replies(input="\n".join(lines).encode())
    assert [each["status"] for each in got] == ["answer", "ok", "clarify", "error", "ok", "rejected", "error"]
    assert got[0]["rows"] == got[0]["candidates"][0]["rows"] == [[False]] and got[0]["sql"].startswith("SELECT")
    assert got[2]["gap"] == {"slot": "name", "start": 18, "end": 18, "options": []}


def test_each_reply_is_flushed_before_the_next_line():
    with subprocess.Popen([*SAYWHAT, "--json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print("how much is Toji", file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["rows"] == [[800]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp932"])
def test_piped_input_in_any_encoding(encoding):
    got = replies(input="東寺の拝観料はいくらですか\r\nhow much is Toji\r\n".encode(encoding))
    assert [each["rows"] for each in got] == [[[800]]] * 2


@pytest.mark.parametrize(
    ("arguments", "status"), [(["-e", "is Toji free"], 0), (["no.csv"], 1), (["-e", "/no"], 1), (["--lang", "fr"], 2)]
)
def test_exit_status(arguments, status):
    result = run(*arguments, input=b"")
    assert result.returncode == status and b"Traceback" not in result.stderr


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    for flags in (["--json"], []):
        result = subprocess.run([*SAYWHAT, *flags, "-e", "list temples"], stdout=writer, stderr=subprocess.PIPE)
        assert result.stderr == b""


def test_markup_and_escapes_in_data_stay_text(write):
    table = write("t.csv", "name,[red]motto[/]\nAnn,[bold]hi[/bold] :smile:\nBob,\x1b[2Jboo\n")
    shown = run(table, "-e", "list the red motto of the t", "/schema", "tell me about Bob").stdout.decode()
    assert "[bold]hi[/bold] :smile:" in shown and r"\x1b[2Jboo" in shown and "\x1b" not in shown


def test_every_view_shows_its_content(tmp_path):
    expected = {
        f"/audio {RECORDING}": "500 yen",
        "/sql": "SELECT",
        "/meaning": "fee, ?]",
        "/tree": "name(temples)",
        "/why": "%",
        "/pick": "Kinkakuji",
        "/fix": "attribute",
        "/prosody": " Hz ",
        "/lattice": "distance",
        f"/calibrate {RECORDING}": "dB below full scale",
        f"/save {tmp_path}/last.wav": "Saved",
        f"/export {tmp_path}/out.csv": "Wrote",
        f"/draft {tmp_path}/draft.toml": "Wrote",
        "/learn pagoda = Toji": 'Learned "pagoda"',
        f"/words {tmp_path}/words.toml": "Wrote",
        "/forget pagoda": "Forgot",
        "/undo": "Undid",
        "/words": "pagoda",
        "/schema": "opening time",
        "/concepts": "temples",
        "/examples": "Kinkakuji",
        "/reload": "Reloaded",
        "/tutorial": "1/5",
        "/help": "/phonemes",
        "how many hotels per ward": "█",
    }
    result = run(input="\n".join(expected).encode())
    assert result.returncode == 0, result.stderr
    shown = result.stdout.decode()
    for line, text in expected.items():
        assert text in shown, line
        shown = shown[shown.index(text) :]


def test_prosody_in_json_even_when_nothing_was_understood():
    heard, drawn = replies("--grammar", FOLDER / "lights.jsgf", "-e", f"/audio {RECORDING}", "/prosody")
    assert heard["status"] != "answer" and max(drawn["prosody"]["f0"]) > 60
    assert drawn["prosody"]["units"][0].keys() == {"start", "end"} and "tree" in drawn["prosody"]


def test_spoken_replies_reach_the_synthesiser(write, tmp_path):
    """The real espeak-ng, made to write a file."""
    write("espeak-ng", f'#!/bin/sh\nexec {tool("espeak-ng")} -w {tmp_path}/reply.wav "$@"\n').chmod(0o755)
    run("--speak", "-e", "is Toji free", env=os.environ | {"PATH": str(tmp_path)})
    assert (tmp_path / "reply.wav").stat().st_size > 20_000


@pytest.mark.parametrize(
    "form",
    [
        "{}/it's a.flac",
        "'{}/it'\\''s a.flac'",
        '"{}/it\'s a.flac"',
        "{}/it\\'s\\ a.flac",
        "~/it's a.flac",
        "file://{}/it%27s%20a.flac",
    ],
)
def test_dragged_paths(tmp_path, monkeypatch, form):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert shutil.copy(RECORDING, tmp_path / "it's a.flac") == pasted_path(form.format(tmp_path))
