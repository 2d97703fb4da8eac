"""Counts of trees as decimal digits. `str` refuses over 4,300, and takes quadratic time."""

from decimal import MAX_EMAX, MAX_PREC, Context, Decimal

from glrbool.runtime.limits import checkpoint

_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX)
_DIRECT = 10_000  # bits


def digits(number: int) -> str:
    """A whole number of any length, written out."""
    return format(_decimal(number), "f")


def _decimal(number: int) -> Decimal:
    checkpoint()
    half = number.bit_length() // 2
    if half < _DIRECT:
        return Decimal(number)
    high, low = _decimal(number >> half), _decimal(number & (1 << half) - 1)
    return _EXACT.fma(high, _EXACT.power(2, half), low)
