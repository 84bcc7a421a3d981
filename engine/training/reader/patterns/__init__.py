"""Make everyday questions about any table from patterns, starting at generator.py.

They teach the reader how parts combine; the written questions teach it wording. A pattern that does not suit its table
raises IndexError, mostly by choosing from an empty list, and the question is abandoned.
"""
