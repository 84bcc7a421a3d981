"""Pitch against a laryngograph, beside Praat; ambiguous sentences under several kinds of phrasing; and the cost."""

import tempfile
from pathlib import Path

import numpy as np
import parselmouth
from measuring import RESERVED_VOICE, afresh, cases, grammar_alone, main, median_seconds, recorded, row, spoken, timed
from synthetic import say

from saywhat.engine import Session
from saywhat.engine.audio import recordings
from saywhat.engine.audio.signal import RATE, decibels
from saywhat.engine.prosody import pitch
from saywhat.engine.training.prosody import intone
from saywhat.engine.training.voices import PIPER_VOICES

REFERENCE_STEP = 0.015
NOUNS = {
    "en": (("temples", "museums"), ("museums", "hotels"), ("hotels", "universities"), ("universities", "temples")),
    "ja": (("神社", "博物館"), ("美術館", "ホテル"), ("ホテル", "大学"), ("大学", "神社")),
}
TUNING_WARDS = {"en": ("Higashiyama", "Fushimi", "Yamashina"), "ja": ("東山区", "左京区", "中京区")}
OTHER_WARDS = {"en": ("Sakyo", "Nakagyo", "Shimogyo"), "ja": ("右京区", "伏見区", "上京区")}
"""No constant was chosen on the sentences with these."""
TELEPHONE = """#JSGF V1.0;
grammar number;
public <number> = <usual> | <other>;
<usual> = <three> <four>;
<other> = <four> <three>;
<three> = <digit> <digit> <digit>;
<four> = <digit> <digit> <digit> <digit>;
<digit> = zero | oh | one | two | three | four | five | six | seven | eight | nine;
"""


def ambiguous(language, wards):
    """Each sentence, with the two words before which its phrase boundary may lie."""
    return [
        (f"{first} and {second} in {ward}", "and", "in")
        if language == "en"
        else (f"{ward}の{first}と{second}", first, second)
        for first, second in NOUNS[language]
        for ward in wards[language]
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
    for language in ("en", "ja"):
        sessions = [grammar_alone(lang=language, search=switch) for switch in ("", "no-prosody")]
        for name, pause in (("F0 alone", 0), ("F0 and a pause", 0.25)):
            marks = []
            for text, *words in ambiguous(language, TUNING_WARDS):
                afresh(sessions[1], plain := spoken(text, language))
                tokens = sessions[1].conversation.ranked[0].tokens
                for place, word in enumerate(words):
                    at = next(
                        (i for i, token in enumerate(tokens) if i and token.text.startswith(word)), len(tokens) - 1
                    )
                    samples = intone(plain, (tokens[at - 1].extent[1] + tokens[at].extent[0]) / 2 - 0.02, rng, pause)
                    shared = place == (language == "en")  # Whether the ward goes with both nouns.
                    marks.append([outcome(session, samples, shared) for session in sessions])
            (first, answered, _), (without, *_) = np.mean(marks, 0).tolist()
            row(f"{language}, {name}, {len(marks) // 2} pairs", answered, first, without)


def outcome(session, samples, shared):
    """Whether the right reading is first, and whether it is also answered with no question, or another is."""
    reply, readings = afresh(session, samples), session.conversation.offered
    groups = readings[0].value.records if readings and not readings[0].gaps else ()
    right = len(groups) == 2 and sum(not records.is_everything for records in groups) == 1 + shared
    return right, right and reply.status == "answer", not right and reply.status == "answer"


def without_pauses(samples):
    """Every quiet stretch cut to the length of a consonant, which leaves intonation and tempo."""
    blocks = samples[: len(samples) // 160 * 160].reshape(-1, 160)
    level = decibels((blocks**2).mean(1))
    near_speech = np.convolve(level > level.max() - 30, np.ones(7), "same") > 0
    return np.pad(blocks[near_speech].ravel(), 3200)


def own_phrasing(_):
    """Such sentences with a comma at one place or the other, which each voice phrases in its own way."""
    for voice in (*PIPER_VOICES, RESERVED_VOICE, "Open JTalk"):
        language, items = "ja" if voice == "Open JTalk" else "en", []
        for text, *words in ambiguous(language, OTHER_WARDS):
            for place, word in enumerate(words):
                if language == "ja":
                    samples = spoken(f"、{word}".join(text.rsplit(word, 1)) + "。", language)
                else:
                    samples = say(text.replace(f" {word} ", f", {word} ") + ".", voice)
                items.append((samples, place == (language == "en")))
        sessions = [grammar_alone(lang=language, search=switch) for switch in ("no-prosody", "")]
        for name, change in (("as spoken", np.asarray), ("pauses cut", without_pauses)):
            marks = [[outcome(each, change(samples), shared) for each in sessions] for samples, shared in items]
            (without, *_), with_it = np.mean(marks, 0).tolist()
            row(f"{voice}, {name}, {len(items)}", without, *with_it)


def telephone_numbers(data):
    """Real speakers' own phrasing. A number of seven digits is three and four, and the grammar also takes it as four
    and three. The truth is the American custom, which a speaker need not keep to."""
    listed = [case for case in cases(data / "an4") if case["audio"].startswith("cen7")]
    numbers = [recordings.read(data / "an4" / case["audio"]) for case in listed if len(case["text"].split()) == 7]
    with tempfile.TemporaryDirectory() as folder:
        (grammar := Path(folder, "number.jsgf")).write_text(TELEPHONE)
        for switch in ("no-prosody", "prosody"):
            session = Session(grammar=grammar, search=switch)
            for name, change in (("as spoken", np.asarray), ("pauses cut", without_pauses)):
                marks = []
                for samples in numbers:
                    reply = afresh(session, change(samples))
                    scores = [sum(c.score for c in reply.candidates if slot in c.slots) for slot in ("usual", "other")]
                    right, answered = 0.5 + np.sign(round(scores[0] - scores[1], 2)) / 2, reply.status == "answer"
                    marks.append([right, answered and right == 1, answered and right < 1])
                row(f"{switch}, {name}, {len(marks)}", *np.mean(marks, 0).tolist())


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
    main(tracking, pairs, own_phrasing, telephone_numbers, cost)
