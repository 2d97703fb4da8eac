"""Everything that runs while input is parsed. It needs only the standard library.

`glrbool generate` joins these modules into one file. So they must import each other only as `from
module import name`, and no two of them may define the same top-level name.
"""
