r"""From terminals, conditions and examples as they are written to their meaning under `%bytes`.

Each pattern gets the ASCII flag of `re`, so `\w` becomes `(?a)\w`. No later stage then needs to
know that the grammar reads bytes. Spellings do not change. What no byte can match is an error.
"""

import re
from dataclasses import replace

from glrbool.diagnostics import Place
from glrbool.grammar.model import PRIME, Condition, Terminal
from glrbool.linking.faults import Faults
from glrbool.regex.facts import regex_facts

_CODE = "not-a-byte"
_ESCAPE_OR_CLASS = re.compile(r"(?s)\\.|\[\^?+\]?+(?:\\.|[^\]\\])*\]")
_UNICODE_FLAG = re.compile(r"\(\?[aimsx]*u")


def byte_terminal(terminal: Terminal, place: Place, faults: Faults) -> Terminal:
    if not terminal.text:
        return replace(terminal, pattern=_ascii(terminal.pattern, terminal.spelling, place, faults))
    if not (faults.errors and terminal.text.startswith(f"{PRIME}(")):  # a bad regex's stand-in
        require_bytes(terminal.text, "literal", place, faults)
    if terminal.literal:
        return terminal
    # The scanners know a caseless literal by the `(?i)` at the start of its pattern.
    return replace(terminal, pattern=f"(?i)(?a:{re.escape(terminal.text)})")


def byte_condition(condition: Condition, faults: Faults) -> Condition:
    if condition.test != "regex":
        return condition
    pattern = _ascii(condition.arguments[0], condition.text, condition.place, faults)
    return replace(condition, arguments=(pattern,))


def require_bytes(text: str, what: str, place: Place, faults: Faults) -> None:
    """Record an error if `text` has a character above U+00FF. `what` says whose text it is."""
    if wide := next((each for each in text if each > "\xff"), None):
        message = f"this {what} has U+{ord(wide):04X}, but under %bytes characters end at U+00FF"
        encoded = "".join(f"\\x{byte:02x}" for byte in wide.encode("utf-8", "surrogatepass"))
        faults.error(place, message, f"write its bytes, which in UTF-8 are {encoded}", _CODE)


def _ascii(pattern: str, spelling: str, place: Place, faults: Faults) -> str:
    """A regex's pattern with the ASCII flag."""
    help = r"list the bytes in a class, as in [A-Za-z\x80-\xff]"
    if _UNICODE_FLAG.search(_ESCAPE_OR_CLASS.sub("_", pattern)):
        message = "the flag `u` asks for Unicode, but under %bytes a regex knows only ASCII"
        faults.error(place, message, f"remove the flag, and {help}", _CODE)
        return pattern  # `re` would refuse the two flags together
    if {r"\p", r"\P"}.intersection(re.findall(r"(?s)\\.", spelling)):
        message = r"`\p{...}` is a category of Unicode, but under %bytes a regex knows only ASCII"
        faults.error(place, message, help, _CODE)
    else:
        # The pattern of an atom writes each character as `\U` and eight digits.
        atoms = "".join(each.pattern for each in regex_facts(pattern).atoms)
        written = "".join(chr(int(code, 16)) for code in re.findall(r"\\U(\w{8})", atoms))
        require_bytes(written, "regex", place, faults)
    return f"(?a){pattern}"
