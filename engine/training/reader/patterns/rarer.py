"""The rarer questions: conditions on groups, two columns together, alternatives, and yes or no."""

from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.conditions import BEFORE, where
from saywhat.engine.training.reader.patterns.wordings import ASK, ENDS, FUNCTIONS, Said
from saywhat.knowledge.data import english

_BOUNDS = [(">", "(more than|over)"), (">=", "at least"), ("<", "(fewer than|under)")]
_COMPARISONS = [
    (">", "((higher|greater|more|bigger) than|above|exceeding)"),
    ("<", "((lower|less|smaller) than|below)"),
]
_FORMULAS = [
    ("-", "({} minus {}|difference between {} and {})"),
    ("+", "{} plus {}"),
    ("*", "{} (times|multiplied by|*) {}"),
    ("/", "({} divided by {}|ratio of {} to {})"),
]


def question(asker: Asker) -> Said:
    return asker.choice((_having, _having, _compared, _compared, _formula, _formula, _any, _per, _either))(asker)


def _having(asker: Asker) -> Said:
    (key, name), size, (sign, word) = asker.key(), asker.say("(2|3|5|10|20|50|100)"), asker.choice(_BOUNDS)
    if asker.often(0.5):
        (measure, label), size = asker.measure(), asker.number(asker.used[-1])
        bound = f"(a |an |){measure} {word} {size}"
    else:
        label, bound = asker.counted, f"{word} {size} {asker.rows()}"
    text, label = f"{english.plural(key)} (with|that have|have) {bound}", f'{name} having {label} {sign} "{size}"'
    return (f"how many {text}", f"count ( {label} )") if asker.often(0.3) else (f"(which |list |){text}", label)


def _compared(asker: Asker) -> Said:
    a, b, (sign, than) = asker.take(asker.figures), asker.take(asker.figures), asker.choice(_COMPARISONS)
    opening, shown = asker.choice([("how many", asker.counted), ("(which|list|show)", asker.shown())])
    text = f"{opening} {asker.rows()} (have|had|with) (a |){asker.noun(a)} {than} (their |the |){asker.noun(b)}"
    return text, f"{shown} where {a.name} {sign} {b.name}"


def _formula(asker: Asker) -> Said:
    a, b, (sign, pattern) = asker.take(asker.figures), asker.take(asker.figures), asker.choice(_FORMULAS)
    text, label = asker.say(pattern).format(asker.noun(a), asker.noun(b)), f"{a.name} {sign} {b.name}"
    if not (function := asker.choice(["sum", "avg", "max", ""])):
        return f"which {asker.rows(False)} has the {ENDS['top']} {text}", f"{asker.shown()} top {label}"
    text, label = f"{ASK}{FUNCTIONS[function]} {text}", f"{function} {label}"
    key, name = asker.key() if asker.often(0.4) else ("", "")
    return (f"{text} by {key}", f"{label} by {name}") if key else (text, label)


def _any(asker: Asker) -> Said:
    tests = asker.tests((0, 60, 40))
    text = f"(are there any|were there any|do we have any|is there a|any) {asker.described(tests)}"
    return text, f"any {asker.table}{where(tests)}"


def _per(asker: Asker) -> Said:
    key, name = asker.key()
    return f"{ASK}average number of {asker.rows()} per {key}", f"avg ( {asker.counted} by {name} )"


def _either(asker: Asker) -> Said:
    one, other = asker.test(), asker.test()
    text = f"how many {asker.rows()} (either |){one.text} or {other.text}"
    label = f"{asker.counted} where {one.label} or {other.label}"
    return asker.choice([(text, label)] * (one.place == other.place != BEFORE))
