"""From the tree of a generated module to the same tree in the classes at hand."""

from functools import cache
from typing import Any

from glrbool.runtime.source import Source
from glrbool.runtime.tree import Token, Tree, _from_rows


def adopted(value: Any) -> Any:
    """Any value that is not a foreign tree is given back as it is.

    Each generated module has its own copy of the classes, perhaps of an older release. What they
    all share is the form in which they pickle.
    """
    if isinstance(value, Tree) or not hasattr(value, "_kind") or not hasattr(value, "subtrees"):
        return value
    rows, *splits = value.__reduce__()[1]

    @cache
    def own_source(foreign: Any) -> Source:
        source = Source(foreign.text, foreign.name, foreign.words)
        source.whole = getattr(foreign, "whole", False)
        return source

    def own(link: Any) -> Any:
        if isinstance(link, int) or not hasattr(link[0], "_length"):
            return link
        return (Token(own_source(link[0]._source), link[0].start, link[0].end),)

    rows = [(own_source(r[0]), *r[1:4], [list(map(own, links)) for links in r[4]]) for r in rows]
    return _from_rows(rows, *splits)
