"""Acoustic models: from samples to phoneme scores per frame."""
