"""Analysis of regexes: from a pattern of `re` to facts, automata and sample matches."""
