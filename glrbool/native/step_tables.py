"""From the steps of dependent terminals and tokens to the core's `Step` records.

core/tables/format.h describes the records, and core/scan/steps.c runs them.
"""

import re
from collections.abc import Hashable

from glrbool.native.layout import ADDEND_UNIT, MATCHER_TABLE, STEP, Method, StepKind
from glrbool.native.packing import Packer
from glrbool.runtime.syntax import ConditionSpec, Step, Steps, SyntaxSpec, TerminalSpec

Subject = TerminalSpec | ConditionSpec | Step  # what a matcher matches; a `Step` is a scanner

_NONE = -1
_WIDE = 128  # the narrow character that stands for all that are not ASCII
_RADIXES = {"decimal": 10, "hex": 16, "be": 256, "le": 256}


class StepTables:
    """The tables for one grammar's steps, and the `matchers` that those steps use.

    A terminal inside a step need not be a symbol of the grammar, so each gets a matcher of its own.
    These are numbered from `first_matcher` on.
    """

    def __init__(self, spec: SyntaxSpec, first_matcher: int) -> None:
        self._has_ignore = bool(spec.ignore)
        self._numbers: dict[Hashable, int] = {}
        self.matchers: list[Subject] = []
        owners = [*spec.terminals, *spec.ignore]
        for owner in owners:  # the list grows during the loop
            own = (owner.token,) if isinstance(owner.token, Step) else owner.steps
            for subject in (s for step in own for each in step.within() for s in _subjects(each)):
                if _key(subject) not in self._numbers:
                    self._numbers[_key(subject)] = first_matcher + len(self.matchers)
                    self.matchers.append(subject)
                    owners += [subject] if isinstance(subject, TerminalSpec) else []

    def table(self, steps: Steps) -> bytes:
        """The `MatcherTable` that runs these steps."""
        packer = Packer(MATCHER_TABLE.size)
        skips = [False, *(each.in_ordinary_rule or each.skips for each in steps)]
        offsets = [
            self._record(packer, step, self._has_ignore and (before or step.in_ordinary_rule))
            for step, before in zip(steps, skips, strict=False)
        ]
        own = {"method": Method.BY_STEPS, "steps": packer.list(offsets)}
        return packer.finish(*MATCHER_TABLE(**dict.fromkeys(MATCHER_TABLE.fields, 0) | own))

    def _record(self, packer: Packer, step: Step, skips: bool = False, opens: bool = False) -> int:
        """Packs a step, and returns its offset. `opens` says whether it starts a closer."""
        matchers = [self._numbers[_key(each)] for each in _subjects(step)]
        operands = matchers if step.kind == "not" else []
        if opens and step.kind == "terminal":
            operands = _narrow_starts(step.terminals[0])
        choices = [
            packer.list(
                self._record(packer, each, opens=step.kind == "until" and not index)
                for index, each in enumerate(choice)
            )
            for choice in step.choices
        ]
        addend_high, addend_low = divmod(step.addend, ADDEND_UNIT)
        record = STEP(
            kind=getattr(StepKind, step.kind.upper()),
            matcher=matchers[0] if matchers else _NONE,
            operands=packer.list(operands),
            field=step.fields[0] if step.fields else _NONE,
            choices=packer.list(choices),
            radix=_RADIXES[step.argument] if step.kind == "count" else 0,
            is_reversed=step.kind == "count" and step.argument == "le",
            addend_high=addend_high,
            addend_low=addend_low,
            skips_first=skips,
        )
        return packer.array([record])


def _subjects(step: Step) -> tuple[Subject, ...]:
    """What a step itself needs matchers for, apart from the steps of its choices."""
    if step.kind == "scanner":
        return (step,)
    first = step.choices[0][0] if step.kind == "count" and step.choices else None
    if first and first.kind == "terminal" and first.terminals[0].single:
        run = f"(?:{first.terminals[0].first_pattern})*"
        return (ConditionSpec("regex", False, run, (), True),)
    return step.terminals


def _key(subject: Subject) -> Hashable:
    return (subject.spelling, subject.pattern) if isinstance(subject, TerminalSpec) else subject


def _narrow_starts(terminal: TerminalSpec) -> list[int]:
    """At least the narrow characters that a terminal's text may start with."""
    if terminal.literal:
        return [min(ord(terminal.literal[0]), _WIDE)]
    opens = re.compile(terminal.first_pattern).match
    return [*(code for code in range(_WIDE) if opens(chr(code))), _WIDE]
