"""Load a converted model into ONNX Runtime, converting it first if the cache lacks it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from saywhat.knowledge import cache

MOST_THREADS = 4


def load(convert: Callable[[], bytes], *sources: str | bytes) -> Any:
    """`sources` are what the model is made from, besides Whisper's weights and the code here."""
    import onnxruntime

    recipes = (Path(__file__).with_name(f"{name}.py").read_bytes() for name in ("graph", "encoder", "decoder"))
    model = bytes(cache.cached(f"{cache.digest(*recipes, *sources)}.onnx", convert))
    options, threads = onnxruntime.SessionOptions(), os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(threads) if threads.isdecimal() else min(MOST_THREADS, os.cpu_count() or 1)
    options.add_session_config_entry("session.force_spinning_stop", "1")
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    session.disable_fallback()
    session._model_bytes = None  # Kept only for falling back to another provider.
    return session
