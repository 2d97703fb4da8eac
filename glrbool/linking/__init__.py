"""From the drafts that readers write, one for each file, to one checked `Grammar`.

A reader reports to a `builder.Builder`, which records a `draft.Draft`. `linking.link` then drives
the rest: `names` finds the rule that each name means, `expansion` writes out imports and templates,
and `assembly` makes the rules and their helpers. The other modules each add one feature.
"""
