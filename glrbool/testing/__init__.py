"""Ready-made tests that plugin authors run under pytest, as docs/plugin-tutorial.md shows."""

from glrbool.testing.contract import TableContract

__all__ = ["TableContract"]
