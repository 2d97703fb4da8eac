"""The frozen model of a grammar, the facts that follow from it, and how it is written as text."""
