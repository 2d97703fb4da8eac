"""Measures glrbool's speed and memory beside other parsers. Run `python -m benchmarks --help`.

Each benchmark is a function of a `Bench`. Its docstring is printed as the heading of its results.
"""
