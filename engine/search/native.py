"""Compile the search loop with numba, without ever making a short typed question wait for it.

The loop is plain Python. Until the compiled one is ready, small jobs run it as it is.
"""

import functools
import os
import threading
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

from saywhat.engine.search import kernel
from saywhat.knowledge import cache

_SIGNATURE = (
    "i8(i8, i8[::1], i8[::1], f4[:,::1], f4[:,::1], f4[:,::1], f4[:,::1], u1[::1], f4[::1], f4[::1], "
    "i2[:,:,::1], f4[:,::1], "
    "u1[::1], i4[::1], i4[::1], u1[::1], i4[::1], i4[::1], f4[::1], i4[::1], i4[:,::1], i4[:,:,::1], f4[:,::1], "
    "f4[::1], i4[:,::1], i4[::1], i4[:,::1], f4[::1], i4[:,::1], i4[::1])"
)
_lock = threading.Lock()
_compiled: list[Callable[..., int]] = []


def _folder() -> Path:
    return Path(os.environ.setdefault("NUMBA_CACHE_DIR", str(cache.folder() / "numba")))


def jit(function: Any, signature: str | None = None, **options: Any) -> Any:
    """numba's njit, with the machine code kept in saywhat's cache if that can be written."""
    _folder()
    import numba

    try:
        return numba.njit(signature, cache=True, nogil=True, **options)(function)
    except Exception:  # A cache that is damaged or cannot be written fails in many ways.
        return numba.njit(signature, nogil=True, **options)(function)


@functools.cache
def jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    """A plain function of loops over arrays, compiled when it is first wanted."""
    return jit(function)


def compiled() -> Callable[..., int]:
    with _lock:
        if not _compiled:
            # The loop allocates nothing, so it can do without numba's reference counting.
            options: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
            called = (kernel.claim, kernel.ceiling, kernel.next_symbol)
            inner = {each.__name__: jit(each, forceinline=True, **options) for each in called}
            loop = FunctionType(kernel.advance.__code__, vars(kernel) | inner)
            _compiled.append(jit(loop, _SIGNATURE, **options))
    return _compiled[0]


def is_slow_to_load() -> bool:
    """Whether the loop has yet to be compiled on this machine."""
    return not _compiled and not any(_folder().glob("*/kernel.advance*"))


def is_ready() -> bool:
    return bool(_compiled)


@functools.cache
def load_soon() -> None:
    """In the background, if it is compiled already. That is brief, so the process waits for it before it ends."""
    if not is_slow_to_load():
        threading.Thread(target=compiled).start()


def warm_up() -> None:
    threading.Thread(target=compiled, daemon=True).start()
