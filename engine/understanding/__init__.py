"""From evidence to ranked readings: the passes of the search, and how far to trust them."""
