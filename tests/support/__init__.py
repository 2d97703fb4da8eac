"""What the tests share: helpers, generators of random grammars, and independent oracles."""
