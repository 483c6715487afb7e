"""Exact weights and costs."""

from __future__ import annotations

import numbers
from decimal import Context, Decimal
from fractions import Fraction

from tokenswap.problem.errors import InputError, quoted

Number = int | Decimal
MOST_DIGITS = 30  # of a weight or an edge's cost, on either side of the point
COST_DIGITS = 3 * MOST_DIGITS  # of their products, and sums of those


def exact(value: object, place: str, most_digits: int = MOST_DIGITS) -> int | Fraction:
    """A finite decimal as a rational. A float means the decimal that it prints as."""
    if type(value) is int and value.bit_length() < 64:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{place}: expected a number, found {quoted(value)}")
    if isinstance(value, numbers.Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        decimal = value if isinstance(value, Decimal) else Decimal(str(value))
        if not decimal.is_finite():
            raise InputError(f"{place}: {value} is not a finite number")
        # Checked first, because 1e999999999 would take for ever to expand.
        digits = bytes(decimal.as_tuple().digits).rstrip(b"\0")
        usable = not digits or max(abs(decimal.adjusted()), len(digits) // 2) <= most_digits
        wide = Context(2 * most_digits + 1)
        number = Fraction(decimal.normalize(wide) if usable else 10**most_digits)
    if abs(number) >= 10**most_digits or 10**most_digits % number.denominator:
        raise InputError(
            f"{place}: {quoted(value)} has more than {most_digits} digits "
            "before or after the decimal point"
        )
    return number.numerator if number.denominator == 1 else number


def as_number(value: int | Fraction) -> Number:
    """An int where the value is whole, and otherwise the exact Decimal."""
    if value.denominator == 1:
        return value.numerator
    places = next(
        p for p in range(value.denominator.bit_length()) if 10**p % value.denominator == 0
    )
    return Decimal(f"{value.numerator * 10**places // value.denominator}e-{places}")


def for_json(value: Number) -> Number | float:
    """A float where that prints as the same decimal, so that `json.dumps` takes it."""
    if isinstance(value, Decimal) and Decimal(repr(float(value))) == value:
        return float(value)
    return value
