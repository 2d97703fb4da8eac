"""From a compiled grammar to the source of a standalone parser."""
