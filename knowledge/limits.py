"""What saywhat refuses to attempt. docs/data.md lists these for users."""

RECORDING_SECONDS = 600
"""Silence included."""
SPEECH_SECONDS = 30
"""After silence is taken out. The encoder knows no later positions."""
LINE_CHARACTERS = 1000
"""Of a typed sentence, or of a word to learn."""
GRAMMAR_BYTES = 20_000_000
"""Of a JSGF file."""
GRAMMAR_RULES = 200_000
"""After optional parts have been multiplied out."""
GRAMMAR_NESTING = 100
"""Brackets inside each other, in a JSGF rule."""
LISTED_VALUES = 100_000
"""Of one column, as words. The values of a longer column are looked up."""
DISTINCT_VALUES = 2_000_000
"""The same, where a vocabulary file asks for the list."""
SCANNED_ROWS = 1_000_000
"""Of a table on a server, to check the kinds of its columns and to list their values."""
COLUMNS = 1000
"""Of one table in a file."""
ANSWER_ROWS = 2_000_000
"""A longer answer is refused, and never cut short."""
WHOLE_BYTES = 300_000_000
"""Of a file that is read in Python: a workbook, nested JSON, or an irregular CSV file."""
WORKBOOK_BYTES = 2_000_000_000
"""Unpacked."""
UNPACKED_BYTES = 50_000_000_000
"""Of a gzip, bzip2 or xz file, which is unpacked to a temporary folder."""
QUERY_SECONDS = 30
"""After which a query is interrupted."""
