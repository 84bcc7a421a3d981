"""What a session may be about: tables of data, or the commands of a JSGF grammar."""
