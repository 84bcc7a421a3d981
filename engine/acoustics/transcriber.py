"""Words from speech, free of any grammar: a beam search with Whisper's decoder, which is told what names to expect."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from saywhat.engine.acoustics.mel import BANDS, log_mel
from saywhat.engine.acoustics.whisper import BARE, POSITIONS, Memory, Tree, Whisper
from saywhat.engine.audio.signal import RATE, resample
from saywhat.engine.audio.silence import BLOCK
from saywhat.engine.search.evidence import Transcript

HINT_TOKENS = 150
"""The most of the data's names that the decoder is given."""
STYLE = ". How many are there in total? What's the average by year? Total count by month. Which one has the most?"
"""It ends the hint, so that the decoder expects a question and not more of the list."""
LONGEST = POSITIONS - HINT_TOKENS - 40
"""Tokens in a sentence."""
TOKENS_A_FRAME, SPARE_TOKENS = 0.16, 8
"""Nobody speaks faster. A frame is 20 ms."""
WIDTH, BEAM = 4, 5.0
"""The hypotheses that go on at each step, and how far in cost they may lag behind the best."""
TRANSCRIPTS, REACH = 6, 7.0
"""The same, for the finished ones."""
END_COST, UNLIKELY_END = 1.5, 8.0
"""The decoder is a poor judge of where the speech ends, so ending costs at most the first, and the phonemes decide.
It is not tried after a word where the decoder makes it cost more than the second."""
SLACK, UNSAID_COST = 1, 1.5
"""Phonemes that may follow the last word, and the cost of each further one."""
OVERRUN = 1
"""A hypothesis that is this many tokens longer than the best finished one goes on only while it costs less."""
LOOP_REPEATS, LONGEST_LOOP = 4, 8
"""A run of up to that many tokens, said that many times over, is the decoder looping. Digits may repeat."""
PADDING = RATE
"""Samples of silence that are encoded with the speech. With none, the last word is heard worse."""
SILENT_LEVEL, SILENT_FRAMES, LEAST_SILENCE = -0.6, 500, 200
"""Whisper was trained on 30 s, and never stops if its memory lacks the silence after the speech. Encoding that silence
anew would be most of the work, so it is encoded once, at this level of the spectrogram. The memory is filled up to
the first number of frames, and by the second at least."""
HUSH = 100
"""Frames."""
_SIGNS = re.compile(r"[^\w\s.,?!'$%&/:€£-]|_|[\r\n\t]|\.\.|--")
"""Whisper writes these to describe sounds and speakers, as in "[music]"."""


class Hypothesis(NamedTuple):
    cost: float
    tokens: tuple[int, ...]
    costs: tuple[float, ...]
    node: int


class Transcriber:
    """What is the same for every utterance."""

    def __init__(self, whisper: Whisper) -> None:
        self.whisper = whisper
        self.primed = lru_cache(3)(self._primed)

    @cached_property
    def silence(self) -> Memory:
        return self.whisper.listen(np.full((2 * SILENT_FRAMES, BANDS), SILENT_LEVEL, np.float32))

    @cached_property
    def hush(self) -> Memory:
        """As much of the silence as it takes to hear that nothing was said."""
        return [np.ascontiguousarray(each[:, :, LEAST_SILENCE : LEAST_SILENCE + HUSH]) for each in self.silence]

    def costs(self, paths: Sequence[Sequence[int]], language: str, before: Tree = BARE) -> list[np.ndarray]:
        """Of each token of each sentence, with nothing heard."""
        return self.whisper.costs(before, self.hush, paths, language)

    def padded(self, memory: Memory) -> Memory:
        start = min(max(memory[0].shape[2], LEAST_SILENCE), SILENT_FRAMES - LEAST_SILENCE)
        return [np.concatenate([heard, rest[:, :, start:]], 2) for heard, rest in zip(memory, self.silence)]

    def _primed(self, hint: tuple[str, ...], ending: str = STYLE) -> Tree:
        """The hint as the text before the sentence. It is run against silence, so that it serves every utterance."""
        tokens: list[int] = []
        for phrase in hint:
            if len(tokens) + len(more := self.whisper.tokens(f" {phrase},")) <= HINT_TOKENS:
                tokens += more
        if not tokens:
            return BARE
        before = [self.whisper.control("<|startofprev|>"), *tokens[:-1], *self.whisper.tokens(ending)]
        return self.whisper.follow(BARE, self.silence, before)[0]


class Dictation:
    """One utterance. Nothing is computed until it is asked for."""

    def __init__(self, transcriber: Transcriber, samples: np.ndarray) -> None:
        self.transcriber, self.whisper, self.samples = transcriber, transcriber.whisper, samples

    @cached_property
    def heard(self) -> Memory:
        return self.whisper.listen(log_mel(np.pad(self.samples, (0, PADDING))))

    @cached_property
    def memory(self) -> Memory:
        return self.transcriber.padded(self.heard)

    def part(self, start: int, end: int) -> "Dictation":
        return Dictation(self.transcriber, self.samples[start * BLOCK : end * BLOCK])

    def at_speed(self, speed: float) -> "Dictation":
        return Dictation(self.transcriber, resample(self.samples, round(RATE * speed)))

    def transcribe(
        self, hint: Sequence[str], unsaid: Callable[[str], int], watch: Callable[[str], None] | None = None
    ) -> list[Transcript]:
        """Sentences that differ in more than case and punctuation, best first.

        `unsaid` tells how many of the phonemes that were heard come after a text. `watch` is given the best so far.
        """
        whisper = self.whisper
        tree, scores = whisper.follow(self.transcriber.primed(tuple(hint)), self.memory, whisper.opening)
        live, rows = [Hypothesis(0.0, (), (), tree.size - 1)], scores[None]
        finished: dict[str, Hypothesis] = {}
        seen: dict[tuple[str, bool], float] = {}
        for _ in range(min(LONGEST, SPARE_TOKENS + int(TOKENS_A_FRAME * self.heard[0].shape[2]))):
            for each, row in zip(live, rows):
                text, ending = self._text(each), -float(row[whisper.end])
                if not (key := _bare(text)) or (ending > UNLIKELY_END and text[-1].isalnum()):
                    continue
                left = max(0, unsaid(text) - SLACK)
                ended = self._longer(each, whisper.end, min(ending, END_COST) + UNSAID_COST * left)
                finished[key] = min(ended, finished.get(key, ended))
                if not left and text[-1] in ".?!,":
                    row -= np.inf  # The decoder would as soon say it all again.
            leader = min(finished.values(), default=Hypothesis(np.inf, (), (), 0))
            outrun = len(live[0].tokens) >= len(leader.tokens) + OVERRUN
            if not (live := self._successors(live, rows, leader.cost + BEAM * (not outrun), seen)):
                break
            if watch:
                watch(self._text(live[0]))
            tokens, parents = [each.tokens[-1] for each in live], [each.node for each in live]
            live = [each._replace(node=node) for node, each in enumerate(live, tree.size)]
            tree, rows = whisper.grow(tree, self.memory, tokens, parents, range(len(live)))
        best = sorted(finished.values())[:TRANSCRIPTS]
        return [self._transcript(each.tokens[:-1], each.costs) for each in best if each.cost <= best[0].cost + REACH]

    def score(self, hint: Sequence[str], texts: Sequence[str]) -> list[Transcript]:
        """What `transcribe` would have made these sentences cost."""
        paths = [(*self.whisper.tokens(f" {text}")[:LONGEST], self.whisper.end) for text in texts]
        costs = self.whisper.costs(self.transcriber.primed(tuple(hint)), self.memory, paths)
        return [self._transcript(path[:-1], each.tolist()) for path, each in zip(paths, costs)]

    def costs(self, paths: Sequence[Sequence[int]], language: str, before: Tree = BARE) -> list[np.ndarray]:
        """Of each token of each sentence, after the text `before`."""
        return self.whisper.costs(before, self.memory, paths, language)

    def _successors(
        self, live: list[Hypothesis], rows: np.ndarray, limit: float, seen: dict[tuple[str, bool], float]
    ) -> list[Hypothesis]:
        """`seen` has the best cost of each wording so far, so that variants of its punctuation do not fill the beam."""
        totals = np.array([[each.cost] for each in live], np.float32) - rows[:, : self.whisper.end]
        places = np.flatnonzero(totals.ravel() < min(limit, totals.min() + 2 * BEAM))
        kept: list[Hypothesis] = []
        for place in places[np.argsort(totals.ravel()[places])][: 10 * WIDTH].tolist():
            row, token = divmod(place, totals.shape[1])
            new = self._longer(live[row], token, -float(rows[row, token]))
            if len(kept) == WIDTH or new.cost > limit:
                break
            text = self._text(new)
            key = _bare(text), text[-1:].isalnum()
            if new.cost < seen.get(key, np.inf) and not _SIGNS.search(text.rstrip("\ufffd")) and not self._loops(new):
                seen[key], limit = new.cost, min(limit, new.cost + BEAM)
                kept.append(new)
        return kept

    @staticmethod
    def _longer(old: Hypothesis, token: int, cost: float) -> Hypothesis:
        return Hypothesis(old.cost + cost, (*old.tokens, token), (*old.costs, cost), old.node)

    def _text(self, hypothesis: Hypothesis) -> str:
        return self.whisper.tokenizer.decode(hypothesis.tokens).strip(" ")

    def _loops(self, hypothesis: Hypothesis) -> bool:
        tokens = hypothesis.tokens
        return any(
            tokens[-period * LOOP_REPEATS :] == tokens[-period:] * LOOP_REPEATS
            and not re.search(r"\d", self.whisper.tokenizer.decode(tokens[-period:]))
            for period in range(1, LONGEST_LOOP + 1)
        )

    def _transcript(self, tokens: Sequence[int], costs: Sequence[float]) -> Transcript:
        """`costs` has one more, for ending."""
        decode = self.whisper.tokenizer.decode
        starts = [n for n, token in enumerate(tokens) if not n or decode([token]).startswith(" ")]
        spans = zip(starts, [*starts[1:], len(tokens)])
        words = [(text, sum(costs[start:end])) for start, end in spans if (text := decode(tokens[start:end]).strip())]
        return Transcript(
            sum(costs[:-1]) + min(costs[-1], END_COST), [text for text, _ in words], [cost for _, cost in words]
        )


def _bare(text: str) -> str:
    """Without case, and without the punctuation that is not inside a number."""
    return " ".join(re.sub(r"[^\w\s'.]|\.(?!\d)", "", text.lower().replace("-", " ")).split())
