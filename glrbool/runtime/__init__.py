"""Everything that runs while input is parsed, on the standard library alone.

`glrbool generate` joins these modules into one file. So they import each other only by
`from module import name`, and no two of them define the same top-level name.
"""
