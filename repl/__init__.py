"""The terminal: command line, prompt, slash commands, live view and JSON mode."""
