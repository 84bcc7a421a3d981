"""Sentence structure from intonation (Komatsu, Oohira and Ichikawa, 1989)."""
