"""The language server for `.bg` files.

`server`, `requests`, `lifecycle` and `documents` speak the protocol, and need pygls. They never
load a grammar themselves, since that can take any time. They hand a snapshot of the editor's files,
a `Workspace`, to one of the `workers`, which runs a function from `queries` on it.
"""
