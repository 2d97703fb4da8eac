"""Tools that work on a whole grammar: list its words, classify it, run its examples, and fix it."""
