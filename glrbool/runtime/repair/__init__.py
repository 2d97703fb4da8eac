"""Error recovery: edits the text at each error, and parses on from a graph saved nearby."""
