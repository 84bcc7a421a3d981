"""Keep text that came from data as text, on a terminal and in a file that may be shown on one."""

import re

CONTROLS = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """Control characters become their escapes, so that they cannot steer the terminal."""
    return CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
