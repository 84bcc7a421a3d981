"""One grammar made ready to search: its table, category tree and lexicons, and the second pass that finds meanings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from saywhat.engine.events import Listener, Partial, View
from saywhat.engine.parsing.categories import CategoryTree
from saywhat.engine.parsing.forest import Derivation, Forest
from saywhat.engine.parsing.table import ACCEPT, Table
from saywhat.engine.search.beam import Beam, Pass, Snapshot, Step
from saywhat.engine.search.evidence import Evidence
from saywhat.engine.search.lexicon import Lexicon
from saywhat.engine.search.methods import Methods
from saywhat.engine.search.typed import LETTERS
from saywhat.engine.understanding.parses import Parse, Token
from saywhat.engine.understanding.readings import Features
from saywhat.engine.understanding.weights import Weights
from saywhat.knowledge.grammar import everyday
from saywhat.knowledge.grammar.model import Grammar, Hole, Role, Sense, WordClass
from saywhat.knowledge.grammar.symbols import Symbol

CATEGORY_LIMIT = 200_000
"""A tree that has grown larger is begun afresh between utterances."""
GRAMMAR_WEIGHT = 2.5
"""The most that a grammar's cost counts for against other words, in the input's own costs."""
NAMED_WORDS = 5
"""In the notice about words that cannot be typed or said."""
SAME_GAP = 0.25
"""Nats, as typed. Symbols whose cost is this close to the best are all named in a question about a gap."""


@dataclass
class Found:
    """A string of words, before it is parsed for its meanings."""

    cost: float
    tokens: tuple[Token, ...]
    evidence: Evidence
    """The input that the cost is for. Some tokens may be kept from an earlier one."""
    origin: int = 0
    category: int = 0
    notes: Features = field(default_factory=dict)
    """Features that its readings are to have beside the search's."""

    @property
    def features(self) -> Features:
        return {"search": self.cost / self.evidence.tuning.temperature, **self.notes}


@dataclass
class Workspace:
    """What the recognisers of one session share."""

    methods: Methods = field(default_factory=Methods)
    listener: Listener = field(default_factory=Listener)
    beam: Beam = field(default_factory=Beam)
    weights: Weights = field(default_factory=Weights.load)


class Recogniser:
    def __init__(self, grammar: Grammar, workspace: Workspace) -> None:
        self.grammar, self.workspace, self.language = grammar, workspace, grammar.language
        holes = [Sense(symbol, Hole(symbol), cost) for symbol, cost in grammar.askable.items()]
        self.terminals = [
            *grammar.classes,
            *everyday.disfluencies(grammar.language),
            WordClass(tuple(grammar.askable), [""], lambda _: holes, Role.GAP),
            WordClass((), [""], lambda _: (), Role.STRAY),
        ]
        self.compiled = len(self.terminals)
        """Terminals from here on are learned words."""
        self.removed: set[int] = set()
        self.table = Table(grammar)
        self.tree = CategoryTree(self.table, self.terminals)
        self._lexicons: dict[str, Lexicon] = {}

    @property
    def root(self) -> int:
        return self.tree.start((self.grammar.start,))

    def lexicon(self, alphabet: str) -> Lexicon:
        if alphabet not in self._lexicons:
            listener, compiled = self.workspace.listener, self.terminals[: self.compiled]
            self._lexicons[alphabet] = Lexicon(alphabet, self.language, compiled, listener.progress)
            unreachable = self._lexicons[alphabet].unreachable(compiled)
            if missing := [text for text in unreachable if alphabet == "letters" or any(map(str.isalnum, text))]:
                how = "typed" if alphabet == "letters" else "said (kanji need a reading, or the ja extra)"
                listener.notice(f"{len(missing):,} of the words cannot be {how}: {', '.join(missing[:NAMED_WORDS])}")
        lexicon = self._lexicons[alphabet]
        for terminal in self.terminals[len(lexicon.roots) :]:
            lexicon.add(terminal)
        for number in self.removed:
            lexicon.remove(number)
        return lexicon

    def add(self, terminal: WordClass) -> int:
        """The LR table and the other tries are untouched."""
        self.terminals.append(terminal)
        self.tree = CategoryTree(self.table, self.terminals)
        return len(self.terminals) - 1

    def as_gap(self, tokens: Sequence[Token]) -> Token:
        """A gap over the same input."""
        number = self.compiled - 2
        end = tokens[-1].end if tokens[-1].evidence is tokens[0].evidence else tokens[0].end
        return Token(number, 0, self.terminals[number], tokens[0].evidence, tokens[0].start, end, 0.0)

    def tidy(self) -> None:
        if len(self.tree) > CATEGORY_LIMIT:
            self.tree = CategoryTree(self.table, self.terminals)

    def after(self, tokens: Sequence[Token], category: int | None = None) -> int | None:
        return self.tree.follow(self.root if category is None else category, (token.terminal for token in tokens))

    def accepts(self, tokens: Sequence[Token], category: int | None = None) -> bool:
        reached = self.after(tokens, category)
        return reached is not None and self.tree.accepting[reached]

    def search(
        self,
        evidence: Evidence,
        options: Pass,
        starts: Sequence[int] = (),
        ends: Callable[[int], bool] | None = None,
        shown: bool = False,
    ) -> list[Found]:
        def watch(snapshot: Snapshot) -> None:
            partials = [Partial(p.cost, [self._token(s, evidence).text for s in p.steps]) for p in snapshot.paths]
            workspace.listener.search(View(evidence, snapshot.frame, snapshot.active, options.gaps, partials))

        workspace, lexicon = self.workspace, self.lexicon(evidence.alphabet)
        paths = workspace.beam.search(
            *(evidence, self.tree, lexicon, starts or [self.root], options, workspace.methods),
            ends or (lambda category: self.tree.accepting[category]),
            watch if shown and workspace.listener.watching and evidence.samples is not None else None,
        )
        return [
            Found(cost, tuple(self._token(step, evidence) for step in steps), evidence, origin, category)
            for cost, steps, origin, category in paths
            if steps
        ]

    def _token(self, step: Step, evidence: Evidence) -> Token:
        replaced = tuple(self._token(each, evidence) for each in step.replaces)
        word_class = self.terminals[step.terminal]
        return Token(
            step.terminal,
            step.word,
            word_class,
            evidence,
            step.start,
            step.end,
            step.cost,
            replaced,
            step.beside,
            step.alignment,
        )

    def derivations(
        self, tokens: Sequence[Token], start: tuple[Symbol, ...], symbols: Sequence[Symbol]
    ) -> list[list[Derivation]]:
        """The meanings of the tokens as each of the symbols."""
        senses = [
            [Sense("numeral", token.text)] if token.role == Role.NUMERAL else token.word_class.senses(token.word)
            for token in tokens
        ]
        forest = Forest(self.table, start, [token.word_class.symbols for token in tokens])
        return [forest.derivations(senses, symbol) for symbol in symbols]

    def reread(self, tokens: tuple[Token, ...], evidence: Evidence) -> list[Parse]:
        """The meanings of words that are settled, and so cost nothing."""
        return self.readings(Found(0.0, tokens, evidence))

    def readings(self, found: Found) -> list[Parse]:
        """Every meaning of the words, or one reading if they hold a gap."""
        tokens = found.tokens
        places = [i for i, token in enumerate(tokens) if token.role != Role.STRAY]
        if not places:
            return []
        (derivations,) = self.derivations([tokens[i] for i in places], (self.grammar.start,), [ACCEPT])
        derivations.sort(key=lambda derivation: derivation.cost)
        # The grammar's preferences among meanings of the same words hold as firmly for speech as for typing.
        scale = max(token.evidence.tuning.temperature for token in tokens) / LETTERS.temperature
        noise, readings = found.evidence.tuning.noise, []
        noisy = {"noise": noise, "noisy_gap": noise * any(token.is_gap for token in tokens)} if noise else {}
        for cost, value, senses, spans in derivations:
            by_place = dict(zip(places, senses))
            words = [(sense.symbol, i, i + 1) for i, sense in by_place.items()]
            spans = (*words, *((symbol, places[start], places[end - 1] + 1) for symbol, start, end in spans))
            least = derivations[0].cost
            preference = min(scale, GRAMMAR_WEIGHT) * self.grammar.bounded(least) + scale * (cost - least)
            readings.append(
                Parse(
                    value=value,
                    words=tokens,
                    modality=found.evidence.modality,
                    features=found.features | noisy | {"grammar": preference / found.evidence.tuning.temperature},
                    cost=found.cost + preference,
                    senses=tuple(map(by_place.get, range(len(tokens)))),
                    spans=spans,
                )
            )
        if readings and (gaps := readings[0].gaps):
            close = [r for r in readings if r.cost <= readings[0].cost + SAME_GAP * scale]
            order = {symbol: place for place, symbol in enumerate(self.grammar.askable)}
            costs = [(round(r.cost, 3), order[s.symbol], s.symbol) for r in close if (s := r.senses[gaps[0]])]
            readings[0].wanted = list(dict.fromkeys(symbol for _, _, symbol in sorted(costs)))
            return readings[:1]
        return readings
