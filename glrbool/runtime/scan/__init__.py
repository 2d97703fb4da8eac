"""From text to terminals: what matches at a position, and what is skipped after it."""
