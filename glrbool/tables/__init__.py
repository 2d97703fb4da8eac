"""From a grammar to a parse table: the LR(0) automaton, look-ahead sets and conflicts.

The strategies that choose the look-aheads, such as `lalr`, are plugins. They all return a `Table`.
"""
