"""The engines beside `fast`: the `networkx` one, and the adapter for those of plugins."""
