"""Paths as people give them at a prompt."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlparse


def pasted_path(text: str) -> Path:
    """A path as it is typed, or as a terminal pastes a dragged file: quoted, escaped, or a file URL."""
    unquoted = text[1:-1].replace("'\\''", "'") if re.fullmatch(r"(['\"]).*\1", text) else text
    url = re.sub(r"^/(?=\w:)", "", unquote(urlparse(unquoted).path)) if unquoted.startswith("file://") else unquoted
    forms = [os.path.expanduser(form) for form in (text, url, re.sub(r"\\(.)", r"\1", unquoted))]
    return Path(next(filter(os.path.exists, forms), forms[1]))
