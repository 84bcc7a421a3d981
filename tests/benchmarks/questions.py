"""Questions about data: spoken and typed, and what the constraints and the concept hierarchy are worth."""

import math
import random
from pathlib import Path

from measuring import afresh, cases, grammar_alone, has_rows, main, recorded, row, scores, spoken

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
    session = Session(source, vocab=FOLDER / "geography.toml")
    row(f"typed, {len(typed)}", *scores(session, typed, has_rows))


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
    yield "demo, English", [], {"lang": "en"}, demo_questions("en")
    yield "demo, Japanese", [], {"lang": "ja"}, demo_questions("ja")
    lines = [case["text"] for case in cases(data / "geography")]
    yield "geography", [data / "geography/geography.sqlite"], {"vocab": FOLDER / "geography.toml"}, lines


def constraints(data):
    """Perplexity without and with the constraints."""
    for name, sources, options, lines in tasks(data):
        session, sentences = grammar_alone(*sources, **options), []
        for line in lines:
            if afresh(session, line.split("|")[0]).status == "answer":
                sentences.append([token.word_class.texts[token.word] for token in session.conversation.current.tokens])
        words, own = session.domain.terminology, session.conversation.recogniser
        bare = questions.build(words.schema, words.vocabulary, own.language, words.semantics, constrained=False)
        row(name, *(round(perplexity_of(each, sentences)) for each in (Recogniser(bare, own.workspace), own)))


def fewest_nodes(recogniser, walks=4, length=3):
    """A lower bound on the nodes that any hierarchy needs for the same hypotheses, at the same perplexity.

    Two hypotheses cannot share a node if some string of words leads them to predict different words (Myhill and
    Nerode). Random strings find only some of those differences, so the true least is no smaller than this count.
    """
    tree, sayable, rng = recogniser.tree, Predictor(recogniser).sayable, random.Random(0)

    def split(pairs):
        """Pairs of a node and where it has been led, grouped by what is predicted there."""
        groups = {}
        for node, reached in pairs:
            groups.setdefault((tuple(sayable(reached)), tree.accepting[reached]), []).append((node, reached))
        return list(groups.values())

    def walked(group, steps):
        if not (steps and len(group) > 1 and (words := sayable(group[0][1]))):
            return [[(node, node) for node, _ in group]]
        word = rng.choice(words)
        parts = split((node, tree.follow(reached, [word])) for node, reached in group)
        return [each for part in parts for each in walked(part, steps - 1)]

    groups = split((node, node) for node in range(len(tree)))
    for _ in range(walks):
        groups = [each for group in groups for each in walked(group, length)]
    return len(groups)


def hierarchy(data):
    """Nodes without and with it, the share saved, the bound on both, and the questions whose results differ."""
    for name, sources, options, lines in tasks(data):
        inputs = {"typed": [line.split("|")[0] for line in lines]}
        if not sources:
            inputs["spoken"] = [spoken(line.split("|")[-1], options["lang"]) for line in lines]
        for how, said in inputs.items():
            sessions = [grammar_alone(*sources, **options, search=switch) for switch in ("no-concepts", "")]
            differing = []
            for line, each in zip(lines, said):
                flat, shared = (afresh(session, each) for session in sessions)
                differing += [line] * ((flat.status, flat.rows) != (shared.status, shared.rows))
            flat, shared = (len(session.conversation.recogniser.tree) for session in sessions)
            least = fewest_nodes(sessions[1].conversation.recogniser)
            row(f"{name}, {how}", flat, shared, f"{1 - shared / flat:.1%}", least, f"{1 - least / flat:.1%}", differing)


if __name__ == "__main__":
    main(demo, geography, japanese, constraints, hierarchy)
