"""The `fast` engine in C: the core, its tables, and its binding."""
