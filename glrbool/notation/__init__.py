"""From `.bg` text to calls on a `Builder`."""
