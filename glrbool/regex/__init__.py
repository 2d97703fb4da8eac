"""From a pattern of `re` to what can be known about it without any input."""
