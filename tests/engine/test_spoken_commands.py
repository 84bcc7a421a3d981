"""A command gets as much listening as it needs: the quick model in a quiet room, and several hearings in babble."""

import numpy as np
import pytest
from support import speech

from saywhat.engine.training import augment

ORDERS = """
public <order> = can i have a <size> <drink> with <extra>;
<size> = small | medium | large; <drink> = coffee | cappuccino | hot chocolate;
<extra> = brown sugar | whole milk | jam;
"""
ORDER = "can i have a large coffee with brown sugar"
SLOTS = {"size": "large", "drink": "coffee", "extra": "brown sugar"}


def was_quick(session):
    return session.evidence.dictation is None


@pytest.mark.parametrize(("search", "quick"), [("", True), ("no-quick", False)])
def test_a_clear_command_needs_only_the_quick_model(grammar, search, quick):
    session = grammar(ORDERS, search=search)
    reply = session.hear(speech(ORDER))
    assert (reply.status, was_quick(session)) == ("answer", quick) and SLOTS.items() <= reply.slots.items()


@pytest.mark.parametrize(("old", "new", "slot"), [("coffee", "lemonade", "drink"), ("brown sugar", "ham", "extra")])
def test_an_unlisted_word_goes_to_the_whole_model(grammar, old, new, slot):
    session = grammar(ORDERS)
    reply = session.hear(speech(ORDER.replace(old, new)))
    assert (reply.status, reply.gap.slot, was_quick(session)) == ("clarify", slot, False)


def test_a_command_in_babble_is_told_from_its_rivals(grammar):
    lines = ("the meeting was moved to Thursday afternoon", "nobody has seen the new figures for this quarter")
    talk, said = [speech(line, voice) for line in lines for voice in ("slt", "awb")], speech(ORDER)
    session = grammar(ORDERS)
    reply = session.hear(augment.mix(said, augment.babble(np.random.default_rng(0), len(said), talk, 6), 3))
    assert SLOTS.items() <= reply.candidates[0].slots.items() and not was_quick(session)
    right, wrong = session.evidence.rescorer([ORDER.split(), ORDER.replace("large", "small").split()], True, [])
    assert right.sentence - right.prior < wrong.sentence - wrong.prior
