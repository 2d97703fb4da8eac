"""Questions about a whole grammar: its words, and the classes that it is in."""
