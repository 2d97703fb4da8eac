"""Passes from a grammar to a plainer one with the same trees. A file holds one pass."""
