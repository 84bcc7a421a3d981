"""The reader's network: relation-aware attention over words, columns and tables (as in RAT-SQL), under an LSTM that
writes keywords and points at columns, tables and words."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.engine.reader import embedding, index, inputs, links, words

WIDTH, HEADS, LAYERS, HIDDEN, DECODER_LAYERS = 192, 6, 4, 384, 2
PENDING = 32
"""Channels that add up the words and columns which the query has yet to use."""
RELATIONS = len(links.Link) + links.PAIR_FACTS
"""Between two words, the last channels hold their distance."""
INPUT_DROPOUT, DROPOUT = 0.15, 0.1
NEVER = -1e4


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
        self.needs, self.reminder = nn.Linear(WIDTH, PENDING), nn.Linear(PENDING, WIDTH)
        self.avoidances = nn.ModuleList(nn.Linear(WIDTH, n) for n in (*[HEADS] * DECODER_LAYERS, 2))
        """How much each head, and then the focus and the pointer, shun what is covered."""
        for parameter in (*self.reminder.parameters(), *self.avoidances.parameters()):
            nn.init.zeros_(parameter)

    def memory(self, nodes: Tensor, size: int) -> tuple[Tensor, Tensor]:
        """What each action feeds to the next step, and the keys and values of the nodes. `size` counts the words."""
        kept = self.remember(nodes)
        fed = kept[:, :, :WIDTH]
        keywords = self.keywords.expand(nodes.shape[0], -1, -1)
        actions = [keywords, fed[:, size:], fed[:, :size] + self.sides[0], fed[:, :size] + self.sides[1]]
        return torch.cat(actions, 1), torch.cat([kept[:, :, WIDTH:], self.needs(nodes).relu()], 2)

    def scores(
        self, x: Tensor, kept: Tensor, linked: Tensor, padding: Tensor, column: Tensor, first: Tensor, seen: Tensor
    ) -> Tensor:
        """[batch, steps, actions]. `column` and `first` are each step's last entry and first word pointed at.
        `seen` is [batch, steps, nodes]: the values' words and the entries so far. An entry covers its name too."""
        *attended, focus_keys, pointer_keys, needs = kept.split(WIDTH, 2)
        size = linked.shape[1]
        named = seen[:, :, size:] @ linked[:, :, :, links.Link.NAME_WORD].transpose(1, 2)
        covered = torch.cat([(seen[:, :, :size] + named).clamp(max=1), seen[:, :, size:]], 2)
        x = x + self.reminder((((1 - covered) * (padding[:, None] == 0)) @ needs).log1p())
        for number, (ask, join, feed_forward) in enumerate(zip(self.asks, self.joins, self.feed_forwards)):
            keys, values = map(_heads, attended[2 * number : 2 * number + 2])
            asked = ask(x)
            shunned = self.avoidances[number](asked).transpose(1, 2)[:, :, :, None] * covered[:, None]
            likeness = _heads(asked * (WIDTH // HEADS) ** -0.5) @ keys.transpose(2, 3)
            weights = (likeness - shunned + padding[:, None, None]).softmax(3)
            x = feed_forward(x + self.dropout(join((weights @ values).transpose(1, 2).flatten(2))))
        x, sizes = self.norm(x), [inputs.END + 1, *[WIDTH] * 3, *[len(links.Link)] * 3]
        keywords, focus, pointer, closer, by_link, by_first, by_last = self.out(x).split(sizes, 2)
        to_focus, to_point = (padding[:, None] - each * covered for each in self.avoidances[-1](x).split(1, 2))
        pointed = pointer @ pointer_keys.transpose(1, 2) * WIDTH**-0.5 + to_point
        # The word in focus lends its links to the choice of a column, and the column lends its own to that of a value.
        focused = (focus @ focus_keys[:, :size].transpose(1, 2) * WIDTH**-0.5 + to_focus[:, :, :size]).softmax(2)
        lent = (focused @ linked.flatten(2)).unflatten(2, (-1, len(links.Link)))
        own = linked.transpose(1, 2)[torch.arange(linked.shape[0])[:, None], column]
        lengths = torch.arange(size) - first[:, :, None]
        lasts = closer @ pointer_keys[:, :size].transpose(1, 2) * WIDTH**-0.5 + padding[:, None, :size]
        lasts = (
            lasts
            + self.lengths[lengths.clamp(0, inputs.LONGEST_STRETCH - 1)]
            + NEVER * ((lengths < 0) | (lengths >= inputs.LONGEST_STRETCH))
        )
        return torch.cat(
            [
                keywords,
                pointed[:, :, size:] + 2 * (lent * by_link[:, :, None]).sum(3),
                pointed[:, :, :size] + 2 * (own * by_first[:, :, None]).sum(3),
                lasts + 2 * (own * by_last[:, :, None]).sum(3),
            ],
            2,
        )


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.encoder, self.decoder = Encoder(), Decoder()

    def forward(
        self, given: inputs.Inputs, padding: Tensor, before: Tensor, column: Tensor, first: Tensor, seen: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The scores of each step's actions, given the true action `before` it, and the nodes' tags."""
        nodes, tags = self.encoder(given, padding)
        fed, kept = self.decoder.memory(nodes, given.alone.shape[1])
        x = self.decoder.dropout(fed[torch.arange(len(fed))[:, None], before])
        return self.decoder.scores(x + self.decoder.lstm(x)[0], kept, given.links, padding, column, first, seen), tags
