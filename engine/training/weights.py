"""Fit a section of understanding/weights.toml to logged features, by the listwise softmax likelihood.

    python -m saywhat.engine.training.weights LOG.jsonl MODALITY [--free FEATURE ...] [--write]

Each line of the log is an Example, as `Example.of(...).to_json()` gives it.
"""

import argparse
import json
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np
from scipy.optimize import minimize

from saywhat.engine.search.evidence import Modality
from saywhat.engine.understanding.readings import Features, Reading
from saywhat.engine.understanding.weights import FILE, Weights, none_of_these

PULL = 0.1
"""Nats for each squared unit by which a weight leaves its start. It keeps a rare feature's weight finite."""


class Example(NamedTuple):
    """The rival readings of one utterance. "None of these" is last."""

    features: list[Features]
    right: list[bool]

    @classmethod
    def of(cls, ranked: Sequence[Reading], is_right: Callable[[Reading], bool]) -> "Example":
        right = [bool(is_right(reading)) for reading in ranked]
        return cls([*(reading.features for reading in ranked), none_of_these(ranked[0])], [*right, not any(right)])

    def to_json(self) -> str:
        return json.dumps(self._asdict(), default=float)


def fit(
    examples: Sequence[Example], start: dict[str, float], free: Collection[str] = (), costs: Collection[str] = ()
) -> dict[str, float]:
    """The weights under which the right readings are likeliest. Only the `free` ones move, or all if none is named.
    The `costs` never count in a reading's favour.

    Without `none` or `read` among the weights there is no "none of these", and an example with no right reading
    is left out.
    """
    names = sorted({*start, *(free or (name for each in examples for row in each.features for name in row))})
    if not {"none", "read"} & {*names}:
        examples = [Example(each.features[:-1], each.right[:-1]) for each in examples if not each.right[-1]]
    table = np.array([[row.get(name, 0.0) for name in names] for each in examples for row in each.features], float)
    right = np.array([mark for each in examples for mark in each.right])
    sizes = [len(each.right) for each in examples]
    firsts = np.cumsum([0, *sizes[:-1]])
    begun = np.array([start.get(name, 0.0) for name in names])

    def softmax(scores: np.ndarray) -> tuple[float, np.ndarray]:
        """The sum over the examples of the logarithms of their normalisers, and each reading's share."""
        logs = np.logaddexp.reduceat(scores, firsts)
        return float(logs.sum()), np.exp(scores - np.repeat(logs, sizes))

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores, moved = -table @ weights, weights - begun
        (whole, shares), (wanted, right_shares) = softmax(scores), softmax(np.where(right, scores, -np.inf))
        return whole - wanted + PULL * moved @ moved, (right_shares - shares) @ table + 2 * PULL * moved

    bounds = [
        (weight, weight) if free and name not in free else (0 if name in costs else None, None)
        for name, weight in zip(names, begun)
    ]
    fitted = minimize(loss, begun, jac=True, method="L-BFGS-B", bounds=bounds).x
    return {name: round(float(weight), 3) for name, weight in zip(names, fitted)}


def write(section: str, weights: dict[str, float], path: Path = FILE) -> None:
    """Replace the section, and leave the rest of the file as it is."""
    lines = "".join(f"{name} = {weight}\n" for name, weight in weights.items())
    new, text = f"[{section}]\n{lines}\n", path.read_text(encoding="utf-8")
    text, found = re.subn(rf"(?ms)^\[{section}\]\n.*?(?=^\[|\Z)", new, text)
    path.write_text((text if found else f"{text.rstrip()}\n\n{new}").rstrip() + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("modality", choices=get_args(Modality))
    parser.add_argument("--free", nargs="+", default=(), metavar="FEATURE", help="fit only these")
    parser.add_argument("--write", action="store_true", help="put them into weights.toml")
    options = parser.parse_args()
    examples = [Example(**json.loads(line)) for line in options.log.read_text(encoding="utf-8").splitlines()]
    weights = fit(examples, Weights.load().sections[options.modality], options.free)
    print(*(f"{name} = {weight}" for name, weight in weights.items()), sep="\n")
    if options.write:
        write(options.modality, weights)


if __name__ == "__main__":
    main()
