"""Recordings: files, the microphone, and finding the speech in them."""
