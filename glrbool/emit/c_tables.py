"""From a program to C arrays that hold all its tables. native/standalone/stored.h lists them."""

from collections.abc import Iterable, Iterator

from glrbool.compile.storing import every_row
from glrbool.native.layout import DIRECTORY, Record, TableKind
from glrbool.native.packing import Packer, unpacked
from glrbool.native.tables import Tables
from glrbool.regex.characters import partition
from glrbool.regex.facts import regex_facts
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import RuleSpec
from glrbool.runtime.tree import fields_of

_PLAIN = frozenset(range(32, 127)) - set(b'"\\?')  # `?` may start a trigraph


def stored_arrays(tables: Tables) -> str:
    """The arrays as C. All the grammar's text is escaped by `_string`, so none becomes code."""
    rules, terminals = tables.syntax.rules, tables.program.lexicon.terminals
    fixed = {name for rule in rules for name, _, _ in _fixed_fields(rule)}
    fields = [*tables.syntax.fields, *sorted(fixed.difference(tables.syntax.fields))]
    spellings = sorted({each.spelling for each in terminals})
    ranks = {spelling: rank for rank, spelling in enumerate(spellings)}
    packer = Packer(0)
    pairs = [packer.array(_pairs(rule, fields)) for rule in rules]
    return "\n".join(
        [
            f"enum {{ SPELLING_COUNT = {len(spellings)} }};\n",
            f"enum {{ READS_BYTES = {int(tables.program.syntax.spec.reads_bytes)} }};\n",
            _numbers("tables", unpacked(all_tables(tables))),
            _numbers("pairs", unpacked(packer.finish())),
            _numbers("pair_offsets", pairs),
            _numbers("ranks", (ranks[each.spelling] for each in terminals)),
            _strings("spellings", spellings),
            _strings("names", (rule.kind[0] if rule.kind else None for rule in rules)),
            _strings("labels", (rule.kind[1] if rule.kind else None for rule in rules)),
            _strings("owners", (rule.owner for rule in rules)),
            _strings("fields", fields or [""]),
        ]
    )


def all_tables(tables: Tables) -> bytes:
    """A `Directory` for the grammar and for each token's, and then the tables that they list."""
    packer = Packer(DIRECTORY.size * len(tables.family))
    return packer.finish(*[number for each in tables.family for number in _directory(each, packer)])


def _directory(tables: Tables, packer: Packer) -> Record:
    places: dict[bytes, int] = {}

    def place(kind: int, index: int) -> int:
        checkpoint()
        table = tables.get(kind, index, False)
        if table not in places:
            places[table] = packer.array([unpacked(table)])
        return places[table]

    lexicon = tables.program.lexicon
    rows = [place(TableKind.ROW, state) for state, _ in enumerate(every_row(tables.program.row))]
    firsts = (regex_facts(each.first_pattern) for each in (*lexicon.terminals, *lexicon.ignore))
    starters = {
        low: offset
        for each in partition(facts.first_characters for facts in firsts)
        for offset in [place(TableKind.STARTERS, each.edges[0])]
        for low, _ in each.ranges
    }
    tried = tables.tried_matchers()
    return DIRECTORY(
        syntax=place(TableKind.SYNTAX, 0),
        rows=packer.list(rows),
        lookaheads=packer.list(
            place(TableKind.LOOKAHEAD, n) for n in range(len(tables.lookaheads))
        ),
        starters=packer.list(offset for _, offset in sorted(starters.items())),
        matchers=packer.list(
            place(TableKind.MATCHER, n) if n in tried else 0 for n in range(len(tables.matchers))
        ),
        edges=packer.list(sorted(starters)),
    )


def _fixed_fields(rule: RuleSpec) -> tuple[tuple[str, bool, tuple[int, ...]], ...]:
    """The fields that are the same in all of a rule's nodes, and so are not stored in the tree."""
    return fields_of(rule.kind) if rule.kind else ()


def _pairs(rule: RuleSpec, fields: list[str]) -> Iterator[tuple[int, ...]]:
    pairs = [(i, fields.index(name)) for name, _, indices in _fixed_fields(rule) for i in indices]
    yield (len(pairs),)
    yield from sorted(pairs)


def _numbers(name: str, numbers: Iterable[int]) -> str:
    numbers = list(numbers)
    rows = (",".join(map(str, numbers[at : at + 20])) for at in range(0, len(numbers), 20))
    return _array(f"int32_t stored_{name}", rows)


def _strings(name: str, texts: Iterable[str | None]) -> str:
    return _array(f"char *const stored_{name}", map(_string, texts))


def _array(declaration: str, rows: Iterable[str]) -> str:
    return "".join([f"static const {declaration}[] = {{\n", *(f"    {r},\n" for r in rows), "};\n"])


def _string(text: str | None) -> str:
    if text is None:
        return "NULL"
    data = text.encode("utf-8", "backslashreplace")
    return '"' + "".join(chr(byte) if byte in _PLAIN else f"\\{byte:03o}" for byte in data) + '"'
