"""Listen at the microphone, decoding while the user speaks."""

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from saywhat.engine import Reply, SaywhatError
from saywhat.engine.audio import microphone
from saywhat.engine.audio.endpoint import Endpointer
from saywhat.engine.session import Speculation
from saywhat.repl.state import ShellState

PREVIEW_SECONDS = 0.5
"""Of new speech, after which the live view gets another search."""
ROOM_SECONDS = 3
"""Of noise that /calibrate records."""


def devices(shell: ShellState, text: str) -> str:
    if text:
        device = microphone.find(text)
        shell.device = text
        return f"Listening with {device.name}."
    lines = [f"{device.number:3}  {device.name} ({device.rate} Hz)" for device in microphone.devices()]
    return "\n".join([*lines, "/devices N chooses one."])


def room(shell: ShellState) -> np.ndarray:
    with microphone.Microphone(shell.device) as source:
        shell.screen.listener.notice(f"Stay quiet for {ROOM_SECONDS} seconds.")
        while source.seconds < ROOM_SECONDS:
            source.read()
        return source.samples()


def listen(shell: ShellState) -> Reply:
    microphone.find(shell.device)  # A missing microphone is reported before any download.
    return shell.watched(lambda: _listen(shell))


def _listen(shell: ShellState) -> Reply:
    """The sentence is decoded as soon as a pause begins, so the answer is ready when the pause is long enough."""
    session, view, endpointer = shell.session, shell.screen.listener.view, Endpointer()
    job: Future[Speculation] | None = None
    covered = 0.0
    with ThreadPoolExecutor(1) as worker, microphone.Microphone(shell.device) as source:
        while True:
            endpointer.add(source.read(), source.rate)
            if view:
                view.level = endpointer.level
            current = endpointer.covers(covered)
            foreseen = job.result() if job and job.done() else None
            if endpointer.is_over(complete=bool(current and foreseen and foreseen.complete)):
                break
            due = endpointer.covers(source.seconds) or (view and source.seconds - covered > PREVIEW_SECONDS)
            if endpointer.has_speech and due and not current and (foreseen or not job):
                job, covered = worker.submit(session.speculate, source.samples()), source.seconds
        samples = source.samples()
    if not endpointer.has_speech:
        raise SaywhatError("I heard nothing. /devices lists the microphones.")
    if job and endpointer.covers(covered):
        return session.take(job.result().utterance, job.result().ranked)
    return session.hear(samples)
