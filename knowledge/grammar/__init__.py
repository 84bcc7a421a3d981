"""Grammars: JSGF, definite clause grammars, and the context-free form that both compile to."""
