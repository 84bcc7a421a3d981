"""Users' data: readers, read-only databases, schemas and vocabulary files."""
