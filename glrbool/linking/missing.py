"""From a name that no file defines to the error or note that reports it."""

from pathlib import PurePath
from typing import NamedTuple

from glrbool.diagnostics import Place
from glrbool.linking.draft import Draft
from glrbool.linking.faults import Faults
from glrbool.runtime.excerpts import NEW_LINE, printable, quote


class Missing(NamedTuple):
    """A use of an undefined name, at `place` in the file `draft`."""

    name: str
    place: Place
    draft: Draft
    is_foreign: bool = False  # it is a `Reference`: the file expects another to define it

    def report(
        self, faults: Faults, root: Draft, start: str, hint: str, *, is_reached: bool
    ) -> None:
        """Report an error if the start symbol reaches the name, and otherwise at most a note.

        In a `.bg` file that imports nothing, an undefined name can only be a mistake, so there it
        is always an error. An unreached name in an imported file is not reported.
        """
        name, written = self.name, printable(self.place.text)
        message, code = f"{name} has no rule", "undefined-name"
        help = hint or f"write a rule for it, or {quote(name)} if you mean that text"
        if self.is_foreign:
            help = self._how_to_supply(root, start)
            if written.startswith("<"):
                message = f"{written} is prose, and no imported file has a rule for it"
                code = "prose"
            elif written.startswith("["):
                message = f"{name} is a rule of another document, and no imported file has it"
            elif hint:
                help = f"{hint} If not, {help}"
        if is_reached or not (root.imports or self.is_foreign):
            faults.error(self.place, message, help, code)
        elif self.draft is root:
            message += "; the unused rule that needs it matches nothing"
            faults.note(self.place, message, hint)

    def _how_to_supply(self, root: Draft, start: str) -> str:
        """The help text for a rule that another document is expected to define."""
        if self.draft is not root:
            return f"write out the rule, or %import the file that has it in {root.source.name}"
        own = PurePath(root.source.name)
        names = [own.name if own.suffix else "this-file", f"other{own.suffix or '-file'}"]
        lines = [*(f"%import {quote(name)}" for name in names), f"%start {start}"]
        return NEW_LINE.join(["write out the rule, or join the files in a .bg file:", *lines])
