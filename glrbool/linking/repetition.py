"""From a count, as in `X{2,5}`, to the alternatives of its helper rule.

A small count is written out. A large count is split into halves, so that n items take O(log n)
rules. Each number of items has exactly one derivation, which an LR(1) parser finds without a
conflict.

    X{3}    ->  X X X
    X{0,3}  ->  "" | X X{0,2}
    X{20}   ->  X{16} X X X X
"""

Count = tuple[int, int | None]  # the least and the most items; None for no upper bound

OPERATORS: dict[str, Count] = {"?": (0, 1), "*": (0, None), "+": (1, None)}
ONE: Count = (1, 1)

_WRITTEN_OUT = 8  # the largest count that is not halved


def suffix(least: int, most: int | None) -> str:
    """How a count is written after its symbol."""
    operator = next((text for text, each in OPERATORS.items() if each == (least, most)), None)
    if operator:
        return operator
    return f"{{{least}}}" if least == most else f"{{{least},{'' if most is None else most}}}"


def alternatives(least: int, most: int | None) -> list[list[Count]]:
    """The helper's alternatives, each a sequence of counts of the same item.

    `ONE` is the item itself. The other counts are smaller, but for the recursion of `*` and `+`.
    """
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
