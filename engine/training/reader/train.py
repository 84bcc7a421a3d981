"""Train the reader. It resumes from its checkpoint, and takes up shards that appear while it runs.

python -m saywhat.engine.training.reader.train WORK STEPS
"""

import pickle
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from saywhat.engine.reader.inputs import END, Inputs
from saywhat.engine.reader.terminals import TERMINALS, Pointer
from saywhat.engine.training.reader.muon import Muon
from saywhat.engine.training.reader.network import NEVER, RECALL, Network
from saywhat.engine.training.reader.shards import Sample

MIXTURE = {"spider": 0.35, "formal": 0.37, "written": 0.2, "generated": 0.08}
"""Each source's share of a batch."""
BATCH, PIECE, POOL = 96, 12, 1920
"""A step's samples are run in pieces of like size, which are cut from a sorted pool, so that little is padding."""
RATE, WARM_UP, DECAYING, WEIGHT_DECAY, AVERAGING = 2.5e-3, 100, 0.7, 0.1, 0.994
"""The rate falls to nothing over the last share of the steps. What is kept is a moving average of the weights."""
BLANKED = 0.1
"""The share of columns whose own name is hidden, so that the links must be used."""
USUAL_ENTRIES, CHECK_EVERY = 30, 250
"""Tables and columns that a large schema is thinned to, and steps between checkpoints."""


def _thinned(sample: Sample, rng: random.Random) -> Sample:
    """Without some of the tables that the query does not use."""
    count = len(sample.owners)
    if count <= USUAL_ENTRIES or sample.owners.max() == 0:
        return sample
    pointed = sample.targets[(sample.targets > END) & (sample.targets <= END + count)] - END - 1
    keep, room = np.isin(sample.owners, sample.owners[pointed]), rng.choice((0.7, 1, 1, 1.5, 2.5)) * USUAL_ENTRIES
    others = sorted(
        {*sample.owners}, key=lambda owner: rng.random() - sample.inputs.links[:, sample.owners == owner, 4].max()
    )
    for owner in others:
        keep |= (sample.owners == owner) & (keep.sum() < room)
    actions = np.concatenate([np.ones(END + 1, bool), keep, np.ones(2 * len(sample.unknown), bool)])
    given = sample.inputs
    given = given._replace(labels=given.labels[keep], gists=given.gists[keep], entry_facts=given.entry_facts[keep])
    given = given._replace(links=given.links[:, keep], pairs=given.pairs[keep][:, keep])
    targets = (np.cumsum(actions) - 1)[sample.targets]
    return sample._replace(
        inputs=given, targets=targets, terminals=sample.terminals[actions], owners=sample.owners[keep]
    )


def _padded(arrays: list[np.ndarray]) -> Tensor:
    whole = np.zeros((len(arrays), *np.max([each.shape for each in arrays], 0)), arrays[0].dtype)
    for row, each in zip(whole, arrays):
        row[tuple(map(slice, each.shape))] = each
    return torch.from_numpy(whole).float() if whole.dtype.kind == "f" else torch.from_numpy(whole)


def losses(network: Network, samples: list[Sample]) -> tuple[Tensor, Tensor]:
    """The sum of the samples' losses, and for each whether every action is the likeliest."""
    given = Inputs(*(_padded(list(arrays)) for arrays in zip(*(sample.inputs for sample in samples))))
    size, count, length = (
        given.alone.shape[1],
        given.labels.shape[1],
        max(1, *(len(sample.targets) for sample in samples)),
    )
    shape = (len(samples), length)
    targets, before, column, first = np.full(shape, -1), np.full(shape, END), np.zeros(shape, int), np.zeros(shape, int)
    allowed = np.zeros((*shape, END + 1 + count + 2 * size), bool)
    present, tags, tagged = (
        np.zeros((len(samples), size + count), bool),
        *np.zeros((2, len(samples), size + count, 3), np.float32),
    )
    seen = np.zeros((*shape, size + count), np.float32)
    for n, sample in enumerate(samples):
        said, steps = np.arange(len(sample.unknown)), len(sample.targets)
        places = np.concatenate(
            [np.arange(END + 1 + len(sample.owners)), END + 1 + count + said, END + 1 + count + size + said]
        )
        targets[n, :steps] = places[sample.targets]
        before[n, 1:steps] = targets[n, : max(0, steps - 1)]
        allowed[n, :steps, places] = sample.allowed[:, sample.terminals].T
        present[n, said] = present[n, size : size + len(sample.owners)] = True
        tags[n, said, 0], tagged[n, said, 0] = sample.unknown, 1
        tagged[n, said, 1] = tagged[n, size : size + len(sample.owners), 2] = steps > 0
        for step, (action, terminal) in enumerate(zip(targets[n] - END - 1, sample.terminals[sample.targets[:-1]])):
            if TERMINALS[terminal] is Pointer.FROM:
                first[n, step + 1 :] = action - count
            elif TERMINALS[terminal] is Pointer.TO:
                value = slice(first[n, step], action - count - size + 1)
                tags[n, value, 1] = seen[n, step + 1 :, value] = 1
            elif action >= 0:
                column[n, step + 1 :], tags[n, size + action, 2] = action, 1
                seen[n, step + 1 :, size + action] = 1
    if network.training:
        given = given._replace(labels=given.labels * (torch.rand(len(samples), count, 1) > BLANKED))
    padding = torch.from_numpy(~present).float() * NEVER
    scores, guessed = network(given, padding, *map(torch.from_numpy, (before, column, first, seen)))
    scores, truth = scores.masked_fill(torch.from_numpy(~allowed), NEVER), torch.from_numpy(targets)
    loss = functional.cross_entropy(scores.flatten(0, 1), truth.flatten(), ignore_index=-1, reduction="sum")
    weights = torch.from_numpy(tagged) * torch.tensor([0.7, 0.3, 0.3])
    loss = loss + functional.binary_cross_entropy_with_logits(guessed, torch.from_numpy(tags), weights, reduction="sum")
    return loss, ((scores.argmax(2) == truth) | (truth < 0)).all(1)[truth[:, 0] >= 0]


class Shards:
    def __init__(self, folder: Path) -> None:
        self.folder, self.rng = folder, random.Random(time.time())
        self.loaded: dict[Path, tuple[float, list[Sample]]] = {}

    def refresh(self) -> dict[str, list[Sample]]:
        stamps = {path: path.stat().st_mtime for path in self.folder.glob("*.pickle")}
        self.loaded = {path: kept for path, kept in self.loaded.items() if stamps.get(path) == kept[0]}
        for path in stamps.keys() - self.loaded.keys():
            self.loaded[path] = stamps[path], [Sample(*each) for each in pickle.loads(path.read_bytes())]
        sources: dict[str, list[Sample]] = {}
        for path, (_, samples) in self.loaded.items():
            name = path.stem.partition("-")[0]
            sources.setdefault(name if name in (*MIXTURE, "tuning") else "written", []).extend(samples)
        return sources

    def pieces(self, sources: dict[str, list[Sample]]) -> Iterator[list[Sample]]:
        while True:
            pool = [
                _thinned(s, self.rng)
                for name, share in MIXTURE.items()
                if name in sources
                for s in self.rng.choices(sources[name], k=int(share * POOL))
            ]
            pool.sort(key=lambda sample: (len(sample.owners) // 7, len(sample.unknown) + len(sample.targets)))
            yield from self.rng.sample([pool[n : n + PIECE] for n in range(0, len(pool), PIECE)], len(pool) // PIECE)


def _exactness(network: Network, samples: list[Sample]) -> str:
    with torch.no_grad():
        outcomes = [losses(network, samples[n : n + 32]) for n in range(0, len(samples), 32)]
    exact = torch.cat([each for _, each in outcomes]).float().mean()
    return f"loss {sum(loss for loss, _ in outcomes) / len(samples):.3f}, exact {exact:.3f}"


def _optimisers(network: Network) -> tuple[torch.optim.AdamW, Muon]:
    """Muon has the large matrices between layers, and Adam the rest."""
    tables = {network.encoder.basic.weight, network.decoder.keywords}
    inner = dict.fromkeys(p for p in network.parameters() if p.dim() > 1 and min(p.shape) >= RECALL and p not in tables)
    others = [p for p in network.parameters() if p.dim() > 1 and p not in inner]
    groups = [{"params": others}, {"params": [p for p in network.parameters() if p.dim() == 1], "weight_decay": 0}]
    adam = torch.optim.AdamW(groups, RATE, (0.9, 0.98), weight_decay=WEIGHT_DECAY, fused=True)
    return adam, Muon(list(inner), WEIGHT_DECAY)


def main(work: Path, steps: int) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network, average, shards, done = Network(), Network().eval(), Shards(work / "shards"), 0
    adam, muon = _optimisers(network)
    parts = {"network": network, "average": average, "adam": adam, "muon": muon}
    if (path := work / "checkpoint.pt").exists():
        saved = torch.load(path)
        done = saved["done"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    while done < steps:
        sources, total, start = shards.refresh(), 0.0, time.time()
        pieces = shards.pieces(sources)
        for step in range(done, min(steps, done + CHECK_EVERY)):
            for group in (*adam.param_groups, *muon.param_groups):
                group["lr"] = RATE * min((step + 1) / WARM_UP, 1, (steps - step) / (DECAYING * steps))
            for _ in range(BATCH // PIECE):
                loss = losses(network, next(pieces))[0] / BATCH
                loss.backward()
                total += loss.item() / CHECK_EVERY
            torch.nn.utils.clip_grad_norm_(network.parameters(), 3.0, foreach=True)
            adam.step()
            muon.step()
            network.zero_grad()
            with torch.no_grad():
                torch._foreach_lerp_(
                    [*average.parameters()], [*network.parameters()], max(1 - AVERAGING, 9 / (step + 9))
                )
        done = step + 1
        torch.save(
            {name: part.state_dict() for name, part in parts.items()} | {"done": done}, path.with_suffix(".part")
        )
        path.with_suffix(".part").replace(path)
        tuning = _exactness(average, sources["tuning"]) if "tuning" in sources else ""
        sizes = {name: len(samples) for name, samples in sources.items()}
        print(f"step {done}: loss {total:.3f} in {time.time() - start:.0f} s; tuning: {tuning}; {sizes}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
