"""Mixtures of Gaussians with diagonal covariance."""

from typing import NamedTuple

import numpy as np

PRIOR_FRAMES = 10
"""How many frames the overall variance counts for in each component's."""


class Mixtures(NamedTuple):
    weights: np.ndarray
    """[states, components], as logarithms."""
    means: np.ndarray
    variances: np.ndarray
    """[states, components, features]."""

    def of(self, states: np.ndarray | slice) -> "Mixtures":
        return Mixtures(*(part[states] for part in self))

    def components(self, observed: np.ndarray) -> np.ndarray:
        """[frames, components, states] of log densities, without the constant that all share."""
        weights, means, variances = (part.swapaxes(0, 1) for part in self)
        factors = np.concatenate([means / variances, -0.5 / variances], 2).reshape(weights.size, -1)
        offsets = weights - 0.5 * (means**2 / variances + np.log(variances)).sum(2)
        scores = np.hstack([observed, observed**2]) @ factors.T.astype(np.float32)
        scores += offsets.ravel().astype(np.float32)
        return scores.reshape(len(observed), *weights.shape)

    def scores(self, observed: np.ndarray) -> np.ndarray:
        """[frames, states], by the best component."""
        return self.components(observed).max(1)

    def shares(self, observed: np.ndarray) -> np.ndarray:
        """[frames, components] for the first state."""
        scores = self.components(observed)[:, :, 0]
        shares = np.exp(scores - scores.max(1, keepdims=True))
        return shares / shares.sum(1, keepdims=True)


def fit(observed: np.ndarray, count: int, floor: np.ndarray | float, rounds: int = 6) -> Mixtures:
    """One state's mixture, by expectation-maximisation. Variances lean on the overall one where frames are few."""
    overall = observed.var(0) + 1e-6
    means = observed[np.argsort(observed[:, 0])[((np.arange(count) + 0.5) * len(observed) / count).astype(int)]]
    mixture = Mixtures(np.zeros((1, count)), means[None], np.tile(2 * overall, (1, count, 1)))
    for _ in range(rounds if count > 1 else 1):
        shares = mixture.shares(observed)
        mass = shares.sum(0)[:, None] + 1e-6
        means = shares.T @ observed / mass
        variances = (shares.T @ observed**2 - mass * means**2 + PRIOR_FRAMES * overall) / (mass + PRIOR_FRAMES)
        mixture = Mixtures(np.log(mass.T / len(observed)), means[None], np.maximum(variances, floor)[None])
    return mixture
