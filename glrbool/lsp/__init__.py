"""The language server for `.bg` files. Only `server` needs pygls."""
