"""Past a limit the refusal is clear, and needs little memory or time."""

import resource

import numpy as np
import pytest
import soundfile
from support import run

MEMORY, CPU_SECONDS = 1500 << 20, 60


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def sparse(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


def test_a_huge_line_is_refused_and_the_next_is_answered():
    result = run(input=b"a" * 50_000_000 + b"\nhow much is Toji\n", preexec_fn=capped)
    assert b"limit is 1,000" in result.stderr and b"800 yen" in result.stdout


def test_a_long_recording(tmp_path):
    soundfile.write(tmp_path / "long.flac", np.zeros(8000 * 3600, np.int16), 8000)
    assert b"limit of 10 minutes" in run("-e", f"/audio {tmp_path}/long.flac", preexec_fn=capped).stderr


@pytest.mark.parametrize(("flags", "name"), [([], "t.xlsx"), (["--grammar"], "g.jsgf"), (["--vocab"], "v.toml")])
def test_a_huge_file(tmp_path, flags, name):
    result = run(*flags, sparse(tmp_path / name, 3 << 30), input=b"", preexec_fn=capped)
    assert result.returncode == 1 and b"larger than the limit" in result.stderr


def test_a_huge_file_that_is_no_text(tmp_path):
    result = run(sparse(tmp_path / "t.csv", 3 << 30), input=b"", preexec_fn=capped)
    assert result.returncode == 1 and b"not a text file" in result.stderr


def test_a_line_of_nonsense_at_the_limit_is_survived():
    result = run("-e", "the of and in " * 71, "is Toji free", preexec_fn=capped)
    assert result.returncode == 0 and b"800 yen" in result.stdout
