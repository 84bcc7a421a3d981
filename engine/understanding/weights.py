"""The one place where features are weighed against each other: a log-linear model, read from weights.toml."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from saywhat.engine.search.evidence import Modality
from saywhat.engine.understanding.readings import Features, Reading

FILE = Path(__file__).with_suffix(".toml")
Section = Modality | Literal["wording"]


def none_of_these(best: Reading) -> Features:
    """The features of the chance that no reading is right. Most costs grow with the sentence, so its own may too."""
    return {"none": 1.0, "none_words": len(best.words)}


@dataclass(frozen=True)
class Weights:
    sections: dict[Section, dict[str, float]]

    @classmethod
    def load(cls, path: Path = FILE) -> "Weights":
        stored = tomllib.loads(path.read_text(encoding="utf-8"))
        readings = {modality: stored.get("all", {}) | stored.get(modality, {}) for modality in get_args(Modality)}
        return cls(readings | {"wording": stored["wording"]})

    def total(self, section: Section, features: Features) -> float:
        weights = self.sections[section]
        return sum(weights.get(name, 0.0) * value for name, value in features.items())

    def cost(self, reading: Reading) -> float:
        """In nats: lower is likelier."""
        return self.total(reading.modality, reading.features)

    def cost_of_input(self, reading: Reading) -> float:
        """On the scale of a search's cost. Beside the reader, costs count from "none of these" and the best wording."""
        if {"read", "parsed"}.isdisjoint(reading.features):
            return self.cost(reading)
        return max(0.0, self.cost(reading)) + reading.features.get("heard_floor", 0.0)

    def probabilities(self, readings: Sequence[Reading]) -> list[float]:
        """What they leave of 1 is the chance that none is right. The reader has a query for any words at all, so
        there is always that chance beside its readings."""
        costs = list(map(self.cost, readings))
        best, is_read = min(readings, key=self.cost, default=None), any("read" in each.features for each in readings)
        if best and (is_read or "none" in self.sections[best.modality]):
            costs.append(self.total(best.modality, none_of_these(best)))
        lowest = min(costs, default=0.0)
        shares = [math.exp(lowest - cost) for cost in costs]
        return [share / sum(shares) for share in shares[: len(readings)]]
