"""The Kyoto demo, example grammars, vocabulary files and synthetic recordings."""
