"""Understanding: audio, acoustic models, parsing, search, prosody and dialogue. It never prints or prompts.

The names here are saywhat's public API; see docs/api.md.
"""

from saywhat.engine.dialogue.reply import Candidate, Gap, Reply
from saywhat.engine.events import Listener
from saywhat.engine.session import Session
from saywhat.knowledge.errors import GrammarError, SaywhatError

__all__ = ["Candidate", "Gap", "GrammarError", "Listener", "Reply", "SaywhatError", "Session"]
