"""What saywhat refuses to attempt. docs/data.md lists these for users."""

RECORDING_SECONDS = 600
SPEECH_SECONDS = 30
"""After silence is taken out. The encoder knows no later positions."""
LINE_CHARACTERS = 1000
GRAMMAR_BYTES = 20_000_000
GRAMMAR_RULES = 200_000
GRAMMAR_NESTING = 100
DISTINCT_VALUES = 2_000_000
"""In one column."""
TABLE_BYTES = 2_000_000_000
QUERY_SECONDS = 30
