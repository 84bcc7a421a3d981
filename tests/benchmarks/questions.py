"""Questions about data: spoken and typed, and what the constraints and the concept hierarchy are worth."""

import math
from pathlib import Path

from measuring import afresh, cases, has_rows, main, recorded, row, scores, spoken

from saywhat.engine import Session
from saywhat.engine.understanding.prediction import Predictor
from saywhat.engine.understanding.recogniser import Recogniser
from saywhat.knowledge.grammar import questions
from saywhat.samples import FOLDER


def demo_questions(language):
    return (Path(__file__).parent / f"demo-{language}.txt").read_text(encoding="utf-8").splitlines()


def spoken_demo(language, **options):
    """A spoken question is right if it gets the slots and rows of the same question typed."""
    session, items = Session(lang=language, **options), []
    for line in demo_questions(language):
        assert (typed := afresh(session, line.split("|")[0])).status == "answer", line
        items.append((spoken(line.split("|")[-1], language), typed))
    row(f"{language}, {len(items)} questions", *scores(session, items, is_same))


def demo(_):
    for language in ("en", "ja"):
        spoken_demo(language)


def is_same(candidate, typed):
    return candidate.rows == typed.rows and candidate.slots.get("name") == typed.slots.get("name")


def geography(data):
    source, typed = data / "geography/geography.sqlite", [(case["text"], case) for case in cases(data / "geography")]
    row("no vocabulary file", *scores(Session(source), typed, has_rows))
    session, some = Session(source, vocab=FOLDER / "geography.toml"), cases(data / "geography")[::4]
    row(f"typed, {len(typed)}", *scores(session, typed, has_rows))
    row(f"typed, {len(some)}", *scores(session, [(case["text"], case) for case in some], has_rows))
    row(f"spoken, {len(some)}", *scores(session, [(spoken(case["text"] + "?"), case) for case in some], has_rows))


def japanese(data):
    def is_right(candidate, case):
        return case["slots"].items() <= candidate.slots.items()

    session = Session(grammar=data / "japanese/words.jsgf", lang="ja")
    row("real words", *scores(session, recorded(data / "japanese"), is_right))


def perplexity_of(recogniser, sentences):
    """The geometric mean of the number of words predicted at each step."""
    predictor, logs = Predictor(recogniser), []
    owners = {}
    for number, terminal in enumerate(recogniser.terminals):
        for text in terminal.texts:
            owners.setdefault(text, []).append(number)
    for words in sentences:
        reached = {recogniser.root}
        for word in words:
            predicted = {number for category in reached for number in predictor.sayable(category)}
            logs.append(
                math.log(len({text for number in predicted for text in recogniser.terminals[number].texts}) + 1)
            )
            reached = {
                recogniser.tree.follow(category, [number]) for category in reached for number in owners[word]
            } - {None}
            assert reached, words
    return math.exp(sum(logs) / len(logs))


def tasks(data):
    yield "demo, English", {"lang": "en"}, demo_questions("en")
    yield "demo, Japanese", {"lang": "ja"}, demo_questions("ja")
    yield "geography", {"vocab": FOLDER / "geography.toml"}, [case["text"] for case in cases(data / "geography")]


def constraints(data):
    """Perplexity without and with the constraints; nodes without and with the hierarchy, and differing results."""
    for name, options, lines in tasks(data):
        sources = [data / "geography/geography.sqlite"] if "vocab" in options else []
        sessions = [Session(*sources, **options, search=switch) for switch in ("no-concepts", "")]
        sentences, differing = [], 0
        for line in lines:
            flat, shared = (afresh(session, line.split("|")[0]) for session in sessions)
            differing += (flat.status, flat.rows) != (shared.status, shared.rows)
            if shared.status == "answer":
                sentences.append(
                    [token.word_class.texts[token.word] for token in sessions[1].conversation.current.tokens]
                )
        nodes = [len(session.conversation.recogniser.tree) for session in sessions]
        domain, own = sessions[1].domain, sessions[1].conversation.recogniser
        bare = questions.build(domain.schema, domain.vocabulary, own.language, domain.semantics, constrained=False)
        figures = [round(perplexity_of(each, sentences)) for each in (Recogniser(bare, own.workspace), own)]
        row(name, *figures, *nodes, f"{1 - nodes[1] / nodes[0]:.1%}", differing)


if __name__ == "__main__":
    main(demo, geography, japanese, constraints)
