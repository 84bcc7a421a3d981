"""Say a meaning back in words, so that an answer shows what was understood."""

from itertools import pairwise
from typing import Any

from saywhat.knowledge.data import english
from saywhat.knowledge.data.schema import Column, Link
from saywhat.knowledge.grammar.schema_words import column_words, link_verbs, ordinary_entries
from saywhat.knowledge.meaning.quadrigram import Bound, Extreme, Fact, Logic, Quad, Question, Tally
from saywhat.knowledge.responses.wording import Wording


def is_place(attribute: Any) -> bool:
    if isinstance(attribute, Link):
        placed = any("where" in entry.get("asks", ()) for _, entry in ordinary_entries(attribute.target.noun, "text"))
        return placed and attribute.forward and not attribute.named and not attribute.many
    return isinstance(attribute, Column) and attribute.kind == "text" and "where" in column_words(attribute, "asks")


class Paraphrase:
    def __init__(self, wording: Wording, kinds: bool = False) -> None:
        """With `kinds`, each name says what it is a name of."""
        self.say, self.kinds = wording, kinds

    def records(self, records: Quad, plural: bool | None = None, article: bool = True) -> str:
        """`plural` is guessed where it is not given."""
        steps = records.steps()
        if len(steps) == 1 and isinstance(steps[0].value, Logic) and steps[0].value.operator == "among":
            return self.records(steps[0].value.parts[0], plural, article)
        if name := next((step for step in steps if step.is_name), None):
            noun, article = self.name(name), False
            steps.remove(name)
        elif article and (role := next((s for s in steps if _is_role(s.attribute)), None)):
            noun = self.say("of", attribute=self.measure(role.attribute), records=self.records(role.value))
            steps.remove(role)
            article = False
        else:
            single = any(isinstance(step.value, Extreme) and step.value.count == 1 for step in steps)
            noun = self.say.noun(records.table, not single if plural is None else plural)
        if steps:
            noun = self.say("modified", noun=noun, condition=self.conditions(steps))
        return self.say("the", noun) if article else noun

    def groups(self, groups: tuple[Quad, ...], plural: bool | None = None, article: bool = True) -> str:
        if len(groups) > 1 and self.say.style == "en":
            return self.say("and_apart").join(self.records(records, plural, article) for records in groups)
        return self.say.series(self.records(records, plural, article) for records in groups)

    def name(self, step: Quad) -> str:
        shown = self.bound(step.value, step.attribute)
        plain = step.attribute is step.table.title and not self.kinds
        return shown if plain else self.say("the", f"{self.say.noun(step.table)} {shown}")

    def condition(self, step: Quad) -> str:
        say, attribute, value = self.say, step.attribute, step.value
        if isinstance(value, Logic):
            if value.operator == "among":
                return say("among", self.records(value.parts[0]))
            parts = [self.conditions(part.steps()) for part in value.parts]
            return say("not", parts[0]) if value.operator == "not" else say.series(parts, "or")
        if isinstance(attribute, Link):
            return self._linked(attribute, self.records(value, article=not value.is_everything))
        if isinstance(value, Extreme) and not value.count:
            return say("sorted", self.measure(attribute))
        if isinstance(value, Extreme):
            timed = isinstance(attribute, Column) and attribute.kind != "number"
            pattern = (("lowest", "highest"), ("earliest", "latest"))[timed][value.highest]
            return say(
                pattern, attribute=self.measure(attribute), count=say("top", value.count) * (value.count > 1)
            ).strip()
        if value.operator in ("missing", "true"):
            return say(value.operator, attribute=self.measure(attribute))
        if is_place(attribute) and value.operator in ("=", "in"):
            return say("in", value=self.bound(value, attribute))
        return say("whose", attribute=self.measure(attribute), value=self.bound(value, attribute))

    def _linked(self, link: Link, records: str) -> str:
        say = self.say
        verbs = link.entry.get("verbs" if link.forward else "reverse_verbs")
        if is_place(link):
            return say("in", value=records)
        if verbs or (link.forward and link.named and (link.many or link.source.spread)):
            verb = verbs[0] if verbs else link.label
            verb = f"are {verb[3:]}" if verb.startswith("be ") else verb
            return (
                english.verb_forms(verb)[2] + f" {records}"
                if say.style == "en" and verb.isascii() and not verb.startswith("are ")
                else say("that", verb=verb, records=records)
            )
        if link.forward and not (link.many or link.named):
            return say("belonging", value=records)
        if link.forward and not link.many:
            return say("whose", attribute=say.attribute(link), value=records)
        if _is_role(link):
            return say("role", role=say.attribute(link), records=records)
        people = [english.is_person(table.noun) for table in (link.source, link.target)]
        if say.style == "en" and len(link.hops) > 1 and sum(people) == 1 and (verbs := link_verbs(link)):
            return f"{english.verb_forms(verbs[0])[2] if people[0] else english.participle(verbs[0]) + ' by'} {records}"
        return (
            say("inverse", verb=link.label, records=records)
            if link.named or len(link.hops) > 1
            else say("with", records=records)
        )

    def measure(self, attribute: Any) -> str:
        if not isinstance(attribute, Tally):
            return self.say.attribute(attribute)
        if attribute.column:
            return self.say(attribute.function, self.say.attribute(attribute.column))
        return self.say("tally", self.records(attribute.records, True, False))

    def bound(self, bound: Bound, attribute: Any) -> str:
        column = attribute.column if isinstance(attribute, Tally) else attribute
        operator, operand = bound.operator, bound.operand
        if operator in ("in", "all"):
            return self.say.series(
                (self.operand(each, column) for each in operand), "or" if operator == "in" else "and"
            )
        if operator == "between":
            return self.say("between", *(self.operand(end, column) for end in operand))
        timed = column and column.kind in ("time", "date", "year") and operator[0] in "<>" and operator != "<>"
        return self.say("=" if operator.isalpha() else "time" * bool(timed) + operator, self.operand(operand, column))

    def operand(self, operand: Any, column: Column | None) -> str:
        if isinstance(operand, Fact):
            attribute = self.say.attribute(operand.column)
            attribute = self.say("average", attribute) if operand.average else attribute
            return self.say("of", attribute=attribute, records=self.records(operand.records))
        return self.say.value(operand, column)

    def subject(self, question: Question) -> str:
        """What the question asks for, as a noun phrase."""
        say, function = self.say, question.function
        if question.distinct:
            values = say("different", english.plural(say.attribute(question.columns[0])))
            return say(
                "of",
                attribute=say("tally", values) if function == "count" else values,
                records=self.groups(question.records),
            )
        if function == "count":
            return say("the", say("tally", self.groups(question.records, True, False)))
        records = self.groups(question.records)
        if question.test:
            return say("modified", noun=records, condition=self.conditions(question.test.steps()))
        if not question.columns:
            return records
        attribute = say.series(map(say.attribute, question.columns))
        return say("of", attribute=attribute if function == "list" else say(function, attribute), records=records)

    def conditions(self, steps: list[Quad]) -> str:
        texts = list(map(self.condition, steps))
        if self.say.style == "en":
            texts.sort(key=lambda text: (not text.startswith("in "), text.startswith("of ")))
            return "".join([*texts[:1], *(_joiner(before, text) + text for before, text in pairwise(texts))])
        return self.say.space.join(texts)


def _joiner(before: str, text: str) -> str:
    if text.startswith("of ") and not before.startswith("of "):
        return ", "
    return " " if before.startswith("in ") else " and "


def _is_role(attribute: Any) -> bool:
    """Whether the records are picked as something's "capital" or "manager"."""
    if not isinstance(attribute, Link) or attribute.forward:
        return False
    return not attribute.reverse.many and not attribute.target.spread and attribute.named
