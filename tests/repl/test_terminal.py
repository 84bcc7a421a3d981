"""The prompt and the microphone, in a real pseudo-terminal."""

import importlib.util
import os
import re
import shutil

import numpy as np
import pexpect
import pulse
import pytest
import soundfile
from support import FIXTURES, require, run, speech
from terminal import Terminal

from saywhat.samples import FOLDER

RECORDING = FOLDER / "recordings" / "synthetic-fee.flac"


@pytest.fixture(params=["pyaudio", "miniaudio"])
def microphone(request, write, tmp_path):
    require(importlib.util.find_spec(request.param), request.param)
    if request.param == "miniaudio":
        write("pyaudio.py", "raise ImportError")
    with pulse.microphone() as (settings, server):
        yield settings | {"PYTHONPATH": str(tmp_path)}, server


def test_a_conversation_with_completion_ctrl_c_and_ctrl_d():
    with Terminal() as terminal:
        assert "What is the entrance fee of Kinkakuji?" in terminal.text
        terminal.child.send("where is Kiyo")
        terminal.wait_for("Kiyomizudera")
        terminal.enter("\t", "Kiyomizudera is in Higashiyama.")
        terminal.enter("what is the fee of", "The entrance fee of which")
        terminal.wait_for('or "cancel"')
        terminal.child.sendintr()
        terminal.wait_for("Enter to speak")
        terminal.child.setwinsize(20, 50)
        terminal.screen.resize(20, 50)
        terminal.child.send("東寺の拝観料は\r")
        terminal.wait_for("800円")
        terminal.wait_for("Enter to speak")
        terminal.child.sendeof()
        terminal.child.expect(pexpect.EOF)
        assert terminal.child.wait() == 0 and "Traceback" not in terminal.everything


def test_history_from_the_first_release_is_searched(home):
    shutil.copytree(FIXTURES / "home-0.1.0", home)
    with Terminal() as terminal:
        terminal.child.send("\x12Kenn")
        terminal.wait_for("who founded Kenninji")
        terminal.child.send("\r\r")
        terminal.wait_for("Eisai")
    assert "who founded Kenninji" in (home / "history-1.txt").read_text()


def test_a_slot_is_chosen_with_keys():
    with Terminal() as terminal:
        terminal.enter("what is the fee of Toji", "800 yen")
        terminal.enter("/fix", "name: Toji")
        terminal.child.send("\x1b[B\r")
        terminal.wait_for("Which name?")
        terminal.enter("Ginkakuji", "Ginkakuji is 500 yen")
        assert "▒▒▒▒▒▒" in terminal.text


def test_the_live_view_shows_the_search_without_colour():
    with Terminal(NO_COLOR="1") as terminal:
        terminal.enter(f"/audio {RECORDING}", "Kinkakuji is 500 yen")
        assert re.search(r"heard .* k ih ng k aa", terminal.everything) and "hypotheses" in terminal.everything
        assert not re.search(r"\x1b\[(\d+;)*(3[0-8]|9[0-7])[;m]", terminal.everything)


def test_the_microphone_waits_through_a_pause_before_a_number(microphone, tmp_path):
    parts = [speech("Which hotels cost less than"), np.zeros(12_000), speech("nine thousand yen?")]
    soundfile.write(tmp_path / "question.wav", np.concatenate(parts), 16_000)
    with Terminal(**microphone[0]) as terminal:
        terminal.enter("/devices", "Hz)")
        terminal.enter("", "Ctrl-C cancels")
        with pulse.play(tmp_path / "question.wav", microphone[0]):
            terminal.wait_for("Arashiyama Inn")
        terminal.enter(f"/save {tmp_path}/last.wav", "Saved")
        assert "ALSA" not in terminal.everything and "jack" not in terminal.everything.lower()
    assert soundfile.info(tmp_path / "last.wav").duration > 3


def test_ctrl_c_and_a_vanished_microphone_leave_the_prompt_working(microphone):
    with Terminal(**microphone[0]) as terminal:
        terminal.enter("", "Ctrl-C cancels")
        terminal.child.sendintr()
        terminal.wait_for("Cancelled.")
        terminal.enter("", "Ctrl-C cancels")
        microphone[1].kill()
        terminal.wait_for("stopped")
        terminal.enter("is Toji free", "800 yen")
        assert "Traceback" not in terminal.everything


def test_without_a_driver_one_line_says_how_to_get_it(write, tmp_path):
    write("pyaudio.py", "raise ImportError")
    write("miniaudio.py", "raise ImportError")
    result = run("-e", "/listen", "is Toji free", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert result.stderr.count(b"\n") == 1 and b"pip install miniaudio" in result.stderr and b"800 yen" in result.stdout
