"""Teach the encoder to hear through noise: `python -m saywhat.engine.training.adapters HEAD.npz OUT.npz CORPUS...`.

Each projection of the encoder gets a low-rank correction, which is folded into it before use and so costs no time.
Given noisy speech, the adapted encoder is to give what the untouched one gives for the same speech without the noise.
That needs no labels, and keeps what Whisper knows of real voices. The head goes on learning from the labels.
A checkpoint beside OUT lets a stopped run resume.
"""

import argparse
import copy
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from saywhat.engine.acoustics.download import WHISPER
from saywhat.engine.acoustics.graph import HEADS, LAYERS, WIDTH, read_weights
from saywhat.engine.acoustics.mel import log_mel
from saywhat.engine.training import augment, corpus, features
from saywhat.engine.training.neural import Head, ctc_loss

RANK = 32
"""Of each correction."""
BATCH_FRAMES = 1000
"""Of 20 ms."""
ADAPTER_RATE, HEAD_RATE = 1e-3, 3e-4
"""Learning rates."""
FEATURE_WEIGHT, POSTERIOR_WEIGHT = 4.0, 3.0
"""Of the two distances from the untouched model, against the CTC loss."""
SHARES = features.SHARES | {"asterisk": 30, "an4": 18}
"""Real voices are drawn more often than for the head."""
BABBLES, LOUDEST = 110, (2, 12)
"""How many of the noises are babble, and the usual range of the speech over the noise, in decibels."""
CHECKPOINT_STEPS = 250


class Encoder(nn.Module):
    """Whisper's encoder in bfloat16. Recordings are joined end to end, except in attention."""

    def __init__(self) -> None:
        super().__init__()
        weights = read_weights(WHISPER.fetch("model.safetensors"), "model.encoder.")
        self.frozen = {name: torch.from_numpy(weight).bfloat16() for name, weight in weights.items()}
        self.names = [n.removesuffix(".weight") for n, w in weights.items() if w.ndim > 1 and "embed" not in n]
        shapes = [self.frozen[f"{name}.weight"].flatten(1).shape for name in self.names]
        self.up = nn.ParameterList(torch.zeros(rows, RANK) for rows, _ in shapes)
        self.down = nn.ParameterList(torch.randn(RANK, columns) / columns**0.5 for _, columns in shapes)

    def _linear(self, x: Tensor, name: str, adapted: bool) -> Tensor:
        y = functional.linear(x, self.frozen[f"{name}.weight"].flatten(1), self.frozen.get(f"{name}.bias"))
        n = self.names.index(name)
        return y.addmm_(x @ self.down[n].bfloat16().T, self.up[n].bfloat16().T) if adapted else y

    def _norm(self, x: Tensor, name: str) -> Tensor:
        return functional.layer_norm(x, (WIDTH,), self.frozen[f"{name}.weight"], self.frozen[f"{name}.bias"])

    def forward(self, mels: list[Tensor], adapted: bool = True) -> Tensor:
        """[all their frames, 1024]."""
        parts, layers = [mel.bfloat16() for mel in mels], []
        for name, stride in (("conv1", 1), ("conv2", 2)):
            windows = [functional.pad(part, (0, 0, 1, 1)).unfold(0, 3, stride).flatten(1) for part in parts]
            lengths = list(map(len, windows))
            parts = list(functional.gelu(self._linear(torch.cat(windows), name, adapted)).split(lengths))
        x = torch.cat([part + self.frozen["embed_positions.weight"][: len(part)] for part in parts])
        for layer in (f"layers.{n}" for n in range(LAYERS)):
            normed = self._norm(x, f"{layer}.self_attn_layer_norm")
            projected = [self._linear(normed, f"{layer}.self_attn.{part}_proj", adapted) for part in "qkv"]
            attended = [_attend(*each) for each in zip(*(part.split(lengths) for part in projected))]
            x = x + self._linear(torch.cat(attended), f"{layer}.self_attn.out_proj", adapted)
            hidden = self._linear(self._norm(x, f"{layer}.final_layer_norm"), f"{layer}.fc1", adapted)
            layers.append(x := x + self._linear(functional.gelu(hidden), f"{layer}.fc2", adapted))
        return torch.cat([functional.layer_norm(x.float(), (WIDTH,)) for x in layers[-2:]], 1)

    def adapters(self) -> dict[str, Tensor]:
        sides = (("up", self.up), ("down", self.down))
        return {f"{name}.{side}": weight.detach() for side, all in sides for name, weight in zip(self.names, all)}


def _attend(*query_key_value: Tensor) -> Tensor:
    heads = (x.float().view(1, len(x), HEADS, -1).transpose(1, 2) for x in query_key_value)
    return functional.scaled_dot_product_attention(*heads).transpose(1, 2).reshape(-1, WIDTH).bfloat16()


Pair = tuple[corpus.Utterance, Tensor, Tensor]
"""With its spectrogram, clean and noisy."""


def batches(utterances: list[corpus.Utterance], rng: np.random.Generator) -> Iterator[list[Pair]]:
    counts = Counter(utterance.source for utterance in utterances)
    weights = np.array([SHARES[u.source] / counts[u.source] for u in utterances])
    weights /= weights.sum()
    talk = [utterances[i].samples for i in rng.choice(len(utterances), 2000, p=weights)]
    augmenter, batch = augment.Augmenter(rng, talk, BABBLES), list[Pair]()
    while True:
        utterance = utterances[rng.choice(len(utterances), p=weights)]
        speed = rng.uniform(*features.SPEEDS.get(utterance.source, (0.85, 1.15)))
        speech = augmenter.place(augmenter.voice(utterance.samples, speed))
        floor = rng.standard_normal(len(speech), np.float32)
        heard = (augment.mix(speech, floor, 55), augmenter.surround(speech, LOUDEST))
        clean, noisy = (torch.from_numpy(log_mel(samples)) for samples in heard)
        batch.append((utterance, clean, noisy))
        if sum(len(mel) for _, mel, _ in batch) >= 2 * BATCH_FRAMES:
            yield batch
            batch = []


def losses(encoder: Encoder, head: Head, first_head: Head, batch: list[Pair]) -> Tensor:
    """CTC for each phoneme, and for each frame the distance from the untouched model's features and posteriors."""
    with torch.no_grad():
        wanted = (encoder([clean for _, clean, _ in batch], adapted=False) - head.mean) / head.spread
    given = (encoder([noisy for _, _, noisy in batch]) - head.mean) / head.spread
    with torch.autocast("cpu"):
        hidden, first = head(given).float(), first_head(wanted).float()
    lengths, ctc, divergence = [(len(mel) + 1) // 2 for _, mel, _ in batch], torch.zeros(()), torch.zeros(())
    for (utterance, _, _), own, other in zip(batch, hidden.split(lengths), first.split(lengths)):
        scores = head.exit[utterance.language](own).log_softmax(1)
        if utterance.phonemes:
            ctc = ctc + ctc_loss(scores, utterance.phonemes, utterance.language)
        else:
            divergence = divergence + functional.kl_div(
                scores, first_head.exit["en"](other).softmax(1), reduction="sum"
            )
    count = max(sum(len(utterance.phonemes) for utterance, _, _ in batch), len(given) / 10)
    return torch.stack([ctc / count, functional.mse_loss(given, wanted), divergence / len(given)])


def train(utterances: list[corpus.Utterance], start: Path, out: Path, steps: int) -> None:
    torch.manual_seed(0)
    encoder, head = Encoder(), Head()
    head.load_state_dict({name: torch.from_numpy(weight) for name, weight in np.load(start).items()})
    first_head, both = copy.deepcopy(head).eval().requires_grad_(False), nn.ModuleList([encoder, head])
    optimiser = torch.optim.AdamW([{"params": part.parameters()} for part in both], weight_decay=0.05, fused=True)
    checkpoint, done = out.with_suffix(".pt"), 0
    if checkpoint.exists():
        done, state, moments = torch.load(checkpoint)
        both.load_state_dict(state)
        optimiser.load_state_dict(moments)
    for first in range(done, steps, CHECKPOINT_STEPS):
        seen, stream = [], batches(utterances, np.random.default_rng(first))
        for step in range(first, min(first + CHECKPOINT_STEPS, steps)):
            for group, rate in zip(optimiser.param_groups, (ADAPTER_RATE, HEAD_RATE)):
                group["lr"] = rate * min(1, (step + 1) / 50, 0.02 + 1.6 * (1 - step / steps))
            each = losses(encoder, head, first_head, next(stream))
            optimiser.zero_grad()
            (each @ torch.tensor([1, FEATURE_WEIGHT, POSTERIOR_WEIGHT])).backward()
            nn.utils.clip_grad_norm_(both.parameters(), 1.0)
            optimiser.step()
            seen.append(each.tolist())
        torch.save((step + 1, both.state_dict(), optimiser.state_dict()), checkpoint)
        weights = head.state_dict() | encoder.adapters()
        np.savez_compressed(out, **{name: weight.half().numpy() for name, weight in weights.items()})
        print(f"step {step + 1}: CTC, features, posteriors {np.mean(seen, 0).round(3)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("head", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("corpus", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, default=2500)
    arguments = parser.parse_args()
    utterances = [utterance for folder in arguments.corpus for utterance in corpus.load(folder)]
    train(utterances, arguments.head, arguments.out, arguments.steps)


if __name__ == "__main__":
    main()
