"""The Kyoto demo, and example grammars, vocabulary files and recordings."""

from pathlib import Path

FOLDER = Path(__file__).parent
DEMO = FOLDER / "kyoto"
