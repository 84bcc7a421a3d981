"""Recipes for the weights that ship. They need the `train` extra; nothing else imports them."""
