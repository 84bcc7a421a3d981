"""The generalized LR parser."""
