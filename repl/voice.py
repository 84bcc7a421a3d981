"""Spoken replies, through the system's synthesiser. The text goes in on standard input, so it stays text."""

import shutil
import subprocess

from saywhat.engine import SaywhatError
from saywhat.knowledge.errors import reason

LONGEST_SECONDS = 60
"""Of one spoken reply, after which the synthesiser is stopped."""
_WINDOWS = "Add-Type -A System.Speech; (New-Object Speech.Synthesis.SpeechSynthesizer).Speak([Console]::In.ReadToEnd())"


def speak(text: str, language: str) -> None:
    choices = (
        ["say", *["-v", "Kyoko"] * (language == "ja")],
        ["espeak-ng", "--stdin", "-v", language],
        ["espeak", "--stdin", "-v", language],
        ["powershell", "-NoProfile", "-Command", _WINDOWS],
    )
    if not (command := next((choice for choice in choices if shutil.which(choice[0])), None)):
        raise SaywhatError("Spoken replies need a synthesiser. Install espeak-ng.")
    try:
        subprocess.run(
            command, input=text.encode(errors="replace"), capture_output=True, timeout=LONGEST_SECONDS, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise SaywhatError(f"Spoken replies are off, as {command[0]} failed: {reason(error)}") from error
