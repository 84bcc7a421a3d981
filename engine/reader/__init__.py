"""The reader: a small network that turns a question into a query, under an LR table of the query language."""
