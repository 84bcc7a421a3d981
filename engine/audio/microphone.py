"""The microphone, through PyAudio."""

import os
import queue
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, Self

import numpy as np

from saywhat.engine.audio.signal import resample
from saywhat.knowledge.errors import SaywhatError, reason

BLOCK_SECONDS = 0.03
STALL_SECONDS = 4.0
"""A device that gives nothing for this long has gone."""


class Device(NamedTuple):
    number: int
    name: str
    rate: int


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


@contextmanager
def _system() -> Iterator[Any]:
    try:
        import pyaudio
    except ImportError as error:
        raise SaywhatError(
            "The microphone needs PyAudio: install PortAudio (apt install portaudio19-dev, or brew install portaudio), "
            "then pip install pyaudio, or start script/run again."
        ) from error
    with _hushed():
        system = pyaudio.PyAudio()
        try:
            yield system
        finally:
            system.terminate()


def devices() -> list[Device]:
    """The default first."""
    with _system() as system:
        found = [system.get_device_info_by_index(number) for number in range(system.get_device_count())]
        with suppress(OSError):
            found.insert(0, system.get_default_input_device_info())
    inputs = [
        Device(each["index"], each["name"], int(each["defaultSampleRate"]))
        for each in found
        if each["maxInputChannels"]
    ]
    if not inputs:
        raise SaywhatError("There is no microphone. Plug one in, or give a recording with /audio PATH.")
    return list(dict.fromkeys(inputs))


def find(name: str | None) -> Device:
    for device in devices():
        if not name or (name == str(device.number) if name.isdigit() else name.lower() in device.name.lower()):
            return device
    raise SaywhatError(f'There is no microphone "{name}". /devices lists them.')


class Microphone:
    """Opened at the device's own rate, as PortAudio does not resample."""

    def __init__(self, name: str | None) -> None:
        self.device = find(name)
        self.rate = self.device.rate
        self._arrived: queue.Queue[bytes] = queue.Queue()
        self._blocks: list[np.ndarray] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            system = stack.enter_context(_system())
            try:
                stream = system.open(
                    *(self.rate, 1, system.get_format_from_width(2)),
                    input=True,
                    input_device_index=self.device.number,
                    frames_per_buffer=round(self.rate * BLOCK_SECONDS),
                    stream_callback=self._arrive,
                )
            except OSError as error:
                raise SaywhatError(f"Cannot open {self.device.name}: {reason(error)}.") from error
            stack.callback(stream.close)
            self._closing = stack.pop_all()
        return self

    def _arrive(self, data: bytes, *_: object) -> tuple[None, int]:
        self._arrived.put(data)
        return None, 0  # PortAudio's "continue".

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
