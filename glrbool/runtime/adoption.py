"""Converts a tree from a generated module into this runtime's own classes."""

from functools import cache
from typing import Any

from glrbool.runtime.source import Source
from glrbool.runtime.tree import Token, Tree, _from_rows


def adopted(value: Any) -> Any:
    """`value` as a `Tree` of this runtime. Anything but a foreign tree is returned unchanged.

    Each generated module has its own copy of the classes, perhaps from an older release. The one
    thing that all copies share is the form in which they pickle, so the conversion goes through
    that.
    """
    if isinstance(value, Tree) or not hasattr(value, "_kind") or not hasattr(value, "subtrees"):
        return value
    rows, *splits = value.__reduce__()[1]

    @cache
    def own_source(foreign: Any) -> Source:
        source = Source(foreign.text, foreign.name, foreign.words)
        source.whole = getattr(foreign, "whole", False)
        source.is_bytes = getattr(foreign, "is_bytes", False)
        return source

    def own(link: Any) -> Any:
        if isinstance(link, int) or not hasattr(link[0], "_length"):
            return link
        return (Token(own_source(link[0]._source), link[0].start, link[0].end),)

    rows = [(own_source(r[0]), *r[1:4], [list(map(own, links)) for links in r[4]]) for r in rows]
    return _from_rows(rows, *splits)
