"""The frozen model of a grammar, how readers build one, and what follows from it."""
