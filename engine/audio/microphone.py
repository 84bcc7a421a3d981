"""The microphone, through whichever driver is installed."""

import os
import queue
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Self

import numpy as np

from saywhat.engine.audio import drivers
from saywhat.engine.audio.drivers import Device
from saywhat.engine.audio.signal import resample
from saywhat.knowledge.errors import SaywhatError, reason

STALL_SECONDS = 4.0
"""A device that gives nothing for this long has gone."""


@contextmanager
def _hushed() -> Iterator[None]:
    """ALSA and JACK write straight to descriptor 2."""
    kept, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
        os.close(nowhere)


def devices() -> list[Device]:
    """The default first."""
    with _hushed():
        inputs = drivers.installed().inputs()
    if not inputs:
        raise SaywhatError("There is no microphone. Plug one in, or give a recording with /audio PATH.")
    return inputs


def find(name: str | None) -> Device:
    for device in devices():
        if not name or (name == str(device.number) if name.isdigit() else name.lower() in device.name.lower()):
            return device
    raise SaywhatError(f'There is no microphone "{name}". /devices lists them.')


class Microphone:
    def __init__(self, name: str | None) -> None:
        self.device = find(name)
        self.rate = self.device.rate
        self._arrived: queue.Queue[bytes] = queue.Queue()
        self._blocks: list[np.ndarray] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(_hushed())
            try:
                stack.enter_context(drivers.installed().record(self.device, self._arrived.put))
            except OSError as error:
                raise SaywhatError(f"Cannot open {self.device.name}: {reason(error)}.") from error
            self._closing = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._closing.close()

    @property
    def seconds(self) -> float:
        return sum(map(len, self._blocks)) / self.rate

    def read(self) -> np.ndarray:
        try:
            data = self._arrived.get(timeout=STALL_SECONDS)
        except queue.Empty as error:
            raise SaywhatError(
                f"The microphone ({self.device.name}) stopped. /devices lists those that are left."
            ) from error
        self._blocks.append(np.frombuffer(data, np.int16) / np.float32(32768))
        return self._blocks[-1]

    def samples(self) -> np.ndarray:
        """All that has been read, at saywhat's rate."""
        return resample(np.concatenate(self._blocks), self.rate)
