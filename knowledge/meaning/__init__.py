"""Quadrigrams, the SQL they compile to, and the sentences that answer them."""
