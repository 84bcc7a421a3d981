import numpy as np
import pytest
from support import speech

from saywhat.engine import Session
from saywhat.engine.audio.signal import RATE
from saywhat.engine.prosody import pitch, structure
from saywhat.engine.understanding import bracketing
from saywhat.samples import FOLDER

RECORDINGS = FOLDER / "recordings"


def voice(hertz, weak_fundamental=False):
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    return sum(np.sin(n * phase) * (0.3 if n == 1 and weak_fundamental else 1 / n) for n in range(1, 7)).astype("f4")


@pytest.mark.parametrize("base", [80, 150, 300])
@pytest.mark.parametrize("weak", [False, True])
def test_pitch_is_tracked_without_octave_errors(base, weak):
    contour = np.linspace(1.2 * base, base, RATE)
    f0 = pitch.track(np.pad(voice(contour, weak), (0, RATE // 2)))
    assert f0[3:47] == pytest.approx(contour[::320][3:47], rel=0.03)
    assert not f0[54:].any()


def test_low_and_high_voices_get_the_same_tree():
    falls = np.concatenate([np.linspace(top, bottom, 9000) for top, bottom in ((6, 1), (4.5, -2), (7, 2), (5.5, -2))])
    assert [structure.analyse(pitch.track(voice(base * 2 ** (falls / 12)))).tree for base in (90, 240)] == [
        [[0, 1], [2, 3]]
    ] * 2


@pytest.mark.parametrize(
    ("rates", "tree"), [([], 0), ([2, 1], [[0, 1], 2]), ([1, 2], [0, [1, 2]]), ([1, 3, 2, 0], [[0, [[1, 2], 3]], 4])]
)
def test_the_stack_procedure(rates, tree):
    assert structure.build_tree(rates) == tree


def test_a_large_step_up_begins_a_unit_though_an_accent_hides_the_minimum():
    tones = np.concatenate([np.linspace(5, 0, 20), np.linspace(0, 1, 6), np.linspace(6, 0, 25)])
    assert [unit.start for unit in structure.find_units(100 * 2 ** (tones / 12))] == [0, 0.52]


def test_a_long_pause_parts_phrases_though_the_first_ends_on_a_rise():
    rising = structure.Unit(0, 0.6, 80, 88)
    paused, joined = (structure.connection_rate(rising, structure.Unit(start, 2, 80, 78)) for start in (0.95, 0.65))
    assert paused < -2 < 0 < joined


def test_a_boundary_counts_for_less_among_other_rises():
    def clarity(rates):
        units = [structure.Unit(n, n + 1, 0, 0) for n in range(len(rates) + 1)]
        found = structure.Structure(np.zeros(0), units, rates, structure.build_tree(rates))
        phrases = bracketing._phrases(found, [(unit.end, unit.end) for unit in units])
        return next(weight for start, end, weight in phrases if (start, end) == (1, np.inf))

    assert clarity([0.0]) == 1 and clarity([0.0, 3.0, 3.0, 3.0]) < 0.2 < clarity([0.0, 3.0]) < 1


def test_phrasing_changes_the_query(demo):
    apart = demo.hear(RECORDINGS / "synthetic-temples-apart.flac")
    together = demo.hear(RECORDINGS / "synthetic-temples-together.flac")
    assert (apart.status, together.status) == ("answer", "answer")
    assert ["Kinkakuji"] in apart.rows and ["Kinkakuji"] not in together.rows and ["Kiyomizudera"] in together.rows


def test_without_prosody_the_same_words_are_asked_about(demo):
    assert Session(search="no-prosody").hear(RECORDINGS / "synthetic-temples-apart.flac").status == "clarify"
    assert len(demo.ask("temples and museums in Higashiyama").gap.options) == 2


@pytest.mark.parametrize("slot", ["hen", "birds"])
def test_niwa_niwa(slot):
    reply = Session(grammar=FOLDER / "niwa.jsgf").hear(RECORDINGS / f"synthetic-ja-niwa-{slot}.flac")
    assert reply.status == "answer" and slot in reply.slots


def test_two_questions_in_one_recording(demo):
    reply = demo.hear(np.concatenate([speech("What is the entrance fee of the zoo?"), speech("When does it close?")]))
    assert (reply.rows, reply.more[0].rows) == ([[750]], [["17:00"]])


@pytest.mark.parametrize(
    ("parts", "caller", "wanted"),
    [
        (["Good morning.", "This is Johnson, accounting.", "Garcia please."], "Johnson accounting", "Garcia"),
        (["Good morning.", "This is Johnson.", "Accounting Garcia please."], "Johnson", "accounting Garcia"),
        (["Good morning.", "This is Miller.", "Could you put me through to Garcia?"], "Miller", "Garcia"),
    ],
)
def test_the_switchboard(parts, caller, wanted):
    reply = Session(grammar=FOLDER / "switchboard.jsgf").hear(
        np.concatenate([speech(p.replace(",", "")) for p in parts])
    )
    assert [reply.slots[name] for name in ("greeting", "caller", "wanted")] == ["good morning", caller, wanted]
