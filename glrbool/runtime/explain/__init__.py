"""From a rejected input to a `ParseError` with its place and cause."""
