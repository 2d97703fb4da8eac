"""Terminals that depend on earlier text: `=name`, `X{name}`, `...` and `@name(field)`.

All four are one mechanism: a terminal whose match is a function of its own place and of the place
of a field. This package finds each one's fields and closer (elements.py), turns it into steps that
the runtime can carry out (steps.py), and cuts its sequence so that the engines can tell where the
field starts (cutting.py).
"""
