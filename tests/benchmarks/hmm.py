"""The HMM model on the coffee orders: context, search methods, and composition beside training again in the noise."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import main, median_seconds, recorded, row, scores, switched, timed
from orders import changed, in_noise, is_right, noises, saywhat
from questions import spoken_demo

from saywhat.engine.acoustics.hmm.model import HmmModel
from saywhat.engine.audio.signal import RATE
from saywhat.engine.audio.silence import find_speech
from saywhat.engine.training import augment
from saywhat.engine.training import hmm as training

LEVELS = {"stationary": 6, "babble": 18}


def first(session, items, **options):
    session.front_end.hmm = HmmModel(**options)
    return scores(session, items, is_right)[0]


def accuracy(data):
    session, items = saywhat(data, acoustics="hmm"), recorded(data / "orders")
    figures, seconds = timed(scores, session, items, is_right)
    row("and time over the recordings' length", *figures, seconds * RATE / sum(len(samples) for samples, _ in items))
    spoken_demo("en", acoustics="hmm")


def context(data):
    session, items = saywhat(data, acoustics="hmm"), recorded(data / "orders", 3)
    row("with and without context", first(session, items), first(session, items, context=False))


def methods(data):
    """On the odd orders. The lattice's weight and its cost of a deletion were fitted on the even ones."""
    switches = ("", "no-lattice", "no-trellis", "no-window", "anchors")
    switched(saywhat(data, acoustics="hmm"), recorded(data / "orders")[1::2], switches, is_right)


def trellis(data):
    """The neural model's, for comparison: on orders in kitchen noise."""
    items = changed(recorded(data / "orders", 3), partial(in_noise, noises(data)["kitchen"], 6))
    switched(saywhat(data), items, ("no-decoder", "no-decoder,no-trellis"), is_right)


def composition(data):
    """First: in quiet, in noise, composed, and trained again. Then the time to adapt over the time to train."""
    if "CORPUS" not in os.environ:
        sys.exit("Set CORPUS to the training corpus of docs/models.md.")
    session, items = saywhat(data, acoustics="hmm"), recorded(data / "orders", 3)
    sounds = {"stationary": augment.coloured(np.random.default_rng(0), 60 * RATE), "babble": noises(data)["babble"]}
    quiet = first(session, items)
    for name, sound in sounds.items():
        heard = changed(items, add_noise := partial(in_noise, sound, LEVELS[name]))
        adapting = median_seconds(lambda item: HmmModel().evidence(find_speech(item[0]), "en"), heard[:9])
        with tempfile.TemporaryDirectory() as folder:
            examples = training.examples(Path(os.environ["CORPUS"]), "en", add_noise)
            _, seconds = timed(training.train, examples, "en", Path(folder, "hmm-en.npz"))
            retrained = first(session, heard, composed=False, folder=Path(folder))
        row(
            name,
            quiet,
            first(session, heard, composed=False),
            first(session, heard),
            retrained,
            f"{adapting / seconds:.2%}",
        )


if __name__ == "__main__":
    main(accuracy, context, methods, trellis, composition)
