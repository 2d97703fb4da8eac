"""Going on after an error: the text is edited, and parsed again from a graph saved near there."""
