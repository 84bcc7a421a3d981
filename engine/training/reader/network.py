"""The reader's network: relation-aware attention over words, columns and tables (as in RAT-SQL), under an LSTM that
writes keywords and points at columns, tables and words."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.engine.reader import embedding, index, inputs, links, words

WIDTH, HEADS, LAYERS, HIDDEN, DECODER_LAYERS, RECALL = 192, 6, 4, 384, 2, 96
"""Channels, attention heads, the encoder's layers, the feed-forward channels, the decoder's layers, and the channels
of its second LSTM."""
PENDING = 32
"""Channels that add up the words and columns which the query has yet to use."""
READING_HEADS = 2
"""Those of the decoder's first layer whose attention marks a node as read."""
RELATIONS = len(links.Link) + links.PAIR_FACTS
"""Between two words, the last channels hold their distance."""
INPUT_DROPOUT, DROPOUT = 0.15, 0.1
"""Shares of MiniLM's channels, and of the network's own."""
NEVER = -1e4
"""The score of what is padding, or is not allowed."""


class ChannelDropout(nn.Module):
    """One mask for all the places of a sample: far cheaper than one for each."""

    def __init__(self, share: float) -> None:
        super().__init__()
        self.share = share

    def forward(self, x: Tensor) -> Tensor:
        return x * functional.dropout(x.new_ones(x.shape[0], 1, x.shape[2]), self.share) if self.training else x


class FeedForward(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.LayerNorm(WIDTH), nn.Linear(WIDTH, HIDDEN), nn.ReLU(), nn.Linear(HIDDEN, WIDTH), ChannelDropout(DROPOUT)
        )

    def forward(self, x: Tensor) -> Tensor:
        return x + self.layers(x)


def _heads(x: Tensor) -> Tensor:
    return x.unflatten(2, (HEADS, WIDTH // HEADS)).transpose(1, 2)


class RelationalLayer(nn.Module):
    """A pair's relation is a vector. Each head asks for some of its channels, and passes on what it found."""

    def __init__(self) -> None:
        super().__init__()
        self.norm, self.dropout, self.feed_forward = nn.LayerNorm(WIDTH), ChannelDropout(DROPOUT), FeedForward()
        self.project = nn.Linear(WIDTH, 3 * WIDTH + HEADS * RELATIONS)
        self.join = nn.Linear(WIDTH + HEADS * RELATIONS, WIDTH)
        self.preference = nn.Parameter(1.5 * torch.randn(HEADS, RELATIONS))

    def forward(self, x: Tensor, relations: Tensor, padding: Tensor) -> Tensor:
        query, key, value, wanted = self.project(self.norm(x)).split([WIDTH] * 3 + [HEADS * RELATIONS], 2)
        by_relation = (wanted.unflatten(2, (HEADS, RELATIONS)) + self.preference) @ relations.transpose(2, 3)
        scores = _heads(query * (WIDTH // HEADS) ** -0.5) @ _heads(key).transpose(2, 3) + by_relation.transpose(1, 2)
        weights = (scores + padding[:, None, None]).softmax(3)
        found = [(weights @ _heads(value)).transpose(1, 2).flatten(2), (weights.transpose(1, 2) @ relations).flatten(2)]
        return self.feed_forward(x + self.dropout(self.join(torch.cat(found, 2))))


class Encoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        size = embedding.WIDTH
        self.dropout, self.norm = ChannelDropout(INPUT_DROPOUT), nn.LayerNorm(WIDTH)
        self.context, self.phrase, self.gist = (nn.Linear(n, WIDTH, bias=False) for n in (2 * size, size, size))
        self.basic = nn.Embedding(1 + len(words.BASIC), WIDTH)
        self.word_facts = nn.Linear(links.WORD_FACTS + len(links.Link) + 4, WIDTH)
        self.entry_facts = nn.Linear(index.FACTS + links.CONTEXT_FACTS + len(links.Link), WIDTH)
        self.layers = nn.ModuleList(RelationalLayer() for _ in range(LAYERS))
        self.tags = nn.Linear(WIDTH, 3)
        """Whether a word is unknown, whether it is a value, and whether an entry is used."""
        nn.init.normal_(self.basic.weight, std=0.3)

    def forward(self, given: inputs.Inputs, padding: Tensor) -> tuple[Tensor, Tensor]:
        """`given` holds tensors, with the batch first. `padding` is NEVER where there is no word or entry."""
        in_context, alone, basic, word_facts, labels, gists, entry_facts, linked, pairs = given
        assert isinstance(entry_facts, Tensor) and isinstance(linked, Tensor) and isinstance(pairs, Tensor)
        scale = embedding.WIDTH**0.5
        context = entry_facts[:, :1, index.FACTS : index.FACTS + 4].expand(-1, alone.shape[1], -1)
        said = self.context(self.dropout(in_context * (0.7 * scale))) + self.phrase(self.dropout(alone * (0.7 * scale)))
        said = said + self.basic(basic) + 2 * self.word_facts(torch.cat([word_facts, linked.amax(2), context], 2))
        named = self.phrase(self.dropout(labels * scale)) + self.gist(self.dropout(gists * (0.4 * scale)))
        named = named + 3 * self.entry_facts(torch.cat([entry_facts, linked.amax(1)], 2))
        places = torch.arange(alone.shape[1])
        distances = ((places[None] - places[:, None]).clamp(-3, 3)[:, :, None] == torch.arange(-3, 4)).float()
        before, after = (len(links.Link), 0), (0, links.PAIR_FACTS)
        among_words = functional.pad(distances, before).expand(alone.shape[0], -1, -1, -1)
        across = functional.pad(linked, after)
        relations = torch.cat(
            [
                torch.cat([among_words, across], 2),
                torch.cat([across.transpose(1, 2), functional.pad(pairs, before)], 2),
            ],
            1,
        )
        x = torch.cat([said, named], 1)
        for layer in self.layers:
            x = layer(x, relations, padding)
        x = self.norm(x)
        return x, self.tags(x)


def _weighed(facts: Tensor, weights: Tensor) -> Tensor:
    """From [batch, steps, nodes, facts] and [batch, steps, facts] to [batch, steps, nodes]."""
    return (facts @ weights[:, :, :, None]).squeeze(3)


class View(NamedTuple):
    """What the decoder has of a question, laid out once for all its steps. The batch comes first."""

    first_keys: Tensor
    first_values: Tensor
    second_keys: Tensor
    second_values: Tensor
    focus_keys: Tensor
    pointer_keys: Tensor
    needs: Tensor
    """[nodes, 2 * PENDING], a half for each layer."""
    names: Tensor
    """[entries, words]: whether the word is in the entry's name."""
    word_links: Tensor
    entry_links: Tensor
    kin: Tensor
    padding: Tensor

    def covered(self, seen: Tensor) -> Tensor:
        """`seen` is [batch, steps, nodes]: the values' words and the entries so far. An entry covers its name too."""
        size = self.names.shape[2]
        return torch.cat([(seen[:, :, :size] + seen[:, :, size:] @ self.names).clamp(max=1), seen[:, :, size:]], 2)

    def pending(self, covered: Tensor) -> Tensor:
        return ((1 - covered) @ self.needs).log1p()


class Decoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.keywords = nn.Parameter(0.5 * torch.randn(inputs.END + 1, WIDTH))
        self.sides = nn.Parameter(0.5 * torch.randn(2, WIDTH))
        self.lengths = nn.Parameter(torch.zeros(inputs.LONGEST_STRETCH))
        self.remember = nn.Linear(WIDTH, (2 * DECODER_LAYERS + 3) * WIDTH)
        self.lstm, self.dropout = nn.LSTM(WIDTH, WIDTH, batch_first=True), ChannelDropout(DROPOUT)
        self.asks = nn.ModuleList(
            nn.Sequential(nn.LayerNorm(WIDTH), nn.Linear(WIDTH, WIDTH)) for _ in range(DECODER_LAYERS)
        )
        self.joins = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(DECODER_LAYERS))
        self.feed_forwards = nn.ModuleList(FeedForward() for _ in range(DECODER_LAYERS))
        self.norm = nn.LayerNorm(WIDTH)
        self.out = nn.Linear(WIDTH, inputs.END + 1 + 3 * WIDTH + 3 * len(links.Link))
        self.needs = nn.Linear(WIDTH, 2 * PENDING)
        self.reminder, self.second_reminder = nn.Linear(PENDING, WIDTH), nn.Linear(PENDING, WIDTH)
        self.second_lstm, self.recall = nn.LSTM(WIDTH, RECALL, batch_first=True), nn.Linear(RECALL, WIDTH)
        """It remembers what the first layer found."""
        self.kinship = nn.Linear(WIDTH, links.PAIR_FACTS)
        """How much the pointer favours an entry for its relation to those already used."""
        self.avoidances = nn.ModuleList(nn.Linear(WIDTH, n) for n in (*[HEADS] * DECODER_LAYERS, 2))
        """How much each head, and then the focus and the pointer, shun what is covered."""
        for part in (self.reminder, self.second_reminder, self.recall, self.kinship, self.avoidances):
            for parameter in part.parameters():
                nn.init.zeros_(parameter)

    def memory(self, nodes: Tensor, given: inputs.Inputs, padding: Tensor) -> tuple[Tensor, View]:
        """What each action feeds to the next step, and the view of the nodes."""
        linked, pairs, size = given.links, given.pairs, given.alone.shape[1]
        assert isinstance(linked, Tensor) and isinstance(pairs, Tensor)
        fed, *attended, focus_keys, pointer_keys = self.remember(nodes).split(WIDTH, 2)
        keywords = self.keywords.expand(nodes.shape[0], -1, -1)
        actions = [keywords, fed[:, size:], fed[:, :size] + self.sides[0], fed[:, :size] + self.sides[1]]
        keys = [_heads(each * (WIDTH // HEADS) ** -0.5).transpose(2, 3) for each in attended[::2]]
        return torch.cat(actions, 1), View(
            *(keys[0], _heads(attended[1]), keys[1], _heads(attended[3])),
            focus_keys=focus_keys[:, :size].transpose(1, 2) * WIDTH**-0.5,
            pointer_keys=pointer_keys.transpose(1, 2) * WIDTH**-0.5,
            needs=self.needs(nodes).relu() * (padding[:, :, None] == 0),
            names=linked[:, :, :, links.Link.NAME_WORD].transpose(1, 2),
            word_links=linked.flatten(2),
            entry_links=linked.transpose(1, 2),
            kin=pairs.flatten(2),
            padding=padding[:, None],
        )

    def _attended(self, number: int, x: Tensor, view: View, covered: Tensor) -> tuple[Tensor, Tensor]:
        """After one layer, and its attention: [batch, heads, steps, nodes]."""
        keys, values = (view.second_keys, view.second_values) if number else (view.first_keys, view.first_values)
        asked = self.asks[number](x)
        shunned = self.avoidances[number](asked).transpose(1, 2)[:, :, :, None] * covered[:, None]
        weights = (_heads(asked) @ keys - shunned + view.padding[:, None]).softmax(3)
        found = self.joins[number]((weights @ values).transpose(1, 2).flatten(2))
        return self.feed_forwards[number](x + self.dropout(found)), weights

    def glance(self, x: Tensor, view: View, covered: Tensor) -> tuple[Tensor, Tensor]:
        """The first layer, and how much each step read each node."""
        x, weights = self._attended(0, x + self.reminder(view.pending(covered)[:, :, :PENDING]), view, covered)
        return x, weights[:, :READING_HEADS].sum(1)

    def scores(self, x: Tensor, view: View, column: Tensor, first: Tensor, covered: Tensor, read: Tensor) -> Tensor:
        """[batch, steps, actions]. `column` and `first` are each step's last entry and first word pointed at.
        `read` adds up the glances before each step, so that a word like "average" is known to be still unused."""
        size, covered_or_read = view.names.shape[2], 1 - (1 - covered) * (-read).exp()
        x = x + self.second_reminder(view.pending(covered_or_read)[:, :, PENDING:])
        x = self._attended(1, x, view, covered_or_read)[0]
        x, sizes = self.norm(x), [inputs.END + 1, *[WIDTH] * 3, *[len(links.Link)] * 3]
        keywords, focus, pointer, closer, by_link, by_first, by_last = self.out(x).split(sizes, 2)
        to_focus, to_point = (view.padding - each * covered for each in self.avoidances[-1](x).split(1, 2))
        pointed = pointer @ view.pointer_keys + to_point
        # The word in focus lends its links to the choice of a column, and the column lends its own to that of a value.
        focused = (focus @ view.focus_keys + to_focus[:, :, :size]).softmax(2)
        lent = (focused @ view.word_links).unflatten(2, (-1, len(links.Link)))
        kin = (covered[:, :, size:] @ view.kin).clamp(max=1).unflatten(2, (-1, links.PAIR_FACTS))
        own = view.entry_links[torch.arange(x.shape[0])[:, None], column]
        lengths = torch.arange(size) - first[:, :, None]
        lasts = (closer @ view.pointer_keys + view.padding)[:, :, :size]
        lasts = lasts + self.lengths[lengths.clamp(0, inputs.LONGEST_STRETCH - 1)]
        lasts = lasts + NEVER * ((lengths < 0) | (lengths >= inputs.LONGEST_STRETCH))
        entries = pointed[:, :, size:] + 2 * _weighed(lent, by_link) + _weighed(kin, self.kinship(x))
        firsts = pointed[:, :, :size] + 2 * _weighed(own, by_first)
        return torch.cat([keywords, entries, firsts, lasts + 2 * _weighed(own, by_last)], 2)


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.encoder, self.decoder = Encoder(), Decoder()

    def forward(
        self, given: inputs.Inputs, padding: Tensor, before: Tensor, column: Tensor, first: Tensor, seen: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The scores of each step's actions, given the true action `before` it, and the nodes' tags."""
        nodes, tags = self.encoder(given, padding)
        decoder = self.decoder
        fed, view = decoder.memory(nodes, given, padding)
        x = decoder.dropout(fed[torch.arange(len(fed))[:, None], before])
        covered = view.covered(seen)
        x, glances = decoder.glance(x + decoder.lstm(x)[0], view, covered)
        x = x + decoder.recall(decoder.second_lstm(x)[0])
        return decoder.scores(x, view, column, first, covered, glances.cumsum(1) - glances), tags
