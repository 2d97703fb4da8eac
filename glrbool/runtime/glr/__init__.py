"""The `fast` engine: a plain LR loop, and a graph-structured stack where there is a choice."""
