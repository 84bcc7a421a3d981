"""Questions that ask for the best, the worst, the first or the last."""

from saywhat.engine.training.reader.patterns.asker import Asker
from saywhat.engine.training.reader.patterns.columns import degree
from saywhat.engine.training.reader.patterns.conditions import where
from saywhat.engine.training.reader.patterns.wordings import ASK, ENDS, FUNCTIONS, LIST, Said
from saywhat.knowledge.data import english


def best_row(asker: Asker) -> Said:
    column, end, (number, count) = asker.take(asker.figures), asker.choice(["top", "top", "bottom"]), asker.how_many()
    asked = asker.take(asker.own) if asker.often(0.2) and not number else None
    shown, tests, noun = asker.shown(), asker.tests((62, 32, 6)), asker.noun(column)
    nth = asker.say("(second|2nd|third|3rd|fourth)") if not number and asker.often(0.08) else ""
    count, most = f'"{nth}" ' if nth else count, f"the {nth} {ENDS[end]} {noun}"
    rows, one = asker.described(tests), asker.described(tests, False)
    if number:
        forms = [f"{LIST}{end} {number} {rows} by {noun}"] * 2 + [f"(the |which are the |){number} {rows} with {most}"]
    else:
        forms = [f"(which|which|what) {one} (has|had) {most}", f"(the ||show the ){one} with {most}"]
    for adjective in column.card.high if end == "top" else column.card.low:
        best = f"{nth} {degree(adjective, 1)}"
        if number:
            forms += [f"(the |top |what are the |){number} {best} {rows}"] * 3
        else:
            forms += [f"(what's the|what is the|which is the|what was the|the|) {best} {one}"] * 3
    text, rest = asker.choice(forms), f"{where(tests)} {end} {count}{column.name}"
    if asked:
        noun_phrases = [f"{one} with {most}", *(form.partition(") ")[2] for form in forms[2:])]
        return f"{ASK}{asker.noun(asked)} of the {asker.choice(noun_phrases)}", asked.name + rest
    if asker.often(0.08):
        key, name = asker.key()
        return f"{text} (in each|for each|per) {key}", f"{shown}{rest} within {name}"
    return text, shown + rest


def best_group(asker: Asker) -> Said:
    (key, name), end, (number, count) = asker.key(), asker.choice(["top", "top", "top", "bottom"]), asker.how_many()
    key, tests = english.plural(key) if number else key, asker.tests((65, 30, 5))
    among, which = asker.narrowed(tests), f"(which|what) {number} {key} (has|had|have) the"
    if asker.often(0.45):
        label, (fewest, least) = asker.counted, ("most", "most") if end == "top" else ("(fewest|least)", "least")
        forms = [f"{which} {fewest} {asker.described(tests)}"] * 2
        forms += [f"{ASK}{number} {least} (common|frequent|popular) {key}{among}"]
        forms += [f"{end} {number} {key} by (number of {asker.rows()}|count){among}"] * 2 * bool(number)
    else:
        column, function = asker.take(asker.figures), asker.choice(["sum", "avg"])
        is_usual = column.card.nouns and column.card.adds_up == (function == "sum")
        what = f"{'' if is_usual and asker.often(0.6) else FUNCTIONS[function]} {asker.noun(column)}{among}"
        label = f"{function} {column.name}"
        forms = [f"{which} {ENDS[end]} {what}", f"{number} {key} with the {ENDS[end]} {what}"]
        if number:
            forms += [f"{LIST}{end} {number} {key} by {what}"] * 4
        elif function == "avg":
            for adjective in column.card.high if end == "top" else column.card.low:
                forms += [f"which {key} (is|has) the {degree(adjective, 1)} {asker.described(tests)} on average"]
    return asker.choice(forms), f"{name}{where(tests)} {end} {count}{label}"


def when(asker: Asker) -> Said:
    column, last = asker.take([c for c in asker.times[:1] if c.field.kind != "time"]), asker.often(0.6)
    tests, end = asker.tests((25, 65, 10)), "(last|latest|most recent)" if last else "(first|earliest)"
    if asker.often(0.6):
        text = f"(when was|when was|date of|when is) (the|our|my) {end} {asker.described(tests, False)}"
        return text, f"{'max' if last else 'min'} {column.name}{where(tests)}"
    number, count = asker.how_many()
    text = f"(show the|the|what's the|) {end} {number} {asker.described(tests, bool(number))}"
    return text, f"{asker.shown()}{where(tests)} {'top' if last else 'bottom'} {count}{column.name}"
