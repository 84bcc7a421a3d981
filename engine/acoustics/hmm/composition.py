"""HMM composition (section 4 of the directory paper): make a model of noisy speech from models of speech and of noise.

Each Gaussian goes from cepstrum to log spectrum to linear spectrum, where speech and noise add, and comes back.
"""

import numpy as np

from saywhat.engine.acoustics.hmm import mixtures
from saywhat.engine.acoustics.hmm.cepstra import STATIC, TO_CEPSTRUM, TO_SPECTRUM
from saywhat.engine.acoustics.hmm.mixtures import Mixtures
from saywhat.engine.audio.signal import STEP, frames

NOISE_STATES, STATE_FRAMES = 2, 60
"""The most states that the noise gets, and the frames of it that each further one needs."""
VARIANCE_FLOOR = 1e-4
"""Of the noise's features."""
QUIET_SHARE, QUIET_RANGE = 0.3, 0.4
"""The quietest stretches are at most this share of the frames, and lie in this lowest share of the range of levels."""
SMOOTHING_FRAMES = 21
"""Over which a level is taken."""
NEARLY_LOUDEST, MARGIN_FRAMES = 10.0, 12
"""Decibels below the peak, and the frames of softer speech that may lie beyond."""
CHANNEL_ROUNDS, CHANNEL_PRIOR_FRAMES = 3, 20
"""Newton steps for the channel, and how many frames its last estimate counts for in each."""
_SPECTRUM, _CEPSTRUM = TO_SPECTRUM.astype(np.float32), TO_CEPSTRUM.astype(np.float32)
_SPREAD = np.einsum("ci,cj->cij", _SPECTRUM, _SPECTRUM).reshape(STATIC, -1)
_GATHER = np.einsum("ic,jc->ijc", _CEPSTRUM, _CEPSTRUM).reshape(-1, STATIC)
_JACOBIAN = np.einsum("cb,bd->bcd", _SPECTRUM, _CEPSTRUM).reshape(len(_CEPSTRUM), -1)


def noise_model(observed: np.ndarray) -> Mixtures:
    """An ergodic HMM whose transitions do not depend on the state left, so that its states are a mixture's parts."""
    return mixtures.fit(observed, min(NOISE_STATES, 1 + len(observed) // STATE_FRAMES), VARIANCE_FLOOR)


def outside_speech(samples: np.ndarray, count: int) -> np.ndarray:
    """Which of `count` frames are well before or after all the loudest ones."""
    power = np.convolve((frames(samples, STEP, STEP)[:count] ** 2).mean(1), np.hanning(SMOOTHING_FRAMES), "same")
    loudest = np.flatnonzero(power >= power.max() * 10 ** (-NEARLY_LOUDEST / 10))
    return (np.arange(count) < loudest[0] - MARGIN_FRAMES) | (np.arange(count) > loudest[-1] + MARGIN_FRAMES)


def around_speech(observed: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """The frames of noise: those `outside` the speech if there are enough, else those in the quietest stretches.

    The quietest stretches alone would make a changing noise, such as talk, seem weaker than it is.
    """
    if outside.sum() >= 2 * STATE_FRAMES:
        return observed[outside]
    padded = np.pad(observed[:, 0], SMOOTHING_FRAMES // 2, "edge")
    level = np.median(np.lib.stride_tricks.sliding_window_view(padded, SMOOTHING_FRAMES), 1)
    quietest, loudest = np.percentile(level, [2, 98])
    return observed[level <= min(np.quantile(level, QUIET_SHARE), quietest + QUIET_RANGE * (loudest - quietest) + 1e-3)]


def _linear(means: np.ndarray, variances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log of the linear spectrum's mean, and its covariance relative to that mean, flattened."""
    return means @ _SPECTRUM + 0.5 * variances @ _SPECTRUM**2, np.expm1(np.minimum(variances @ _SPREAD, 30))


def _pairs(shares: np.ndarray) -> np.ndarray:
    return (shares[:, :, None] * shares[:, None, :]).reshape(len(shares), -1)


def compose(speech: Mixtures, noise_mean: np.ndarray, noise_variance: np.ndarray) -> Mixtures:
    """The product of the speech's states with one state of the noise, whose mean energy sets the ratio."""
    shape = speech.means.shape
    means, variances = (part.reshape(-1, shape[2] // STATIC, STATIC).astype(np.float32) for part in speech[1:])
    noise_mean, noise_variance = (part.reshape(-1, STATIC).astype(np.float32) for part in (noise_mean, noise_variance))
    level, spread = _linear(means[:, 0], variances[:, 0])
    noise_level, noise_spread = _linear(noise_mean[:1], noise_variance[:1])
    total = np.logaddexp(level, noise_level)
    share = np.exp(level - total)
    covariance = np.log1p(np.maximum(spread * _pairs(share) + noise_spread * _pairs(1 - share), -0.99))
    new_means, new_variances = np.empty_like(means), np.empty_like(variances)
    new_means[:, 0] = (total - 0.5 * covariance[:, :: total.shape[1] + 1]) @ _CEPSTRUM
    new_variances[:, 0] = np.maximum(covariance @ _GATHER, 0.5 * np.minimum(variances[:, 0], noise_variance[0]))
    # A change in the speech shows in each band as far as the speech dominates it.
    seen = (_dominance(means[:, 0], noise_mean[0]) @ _JACOBIAN).reshape(-1, STATIC, STATIC)
    new_means[:, 1:] = means[:, 1:] @ seen
    new_variances[:, 1:] = (
        variances[:, 1:] @ seen**2 + noise_variance[1:] @ (np.eye(STATIC, dtype=np.float32) - seen) ** 2
    )
    return Mixtures(speech.weights, new_means.reshape(shape), new_variances.reshape(shape))


def _dominance(means: np.ndarray, noise_mean: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh((means - noise_mean) @ _SPECTRUM / 2)


def refined_channel(observed: np.ndarray, channel: np.ndarray, speech: Mixtures, noise: Mixtures) -> np.ndarray:
    """Noise biases the mean cepstrum. Move it until `speech`, a model of all speech, fits best with the noise added."""
    channel, state = channel.copy(), int(noise.weights[0].argmax())
    for _ in range(CHANNEL_ROUNDS):
        mean = noise.means[0, state] - channel
        noisy = compose(speech, mean, noise.variances[0, state])
        shares = noisy.shares(observed - channel)
        mass = shares.sum(0)
        errors = shares.T @ (observed - channel)[:, :STATIC] - mass[:, None] * noisy.means[0, :, :STATIC]
        seen = (_dominance(speech.means[0, :, :STATIC], mean[:STATIC]) @ _JACOBIAN).reshape(-1, STATIC, STATIC)
        weighted = seen / noisy.variances[0, :, None, :STATIC]
        prior = np.diag(CHANNEL_PRIOR_FRAMES / speech.variances[0, :, :STATIC].mean(0))
        curvature = np.einsum("g,gcd,ged->ce", mass, weighted, seen) + prior
        channel[:STATIC] += np.linalg.solve(curvature, np.einsum("gcd,gd->c", weighted, errors))
    return channel
