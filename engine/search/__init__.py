"""One beam search for speech, letters and phoneme strings."""
