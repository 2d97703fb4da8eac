"""The rules that a counted repetition stands for.

Small counts are written out. A large one is halved, so n items take O(log n) rules. Each number
of items has one derivation, and an LR(1) parser finds it without a conflict.
"""

Count = tuple[int, int | None]  # the least and the most, if there is a most

OPERATORS: dict[str, Count] = {"?": (0, 1), "*": (0, None), "+": (1, None)}
ONE: Count = (1, 1)

_WRITTEN_OUT = 8


def suffix(least: int, most: int | None) -> str:
    """How a count is written after its symbol."""
    operator = next((text for text, each in OPERATORS.items() if each == (least, most)), None)
    if operator:
        return operator
    return f"{{{least}}}" if least == most else f"{{{least},{'' if most is None else most}}}"


def alternatives(least: int, most: int | None) -> list[list[Count]]:
    """Each is a sequence of smaller counts of the same item, or of this count for a loop."""
    if most is None and least < 2:
        return [[ONE] * least, [(least, None), ONE]]
    if most is None:
        return [[*_exactly(least - 1), (1, None)]]
    if least == most:
        power = 1 << (least - 1).bit_length() >> 1
        return [[ONE] * least if least <= _WRITTEN_OUT else _exactly(power, least - power)]
    if least:
        return [[*_exactly(least), (0, most - least)]]
    if most <= _WRITTEN_OUT:
        return [[], [ONE, *_up_to(most - 1)]]
    power = 1 << most.bit_length() >> 1
    return [_up_to(power - 1), [(power, power), *_up_to(most - power)]]


def _exactly(*numbers: int) -> list[Count]:
    return [each for n in numbers for each in ([ONE] * n if n < _WRITTEN_OUT else [(n, n)])]


def _up_to(most: int) -> list[Count]:
    return [(0, most)] if most else []
