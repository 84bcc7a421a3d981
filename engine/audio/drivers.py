"""The libraries that reach a microphone: PyAudio where it is installed, and else miniaudio, which comes as a wheel."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, NamedTuple

from saywhat.engine.audio.signal import RATE
from saywhat.knowledge.errors import SaywhatError

BLOCK_SECONDS = 0.03
"""Of sound, each time that the microphone hands some over."""
Deliver = Callable[[bytes], None]
"""Given each block of 16-bit mono samples, on the driver's own thread."""


class Device(NamedTuple):
    number: int
    name: str
    rate: int


class Driver(ABC):
    """What goes wrong with a device is raised as an OSError."""

    def __init__(self, library: Any) -> None:
        self.library = library

    @abstractmethod
    def inputs(self) -> list[Device]:
        """The default first."""

    @abstractmethod
    def record(self, device: Device, deliver: Deliver) -> AbstractContextManager[None]: ...


class PyAudio(Driver):
    """A device is opened at its own rate, as PortAudio does not resample."""

    @contextmanager
    def _system(self) -> Iterator[Any]:
        system = self.library.PyAudio()
        try:
            yield system
        finally:
            system.terminate()

    def inputs(self) -> list[Device]:
        with self._system() as system:
            found = [system.get_device_info_by_index(number) for number in range(system.get_device_count())]
            with suppress(OSError):
                found.insert(0, system.get_default_input_device_info())
        inputs = (each for each in found if each["maxInputChannels"])
        return list(dict.fromkeys(Device(d["index"], d["name"], int(d["defaultSampleRate"])) for d in inputs))

    @contextmanager
    def record(self, device: Device, deliver: Deliver) -> Iterator[None]:
        def arrive(data: bytes, *_: object) -> tuple[None, int]:
            deliver(data)
            return None, self.library.paContinue

        with self._system() as system:
            stream = system.open(
                *(device.rate, 1, self.library.paInt16),
                input=True,
                input_device_index=device.number,
                frames_per_buffer=round(device.rate * BLOCK_SECONDS),
                stream_callback=arrive,
            )
            try:
                yield
            finally:
                stream.close()


class Miniaudio(Driver):
    """It resamples by itself. It does not tell which device is the default, so number 0 stands for that."""

    @property
    def _backends(self) -> list[Any]:
        """Left to itself it falls back on one that records silence."""
        return [backend for backend in self.library.Backend if backend.name not in ("NULL", "CUSTOM")]

    def _captures(self) -> list[dict[str, Any]]:
        try:
            found = self.library.Devices(self._backends).get_captures()
        except self.library.MiniaudioError:
            return []
        return [each for each in found if not each["name"].startswith("Discard all samples")]  # ALSA's null device.

    def inputs(self) -> list[Device]:
        names = [each["name"] for each in self._captures()]
        return [Device(number, name, RATE) for number, name in enumerate(["default", *names] if names else [])]

    @contextmanager
    def record(self, device: Device, deliver: Deliver) -> Iterator[None]:
        def arrivals() -> Generator[None, Any, None]:
            while True:
                deliver(bytes((yield)))

        identity = next((each["id"] for each in self._captures() if each["name"] == device.name), None)
        next(receiver := arrivals())
        try:
            with self.library.CaptureDevice(
                nchannels=1,
                sample_rate=device.rate,
                buffersize_msec=round(1000 * BLOCK_SECONDS),
                device_id=identity if device.number else None,
                backends=self._backends,
            ) as capture:
                capture.start(receiver)
                yield
        except self.library.MiniaudioError as error:
            raise OSError(error.args[0]) from error


def installed() -> Driver:
    for module, driver in (("pyaudio", PyAudio), ("miniaudio", Miniaudio)):
        with suppress(ImportError):  # PyAudio also raises it where PortAudio has since been removed.
            return driver(importlib.import_module(module))
    raise SaywhatError("The microphone needs a sound library: pip install miniaudio.")
