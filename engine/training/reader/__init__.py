"""The recipe for the reader: its questions, its network and its training. docs/models.md gives the commands."""
