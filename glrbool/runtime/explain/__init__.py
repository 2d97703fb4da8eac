"""Turns a rejected input into a `ParseError` that gives the place and the cause."""
