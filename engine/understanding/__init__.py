"""From an utterance to ranked readings: their sources, their features, and how far to trust them."""
