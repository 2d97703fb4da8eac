"""Passes from a grammar to a plainer grammar that has the same trees.

`glrbool.pipeline` runs them. `tokens`, `precedence`, `lexical` and `literals` work the directives
into rules and terminals, for every engine. `pruning` and `folding` then prepare the grammar for the
fast engine, and `absorbing` is an analysis that `folding` uses.
"""
