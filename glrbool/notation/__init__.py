"""The reader of the `.bg` notation: text goes in, and calls on a `Builder` come out.

`lexer` cuts the text into lexemes, and `splitting` sorts them into rules and directives. `rules`
reads the rules, and `reader` reads the directives and drives the whole.
"""
