"""Programs written against release 0.1.0 keep working."""

import json

import public_names
from support import FIXTURES

from saywhat.samples import FOLDER

RELEASED = json.loads((FIXTURES / "names-0.1.0.json").read_text(encoding="utf-8"))


def test_no_public_name_is_lost():
    now = public_names.names()
    assert {kind: lost for kind, names in RELEASED["names"].items() if (lost := set(names) - set(now[kind]))} == {}


def test_every_call_still_binds():
    """The old arguments keep their places, names and defaults, and any new one is optional."""
    now = public_names.signatures()
    for name, old in RELEASED["signatures"].items():
        assert now[name][: len(old)] == old, name
        assert all("=" in each or each.startswith("*") for each in now[name][len(old) :]), name


def test_a_recording_is_decoded_ahead_under_the_old_names(demo):
    ahead = demo.foresee(demo.ear.samples(FOLDER / "recordings/synthetic-fee.flac", 16_000))
    assert ahead.complete and demo.take(ahead.evidence, ahead.ranked).rows == [[500]]
    assert demo.evidence is ahead.evidence
