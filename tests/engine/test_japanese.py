"""The example queries of both Niimi papers, and the rest of the product in Japanese."""

import pytest
from support import FIXTURES, names

from saywhat.engine import Session
from saywhat.samples import FOLDER

CHEAP_AND_EARLY = ["Archaeological Museum", "Botanical Garden", "Domoto Insho Museum", "Lake Biwa Canal Museum"]
UP_TO_400 = sorted([*CHEAP_AND_EARLY, "Nishijin Textile Center", "Umekoji Steam Locomotive Museum"])
PAPERS = [
    ("Kousendai no denwabangou o oshiete kudasai", "工繊大の電話番号を教えてください", ["075-000-0162"]),
    ("Kinkakuji no haikanryo wa hyakuen desuka", "金閣寺の拝観料は百円ですか", [False]),
    (
        "Nyuujouryou ga nihyakuen ika de juuji yori hayaku hiraku bijutukan o oshiete kudasai",
        "入場料が二百円以下で十時より早く開く美術館を教えてください",
        CHEAP_AND_EARLY,
    ),
    ("Kinkakuji no haikanryo wa ikura desuka", "金閣寺の拝観料はいくらですか", [500]),
    ("Kinkakuji no haikanryo wa 500 en desuka", "金閣寺の拝観料は５００円ですか", [True]),
    ("Kinkakuji no haikanryo wo oshietekudasai", "金閣寺の拝観料を教えてください", [500]),
    ("Kinkakuji no haikanryo wa 400 en yori takai desuka", "金閣寺の拝観料は400円より高いですか", [True]),
    ("Kinkakuji no haikanryo wa gohyakuen desu ka", "金閣寺の拝観料は五百円ですか", [True]),
    ("Hakubutsukan no kaikanjikoku wa juji yori hayai desu ka", "博物館の開館時刻は十時より早いですか", [False]),
    ("400 en de hairu koto no dekiru hakubutsukan", "400円で入ることのできる博物館", UP_TO_400),
    ("dobutsuen no nyujoryo", "動物園の入場料", [750]),
    ("Kinkakuji ga taterareta toshi", "金閣寺が建てられた年", [1397]),
]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return Session(lang="ja", home=tmp_path_factory.mktemp("home"))


@pytest.fixture
def japanese(shared):
    shared.reset()
    return shared


@pytest.mark.parametrize("number", range(len(PAPERS)))
def test_the_papers_examples_typed_and_spoken(demo, japanese, number):
    romaji, written, expected = PAPERS[number]
    assert names(demo.ask(romaji)) == names(demo.ask(written)) == expected
    spoken = japanese.hear(FIXTURES / "recordings" / f"synthetic-paper-{number}.ogg")
    assert sorted(row[0] for row in spoken.candidates[0].rows) == expected


@pytest.mark.parametrize(
    "text",
    [
        "きんかくじのはいかんりょうはいくらですか",
        "ｷﾝｶｸｼﾞの拝観料は？",
        "金閣寺 の 拝観料 を 教えて",
        "えーと、金閣寺はいくら",
    ],
)
def test_any_script(demo, text):
    assert demo.ask(text).response == "金閣寺の拝観料は500円です。"


@pytest.mark.parametrize("text", ["kinkakuzi no haikanryou wo osiete kudasai", "kinkakujinohaikanryōwaikuradesuka"])
def test_romaji_gets_romaji(demo, text):
    assert demo.ask(text).response == "Kinkakuji no haikanryou wa 500 en desu."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("一番安いホテルは", ["Arashiyama Inn"]),
        ("東山区の寺はいくつありますか", [8]),
        ("600年前に建てられた寺社を教えて", ["Rokkakudo"]),
        ("拝観料が苔寺と同じ寺", ["Kokedera"]),
        ("東寺は何時に閉まりますか", ["17:00"]),
        ("銀閣寺、いや、東寺の拝観料は", [800]),
    ],
)
def test_everyday_forms(japanese, text, expected):
    assert names(japanese.ask(text)) == expected


def test_follow_up(japanese):
    japanese.ask("金閣寺の拝観料は")
    assert japanese.ask("では東寺は").rows == [[800]]


def test_a_gap_is_asked_and_learned_in_japanese():
    session = Session(lang="ja")
    assert session.ask("ぴかぴかでらの拝観料はいくらですか").response.startswith("「ぴかぴかでら」は知りません")
    assert session.ask("金閣寺").response == "覚えました。金閣寺の拝観料は500円です。"


def test_a_published_file_with_no_header(write):
    rows = [("1", "金閣寺", "きんかくじ", "830", "1700"), ("2", "清水寺", "きよみずでら", "600", "1800")]
    lines = [
        ",".join([n, *[""] * 7, name, kana, *[""] * 11, opens, "", closes, *[""] * 6])
        for n, name, kana, opens, closes in rows
    ]
    session = Session(write("sights.csv", "\ufeff" + "\n".join(lines)), vocab=FOLDER / "sights.toml", lang="ja")
    assert session.ask("きよみずでらは何時に開きますか").rows == [["06:00"]]
    assert (
        session.hear(FOLDER / "recordings" / "synthetic-ja-opening.flac").response == "金閣寺の開館時間は8時30分です。"
    )


def test_kanji_with_no_reading_is_read_by_the_analyser(write):
    session = Session(write("駅.csv", "名前,料金\n東京,200\n大阪,300\n"), lang="ja")
    assert session.phonemes("o : s a k a w a i k u r a d e s u k a").rows == [[300]]
