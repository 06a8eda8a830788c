"""A compiled parser for large files of plain numbers, which rounds exactly as Python's `float` does."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, kernel

# A mantissa of 19 digits is the longest that always fits in 64 bits. Powers of ten are tabulated up to _REACH, a
# judgement: text with a longer mantissa or a larger exponent is left to the slower parser.
_MOST_DIGITS = 19
_REACH = 60
_POWERS = np.array(  # every power of ten as the nearest float, and the remainder
    [(float(ten := Fraction(10) ** k), float(ten - Fraction(float(ten)))) for k in range(-_REACH, _REACH + 1)]
)


def plain_numbers(text: bytes, width: int, wrapped: bool) -> tuple[NDArray[np.float64], int] | None:
    """Return the numbers and the count of lines, or None if the text needs the slower parser.

    A line must have `width` numbers, or a multiple of `width` if rows may be `wrapped`.
    """
    text += b"\n" * (text[-1:] not in b"\r\n")
    numbers = np.empty(len(text) // 2)
    count, lines = _scan(np.frombuffer(text, np.uint8), width, wrapped, _POWERS, numbers)
    return None if count < 0 else (numbers[:count], lines)


@helper
def _halves(value: float) -> tuple[float, float]:
    """Split a float into two parts of 26 bits, whose products are exact (Dekker, 1971). The factor is 2^27 + 1."""
    spread = 134217729.0 * value
    high = spread - (spread - value)
    return high, value - high


@helper
def _scaled(mantissa: np.uint64, exponent: int, powers: NDArray) -> float:
    """Return mantissa * 10^exponent, or -1 if it cannot be rounded with certainty."""
    high = float(mantissa)
    if mantissa < np.uint64(2**53) and abs(exponent) <= 22:  # both factors are exact
        return high * powers[_REACH + exponent, 0] if exponent >= 0 else high / powers[_REACH - exponent, 0]
    if abs(exponent) > _REACH:
        return -1.0
    low = float(np.int64(mantissa - np.uint64(high)))
    ten = powers[_REACH + exponent, 0]
    (a, b) = _halves(high)
    (c, d) = _halves(ten)
    product = high * ten
    rest = ((a * c - product) + a * d + b * c) + b * d + (high * powers[_REACH + exponent, 1] + low * ten)
    doubt = 1e-28 * product
    return product + rest if product + (rest - doubt) == product + (rest + doubt) else -1.0


@helper
def _digits(text: NDArray[np.uint8], at: np.uint64, value: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Append the digits that start at `at` to `value`, and return where they end and the new value."""
    while 48 <= text[at] <= 57:
        value = np.uint64(10) * value + np.uint64(text[at] - 48)
        at += np.uint64(1)
    return at, value


@kernel
def _scan(text: NDArray[np.uint8], width: int, wrapped: bool, powers: NDArray, numbers: NDArray) -> tuple[int, int]:
    """Parse the text into `numbers`, and return the counts of numbers and of lines, or (-1, 0) on anything unusual.

    The text must end with a line break, which keeps every scan within it. Characters are compared by ASCII code: 43 is
    "+", 45 is "-", 46 is ".", 48 to 57 are the digits, and 110, 97, 110 spell "nan".
    """
    at = np.uint64(0)
    end = np.uint64(text.size)
    one = np.uint64(1)
    zero = np.uint64(0)
    count = lines = in_line = 0
    while at < end:
        letter = text[at]
        if letter > 32:
            at += np.uint64((letter == 43) | (letter == 45))
            if text[at] | 32 == 110 and text[at + one] | 32 == 97 and text[at + one + one] | 32 == 110:
                at = at + np.uint64(3)
                value = np.nan
            else:
                first = at
                exponent = 0
                at, mantissa = _digits(text, at, zero)
                digits = np.int64(at - first)
                if text[at] == 46:
                    point = at + one
                    at, mantissa = _digits(text, point, mantissa)
                    exponent = -int(np.int64(at - point))
                    digits -= exponent
                while digits > _MOST_DIGITS and (text[first] == 48 or text[first] == 46):
                    digits = digits - int(text[first] == 48)
                    first = first + one
                if not 0 < digits <= _MOST_DIGITS:
                    return -1, 0
                if text[at] | 33 == 101:  # d or e
                    mark = text[at + one]
                    first = at + one + np.uint64((mark == 43) | (mark == 45))
                    at, power = _digits(text, first, zero)
                    if not zero < at - first < np.uint64(5):
                        return -1, 0
                    exponent += int(np.int64(power)) * (1 - 2 * int(mark == 45))
                value = _scaled(mantissa, exponent, powers)
            if value < 0 or text[at] > 32:
                return -1, 0
            numbers[count] = value * (1 - 2 * int(letter == 45))
            count = count + 1
            in_line = in_line + 1
            letter = text[at]
        at += one
        if letter == 10 or letter == 13:
            if in_line != width and in_line and not (wrapped and in_line % width == 0):
                return -1, 0
            if letter == 13 and at < end:  # Windows ends a line with two letters, and a careless copy of it with three
                after = at + np.uint64(text[at] == 13 and at + one < end)
                at = after + one if text[after] == 10 else at
            in_line = 0
            lines = lines + 1
        elif letter != 32 and letter != 9:
            return -1, 0
    return count, lines
