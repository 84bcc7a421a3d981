"""The conversation. `questioning` chooses what the user is asked, and the state that it gives takes their reply."""
