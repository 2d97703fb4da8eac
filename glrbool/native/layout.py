"""The records and constants of core/tables/format.h, read from that header.

The header is the only statement of how the core's tables are laid out. Python fills and reads a
record by field name, so a field can be added or moved there with no copy to keep in step.
"""

import pkgutil
import re
from collections.abc import Sequence
from operator import itemgetter
from types import SimpleNamespace

Record = tuple[int, ...]


class Struct:
    """A struct of the header. Calling it with a number for each field gives them in C's order."""

    def __init__(self, name: str, fields: Sequence[str]) -> None:
        self.name, self.fields, self.size = name, tuple(fields), len(fields)
        self._in_order = itemgetter(*fields)

    def __call__(self, **values: int) -> Record:
        if len(values) != self.size:
            wrong = sorted(values.keys() ^ set(self.fields))
            raise KeyError(f"these fields are missing from a {self.name}, or unknown: {wrong}")
        record: Record = self._in_order(values)
        return record

    def column(self, numbers: "memoryview[int]", field: str) -> "memoryview[int]":
        """One field of every record, where `numbers` is an array of these records."""
        return numbers[self.fields.index(field) :: self.size]


def read_header(text: str) -> tuple[dict[str, Struct], dict[str, dict[str, int]]]:
    """The structs and the enums of a header, by name. Enums with no name are joined under ""."""
    structs: dict[str, Struct] = {}
    enums: dict[str, dict[str, int]] = {}
    code = re.sub(r"(?s)/\*.*?\*/", "", text)
    for kind, body, name in re.findall(r"(struct|enum) \{([^}]*)\} ?(\w*);", code):
        if kind == "struct":
            structs[name] = Struct(name, _fields(body))
            continue
        value = -1
        for member in filter(str.strip, body.split(",")):
            key, _, number = member.partition("=")
            value = int(number) if number else value + 1
            enums.setdefault(name, {})[key.strip()] = value
    return structs, enums


def _fields(body: str) -> list[str]:
    fields = []
    for declaration in filter(str.strip, body.split(";")):
        kind, *names = declaration.replace(",", " ").split()
        if kind != "int32_t" or not all(map(str.isidentifier, names)):
            raise ValueError(f"a field of a table must be a plain int32_t: {declaration.strip()}")
        fields += names
    return fields


_STRUCTS, _ENUMS = read_header(
    (pkgutil.get_data("glrbool.native", "core/tables/format.h") or b"").decode()
)


def _enum(name: str, prefix: str = "") -> SimpleNamespace:
    return SimpleNamespace(**{key.removeprefix(prefix): n for key, n in _ENUMS[name].items()})


TABLES_VERSION = _ENUMS[""]["TABLES_VERSION"]
ADDEND_UNIT = _ENUMS[""]["ADDEND_UNIT"]

CutFault = _enum("CutFault")
Method = _enum("Method")
StepKind = _enum("StepKind", "STEP_")
TableKind = _enum("TableKind", "TABLE_")
Test = _enum("Test", "TEST_")
Want = _enum("Want", "WANT_")

CONDITION = _STRUCTS["Condition"]
CONJUNCT = _STRUCTS["Conjunct"]
CUT_TOKEN = _STRUCTS["CutToken"]
DIRECTORY = _STRUCTS["Directory"]
LINK = _STRUCTS["Link"]
MATCHER_TABLE = _STRUCTS["MatcherTable"]
REPORTED_NODE = _STRUCTS["ReportedNode"]
RULE = _STRUCTS["Rule"]
STEP = _STRUCTS["Step"]
SYMBOL = _STRUCTS["Symbol"]
SYNTAX_TABLE = _STRUCTS["SyntaxTable"]
TERMINAL = _STRUCTS["Terminal"]
