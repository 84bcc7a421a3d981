import pytest

from saywhat.engine import Session
from saywhat.knowledge.sounds import numbers, phonemes
from saywhat.knowledge.sounds.pronounce import Pronouncer


def said(text, language="en"):
    return [" ".join(phonemes.decode(sounds)) for sounds, _ in Pronouncer(language)(text)]


@pytest.mark.parametrize(
    ("text", "sounds"),
    [
        ("PM2.5", "P IY EH M T UW P OY N T F AY V"),
        ("O'Neil's", "OW N IY L Z"),
        ("Café 24", "K AE F EY T W EH N T IY F AO R"),
        ("blorpish", "B L AO R P IH SH"),
        ("Kinkakuji", "K IY N K AA K UW JH IY"),
        ("R&D", "AA R AH N D D IY"),
    ],
)
def test_every_word_has_a_pronunciation(text, sounds):
    assert sounds in said(text)


@pytest.mark.parametrize(
    ("text", "variant"), [("ですか", "d e s u0 k a"), ("とうきょう", "t o : k y o :"), ("だいがく", "d a i ng a k u")]
)
def test_japanese_phonological_rules(text, variant):
    assert variant in said(text, "ja")


def test_a_long_compound_may_have_a_pause():
    reply = Session(lang="ja").phonemes("u m e k o : j i j o : k i k i k a nn sh a k a nn w a i k u r a")
    assert reply.rows == [[400]]


@pytest.mark.parametrize(
    ("number", "counter", "kana"),
    [(300, "", "さんびゃく"), (8000, "", "はっせん"), (4, "じ", "よじ"), (10, "ふん", "じゅっぷん")],
)
def test_sound_changes_of_numbers(number, counter, kana):
    assert numbers.japanese(number, counter) == kana


def test_a_word_that_cannot_be_typed_is_reported(write, notices):
    Session(write("t.csv", "name,size\n★★★,1\nAnn,2\n"), listener=notices).ask("size of Ann")
    assert "★★★" in notices.text
