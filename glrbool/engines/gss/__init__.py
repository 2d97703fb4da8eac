"""The `networkx` engine: section 8 of Okhotin (2006), and its trace."""
