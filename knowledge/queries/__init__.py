"""The query tree: what a question asks of the data, its SQL, and its words."""
