"""The conversation: answering, asking about gaps, and learning words."""
