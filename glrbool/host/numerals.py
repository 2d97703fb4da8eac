"""Writes very large integers, such as counts of trees, in decimal.

`str` refuses an integer of over 4,300 digits, and takes quadratic time. Here the integer is split
in halves, which `Decimal` joins with its fast multiplication.
"""

from decimal import MAX_EMAX, MAX_PREC, Context, Decimal

from glrbool.runtime.limits import checkpoint

_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX)
_DIRECT = 10_000  # a number whose halves have fewer bits than this is converted without splitting


def digits(number: int) -> str:
    """The decimal digits of an integer. Unlike `str`, this works for an integer of any size."""
    return format(_decimal(number), "f")


def _decimal(number: int) -> Decimal:
    checkpoint()
    half = number.bit_length() // 2
    if half < _DIRECT:
        return Decimal(number)
    high, low = _decimal(number >> half), _decimal(number & (1 << half) - 1)
    return _EXACT.fma(high, _EXACT.power(2, half), low)
