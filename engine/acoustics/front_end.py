"""From a recording to evidence, through whichever acoustic model is to be had."""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from saywhat.engine.acoustics import activity
from saywhat.engine.acoustics.download import WHISPER, ModelUnavailable
from saywhat.engine.acoustics.neural import QUICK_MARGIN, NeuralModel
from saywhat.engine.audio import recordings, signal, silence
from saywhat.engine.events import Listener
from saywhat.engine.search import native
from saywhat.engine.search.evidence import Evidence
from saywhat.knowledge import limits
from saywhat.knowledge.errors import SaywhatError

if TYPE_CHECKING:
    from saywhat.engine.acoustics.hmm.model import HmmModel

MODELS = ("neural", "hmm")
QUIET_ROOM = 25.0
"""Decibels by which speech must stand above its background for the quick model to be worth a try."""


class FrontEnd:
    def __init__(self, name: str, listener: Listener) -> None:
        if name not in MODELS:
            raise SaywhatError(f'The acoustic model must be neural or hmm, not "{name}".')
        self.name, self.listener, self.neural = name, listener, NeuralModel(progress=listener.progress)
        self.last: np.ndarray | None = None
        self.heard: Evidence | None = None
        """The last recording and its evidence. They are held in memory only."""

    @cached_property
    def hmm(self) -> "HmmModel":
        from saywhat.engine.acoustics.hmm.model import HmmModel  # Typing never needs it.

        return HmmModel()

    def samples(self, recording: str | os.PathLike[str] | np.ndarray, rate: int) -> np.ndarray:
        if not isinstance(recording, np.ndarray):
            return recordings.read(Path(recording).expanduser())
        if recording.ndim != 1 or not len(recording) or not np.isfinite(recording).all():
            raise SaywhatError("A recording must be a one-dimensional array of finite samples.")
        if len(recording) > limits.RECORDING_SECONDS * rate:
            raise SaywhatError(f"The recording is longer than the limit of {limits.RECORDING_SECONDS} s.")
        return signal.resample(recording.astype(np.float32), rate)

    def warm_up(self) -> None:
        """Do ahead of time what needs no network."""
        native.compiled()
        if self.name == "neural" and WHISPER.is_at_hand():
            with suppress(ModelUnavailable):  # It is reported when speech needs it.
                self.neural.load()

    def prepare(self) -> None:
        """Load the model, which on first use means a download."""
        if not native.is_ready():
            native.warm_up()
        if self.name == "neural":
            try:
                self.neural.load()
            except ModelUnavailable as error:
                self.name = "hmm"
                self.listener.notice(f"Using the built-in HMM model, which is less accurate: {error}.")

    def quick(self, samples: np.ndarray, language: str) -> Evidence | None:
        self.prepare()
        if self.name != "neural" or language != "en":
            return None
        if (speech := silence.find_speech(samples, QUICK_MARGIN)).contrast < QUIET_ROOM:
            return None
        self.last, self.heard = samples, self.neural.quick_evidence(speech)
        return self.heard

    def evidence(self, samples: np.ndarray, language: str) -> Evidence:
        self.prepare()
        speech = silence.find_speech(samples)
        self.heard = (self.neural if self.name == "neural" else self.hmm).evidence(speech, language)
        if self.name == "hmm" and not activity.has_voice(speech.samples):
            self.heard.best[:] = 0
        self.last = samples
        return self.heard
