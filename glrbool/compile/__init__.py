"""From a grammar and a table to the numbered data that the runtime reads."""
