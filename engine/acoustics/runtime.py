"""Load a converted model into ONNX Runtime, converting it first if the cache lacks it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from saywhat.knowledge import cache

MOST_THREADS = 4
"""For one model."""


def recipe(module: str) -> bytes:
    """The source of a module of this package, which is read without the slow import of `onnx`."""
    return Path(__file__).with_name(f"{module}.py").read_bytes()


def load(convert: Callable[[], bytes], *sources: str | bytes) -> Any:
    """`sources` are what the model is made from, besides a checked download and `graph.py`: weights and code."""
    return session(bytes(cache.cached(f"{cache.digest(recipe('graph'), *sources)}.onnx", convert)))


def session(model: bytes, threads: int = MOST_THREADS) -> Any:
    import onnxruntime

    options, asked = onnxruntime.SessionOptions(), os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(asked) if asked.isdecimal() else min(threads, os.cpu_count() or 1)
    options.add_session_config_entry("session.force_spinning_stop", "1")
    options.log_severity_level = 3
    loaded = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    loaded.disable_fallback()
    loaded._model_bytes = None  # Kept only for falling back to another provider.
    return loaded
