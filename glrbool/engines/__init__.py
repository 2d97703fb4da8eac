"""The engines other than `fast`: the `networkx` engine, and the adapter for plugins' engines."""
