"""What is known: data, words, grammars, meanings and responses."""
