"""Reading tables from files: their formats, then their layout."""
