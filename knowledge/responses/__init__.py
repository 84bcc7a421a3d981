"""What saywhat says: sentences from patterns, in English, Japanese and romaji."""
