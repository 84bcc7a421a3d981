"""Pitch against a laryngograph, beside Praat; ambiguous pairs; and what prosody costs."""

import tempfile
from pathlib import Path

import numpy as np
import parselmouth
from measuring import afresh, main, median_seconds, recorded, row, spoken, timed

from saywhat.engine import Session
from saywhat.engine.audio.signal import RATE
from saywhat.engine.prosody import pitch
from saywhat.engine.training.prosody import intone

REFERENCE_STEP = 0.015
ENGLISH = [
    (f"{first} and {second} in {ward}", "and", "in")
    for first, second in (
        ("temples", "museums"),
        ("museums", "hotels"),
        ("hotels", "universities"),
        ("universities", "temples"),
    )
    for ward in ("Higashiyama", "Fushimi", "Yamashina")
]
JAPANESE = [
    (f"{ward}の{first}と{second}", first, second)
    for first, second in (("神社", "博物館"), ("美術館", "ホテル"), ("ホテル", "大学"), ("大学", "神社"))
    for ward in ("東山区", "左京区", "中京区")
]


def praat(samples):
    track = parselmouth.Sound(samples.astype(float), RATE).to_pitch_ac(0.005, 60, pitch_ceiling=480)
    return track.xs(), track.selected_array["frequency"]


def own(samples):
    f0 = pitch.track(samples)
    return np.arange(len(f0)) * pitch.STEP_SECONDS, f0


def tracking(data):
    """Gross pitch error, voicing error, and seconds for each sentence."""
    items = recorded(data / "sentences")
    truths = [np.loadtxt((data / "sentences" / case["audio"]).with_suffix(".f0ref")) for _, case in items]
    for name, tracker in (("saywhat", own), ("Praat", praat)):
        found, truth = [], np.concatenate(truths)
        for (samples, _), reference in zip(items, truths):
            times, f0 = tracker(samples)
            found += f0[np.abs(times - np.arange(len(reference))[:, None] * REFERENCE_STEP).argmin(1)].tolist()
        f0 = np.array(found)
        both = (f0 > 0) & (truth > 0)
        gross, voicing = np.mean(np.abs(f0[both] / truth[both] - 1) > 0.2), np.mean((f0 > 0) != (truth > 0))
        row(name, float(gross), float(voicing), median_seconds(tracker, [samples for samples, _ in items]))


def pairs(_):
    """Each sentence is synthesised once, without a comma. A pair is that one recording under two contours, with the
    boundary before one word or the other: by F0 alone, and again with a pause. An unresolved one counts as wrong."""
    rng = np.random.default_rng(1)
    for language, sentences in (("en", ENGLISH), ("ja", JAPANESE)):
        sessions = [Session(lang=language, search=switch) for switch in ("", "no-prosody")]
        for name, pause in (("F0 alone", 0), ("F0 and a pause", 0.25)):
            marks = []
            for text, *words in sentences:
                afresh(sessions[1], plain := spoken(text, language))
                tokens = sessions[1].conversation.ranked[0].tokens
                for place, word in enumerate(words):
                    at = next(
                        (i for i, token in enumerate(tokens) if i and token.text.startswith(word)), len(tokens) - 1
                    )
                    samples = intone(plain, (tokens[at - 1].extent[1] + tokens[at].extent[0]) / 2 - 0.02, rng, pause)
                    shared = place == (language == "en")  # Whether the ward goes with both nouns.
                    marks.append([outcome(session, samples, shared) for session in sessions])
            (first, answered), (without, _) = np.mean(marks, 0).tolist()
            row(f"{language}, {name}, {len(marks) // 2} pairs", answered, first, without)


def outcome(session, samples, shared):
    """Whether the right reading is first, and whether it is also answered with no question."""
    reply, readings = afresh(session, samples), session.conversation.offered
    groups = readings[0].value.records if readings and not readings[0].gaps else ()
    right = len(groups) == 2 and sum(not records.is_everything for records in groups) == 1 + shared
    return right, right and reply.status == "answer"


def cost(data):
    with tempfile.TemporaryDirectory() as home:
        sessions = [
            Session(grammar=data / "orders/orders.jsgf", search=switch, home=Path(home))
            for switch in ("", "no-prosody")
        ]
        seconds = [
            [timed(afresh, session, samples)[1] for session in sessions] for samples, _ in recorded(data / "orders", 6)
        ]
        with_it, without = np.sum(seconds[1:], 0)
        row("orders: time with prosody over time without", float(with_it / without))


if __name__ == "__main__":
    main(tracking, pairs, cost)
