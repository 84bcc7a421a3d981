"""A real microphone: a private PulseAudio whose default input hears whatever is played."""

import os
import subprocess
import tempfile
import time
from contextlib import contextmanager

from support import tool


@contextmanager
def microphone():
    """Yields the environment that reaches it, and the server."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"PULSE_SERVER": f"unix:{folder}/socket"}
        modules = [
            "module-null-sink rate=44100 norewinds=1",
            f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1",
        ]
        command = [
            tool("pulseaudio"),
            "-n",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            *(f"--load={m}" for m in modules),
        ]
        private = os.environ | {"HOME": folder, "XDG_RUNTIME_DIR": folder}
        with subprocess.Popen(command, env=private, stderr=subprocess.DEVNULL) as server:
            try:
                while subprocess.run(["pactl", "info"], env=private | settings, capture_output=True).returncode:
                    assert server.poll() is None, "PulseAudio did not start"
                    time.sleep(0.1)
                yield settings, server
            finally:
                server.kill()


def play(path, settings):
    return subprocess.Popen([tool("paplay"), path], env=os.environ | settings)
