"""Packing numbers into the arrays of int32_t that the core reads, and unpacking them."""

from array import array
from collections.abc import Iterable


def packed(numbers: Iterable[int]) -> bytes:
    return array("i", numbers).tobytes()


def unpacked(data: bytes) -> "memoryview[int]":
    return memoryview(data).cast("i")


def packed_lists(*lists: Iterable[int]) -> bytes:
    return packed(number for each in map(tuple, lists) for number in (len(each), *each))


class Packer:
    """Builds a table that starts with a header, whose fields may be offsets of what follows."""

    def __init__(self, header_size: int) -> None:
        self._header_size = header_size
        self._numbers = [0] * header_size
        self._lists: dict[tuple[int, ...], int] = {}

    def array(self, records: Iterable[Iterable[int]]) -> int:
        """Appends records and returns their offset. Producing a record may itself add lists."""
        numbers = [number for record in records for number in record]
        self._numbers += numbers
        return len(self._numbers) - len(numbers)

    def list(self, items: Iterable[int]) -> int:
        """Appends a count and the items, unless an equal list is stored, and returns the offset."""
        items = tuple(items)
        if items not in self._lists:
            self._lists[items] = self.array([[len(items)], items])
        return self._lists[items]

    def finish(self, *header: int) -> bytes:
        assert len(header) == self._header_size
        return packed([*header, *self._numbers[self._header_size :]])
