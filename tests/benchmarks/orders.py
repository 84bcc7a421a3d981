"""Real coffee orders: noise, calibration, dialogue and latency, beside PocketSphinx."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from measuring import afresh, main, recorded, row, scores, spoken
from pocketsphinx import Decoder
from scipy.signal import butter, fftconvolve, sosfilt

from saywhat.engine import Session
from saywhat.engine.audio import recordings
from saywhat.engine.audio.signal import RATE
from saywhat.engine.training import augment

SLOTS = ("size", "roast", "numberOfShots", "coffeeDrink", "milkAmount", "sugarAmount")
LEVELS = (6, 12, 18, 24)
RHINO_PUBLISHED = dict(zip(range(6, 25, 3), (0.96, 0.97, 0.98, 0.99, 0.99, 0.99, 0.99)))


def own_slots(slots):
    return {name: words for name, words in slots.items() if name in SLOTS}


def is_right(candidate, case):
    return own_slots(candidate.slots) == case["slots"]


def saywhat(data, **options):
    return Session(grammar=data / "orders/orders.jsgf", **options)


def pocketsphinx(data):
    """`bestpath` is off, which is faster. In noise it can take many seconds, and end outside the grammar."""
    decoder = Decoder(jsgf=str(data / "orders/orders.jsgf"), samprate=RATE, loglevel="FATAL", bestpath=False)

    def transcribe(samples):
        decoder.start_utt()
        decoder.process_raw((np.clip(samples, -1, 1) * 32767).astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        return decoder.hyp().hypstr if decoder.hyp() else ""

    return transcribe


def pocketsphinx_first(data, items):
    """Its sentence is one of the grammar's, so typing it gives its slots."""
    transcribe = pocketsphinx(data)
    return scores(saywhat(data), [(transcribe(samples), case) for samples, case in items], is_right)[0]


def in_noise(noise, snr, samples):
    start = np.random.default_rng(len(samples)).integers(len(noise) - len(samples))
    mixed = augment.mix(samples, noise[start : start + len(samples)], snr)
    return mixed / (2 * np.abs(mixed).max())


def noises(data):
    """The babble is six talkers at once, drawn from two speakers whom no model was trained on."""
    talk = [samples for samples, _ in recorded(data / "sentences")]
    return {
        "kitchen": recordings.read(data / "noise/kitchen.flac"),
        "babble": augment.babble(np.random.default_rng(0), 60 * RATE, talk, 6),
    }


def changed(items, change):
    return [(change(samples).astype(np.float32), case) for samples, case in items]


def noise(data):
    """Every order when clean and at 6 dB, and a third of them elsewhere."""
    session, items, curves = saywhat(data), recorded(data / "orders"), {}
    conditions = {(name, snr): partial(in_noise, sound, snr) for name, sound in noises(data).items() for snr in LEVELS}
    conditions |= {
        ("clean", ""): lambda x: x,
        ("telephone band", ""): partial(sosfilt, butter(6, [300, 3400], "bandpass", fs=RATE, output="sos")),
        ("reverberant", ""): lambda x: fftconvolve(x, augment.room(np.random.default_rng(0), 0.6, 1.0)) / 2,
        ("clipped", ""): lambda x: np.clip(10 * x / np.abs(x).max(), -1, 1),
        ("very quiet", ""): lambda x: np.round(x / np.abs(x).max() * 100) / 32768,
    }
    for (name, snr), change in conditions.items():
        heard = changed(items[:: 1 if snr == 6 or name == "clean" else 3], change)
        first, _, right, wrong = scores(session, heard, is_right)
        row(f"{name} {snr}", first, right, wrong, peer := pocketsphinx_first(data, heard))
        curves.setdefault(name, []).append((first, peer))
    plot(curves)


def plot(curves):
    from matplotlib.figure import Figure

    axes = (figure := Figure((7, 3.6), layout="constrained")).subplots()
    for name, style in (("kitchen", "-o"), ("babble", "--s")):
        for who, colour, values in zip(("saywhat", "PocketSphinx"), ("C0", "C1"), zip(*curves[name])):
            axes.plot(LEVELS, values, style, color=colour, label=f"{who}, {name}")
    axes.plot(list(RHINO_PUBLISHED), list(RHINO_PUBLISHED.values()), ":k", label="Rhino, kitchen (as published)")
    axes.set(xlabel="signal to noise ratio, dB", ylabel="orders with every slot right", xticks=LEVELS)
    axes.legend()
    figure.savefig(Path(__file__).parents[2] / "docs" / "noise.png", dpi=100)


def calibration(data):
    """How often the first candidate is right, by the probability given to it."""
    session, items = saywhat(data), recorded(data / "orders", 2)
    for name, sound in {"quiet": None, **noises(data)}.items():
        heard = items if sound is None else changed(items, partial(in_noise, sound, 6))
        firsts = [(afresh(session, samples).candidates[:1], case) for samples, case in heard]
        given, right = np.array([(c.score, is_right(c, case)) for first, case in firsts for c in first]).T
        bands = [(given >= low) & (given < high) for low, high in ((0.5, 0.8), (0.8, 0.97), (0.97, 1.1))]
        row(name, *(f"{given[b].mean():.2f} → {right[b].mean():.2f} ({b.sum()})" if b.any() else "none" for b in bands))


def off_topic(data):
    """The share answered, of sentences that are no order and of stretches of noise."""
    sounds = [samples for samples, _ in recorded(data / "sentences")] + np.array_split(noises(data)["kitchen"], 10)
    for model in ("neural", "hmm"):
        session = saywhat(data, acoustics=model)
        row(model, float(np.mean([afresh(session, samples).status == "answer" for samples in sounds])))


def new_words(data):
    """A drink is taken out of the grammar. Its orders: asked about that slot alone; answered; right once taught."""
    rules, orders, marks = (data / "orders/orders.jsgf").read_text(encoding="utf-8"), recorded(data / "orders"), []
    for drink in ("americano", "cappuccino", "espresso", "latte"):
        with tempfile.TemporaryDirectory() as home:
            Path(home, "less.jsgf").write_text(rules.replace(f"{drink} | ", ""), encoding="utf-8")
            start = partial(Session, grammar=Path(home, "less.jsgf"), home=Path(home))
            items, session = [item for item in orders if item[1]["slots"]["coffeeDrink"] == drink], start()
            replies = [afresh(session, samples) for samples, _ in items]
            located = [
                bool(reply.gap)
                and reply.gap.slot == "coffeeDrink"
                and own_slots(reply.slots) | {"coffeeDrink": drink} == case["slots"]
                for reply, (_, case) in zip(replies, items)
            ]
            afresh(session, items[located.index(True)][0])
            assert session.ask(drink).status == "answer" or session.ask("yes").status == "answer"
            later = start()
            kept = [scores(later, [item], is_right)[2] for item in items]
            marks += zip(located, (reply.status == "answer" for reply in replies), kept)
    row(f"{len(marks)} orders", *np.mean(marks, 0).tolist())


def scripted_user(data):
    """The user picks a right option, or else says the missing words, in the reserved voice and the same noise.
    A wrong answer is put right with /fix. A task fails after five utterances."""
    session, add_noise = saywhat(data), partial(in_noise, noises(data)["kitchen"], 6)
    turns = []
    for samples, case in changed(recorded(data / "orders"), add_noise):
        reply, count, wanted = afresh(session, samples), 1, case["slots"]
        while count < 5 and not (reply.status == "answer" and is_right(reply, case)):
            options = (
                [n for n, c in enumerate(reply.candidates[: len(reply.gap.options)], 1) if is_right(c, case)]
                if reply.gap
                else []
            )
            wrong = [name for name in wanted if reply.slots.get(name) != wanted[name]]
            if options:
                words = f"number {options[0]}"
            elif reply.gap and reply.gap.slot in wanted:
                words = wanted[reply.gap.slot]
            elif reply.status == "answer" and wrong:
                session.fix(wrong[0])
                words = "with " * (wrong[0].endswith("Amount") and wrong[0] not in reply.slots) + wanted[wrong[0]]
            elif reply.gap and is_right(reply, case) and count == 1:
                words = "skip it"
            else:
                extras = " and ".join(wanted[name] for name in SLOTS[4:] if name in wanted)
                words = " ".join(
                    ["can I have a", *(wanted.get(name, "") for name in SLOTS[:4]), extras and f"with {extras}"]
                )
            reply, count = session.hear(add_noise(spoken(words))), count + 1
        turns.append((reply.status == "answer" and is_right(reply, case), count))
    row("completed, utterances a task", *np.mean(turns, 0).tolist())


def latency(data):
    """Through PulseAudio: the time from the end of the wait for silence to the reply, over the speech's length."""
    import time

    import pulse

    from saywhat.engine.audio.endpoint import Endpointer
    from saywhat.repl import listening
    from saywhat.repl.screen import Screen
    from saywhat.repl.shell import Shell

    shell, ended, is_over, ratios = Shell(saywhat(data), Screen()), [], Endpointer.is_over, []
    Endpointer.is_over = lambda self, complete: (
        is_over(self, True) and (ended.append((time.perf_counter(), self)) or is_over(self, complete))
    )
    with pulse.microphone() as (settings, _), tempfile.TemporaryDirectory() as folder:
        os.environ |= settings
        for samples, _ in recorded(data / "orders", 40):
            afresh(shell.session, samples)
            evidence = shell.session.conversation.utterance.evidence
            speech = evidence.extent(0, len(evidence))
            shell.session.reset()
            ended.clear()
            soundfile.write(f"{folder}/order.wav", np.pad(samples, (RATE // 2, 0)), RATE)
            with pulse.play(f"{folder}/order.wav", settings):
                listening.listen(shell)
                ratios.append((time.perf_counter() - ended[0][0]) / (speech[1] - speech[0]))
    row("median and worst", float(np.median(ratios)), max(ratios))


if __name__ == "__main__":
    main(noise, calibration, off_topic, new_words, scripted_user, latency)
