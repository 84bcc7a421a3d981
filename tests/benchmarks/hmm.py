"""The HMM model on the coffee orders: context, search methods, and composition beside training again in the noise."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import main, median_seconds, recorded, row, scores, timed
from orders import changed, in_noise, is_right, noises, saywhat
from questions import spoken_demo

from saywhat.engine.acoustics.hmm.model import HmmModel
from saywhat.engine.audio.signal import RATE
from saywhat.engine.audio.silence import find_speech
from saywhat.engine.search.methods import Methods
from saywhat.engine.training import augment
from saywhat.engine.training import hmm as training
from saywhat.engine.understanding.utterance import Utterance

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


def switched(session, items, switches):
    """The scores, the tokens for each order, and the log probability of the truth where it is a candidate."""
    heard = [(Utterance.of(session.front_end.evidence(samples, "en"), "en"), case) for samples, case in items]
    for switch in switches:
        session.workspace.methods = Methods.parse(switch)
        visited, marks, logs = session.workspace.beam.visited, [], []
        for utterance, case in heard:
            session.reset()
            reply = session.take(utterance)
            hits, answered = [is_right(each, case) for each in reply.candidates], reply.status == "answer"
            marks.append([any(hits[:1]), any(hits), answered and hits[0], answered and not hits[0]])
            logs += [np.log(max(reply.candidates[hits.index(True)].score, 1e-4))] if any(hits) else []
        tokens = (session.workspace.beam.visited - visited) // len(items)
        row(switch, *np.mean(marks, 0).tolist(), f"{tokens:,}", float(np.mean(logs)))


def methods(data):
    switches = ("trellis", "no-trellis", "no-window", "anchors")
    switched(saywhat(data, acoustics="hmm"), recorded(data / "orders", 3), switches)


def lattice(data):
    """On the odd orders. The weight and the cost of a deletion were fitted on the even ones."""
    switched(saywhat(data, acoustics="hmm"), recorded(data / "orders")[1::2], ("no-lattice", "lattice"))


def trellis(data):
    """The neural model's, for comparison: on orders in kitchen noise."""
    items = changed(recorded(data / "orders", 3), partial(in_noise, noises(data)["kitchen"], 6))
    switched(saywhat(data), items, ("trellis", "no-trellis"))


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
    main(accuracy, context, methods, lattice, trellis, composition)
