"""A compiled parser for large files of plain numbers, which rounds exactly as Python's `float` does.

Once numba is loaded, as it is for any simulation, NumPy's readers take several times as long on decimal numbers.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, kernel

# A mantissa of 19 digits is the longest that always fits in 64 bits. Powers of ten are tabulated up to _MOST_POWER, a
# judgement: text with a longer mantissa or a larger exponent is left to the slower parser.
_MOST_DIGITS = 19
_MOST_POWER = 60

_TAB = ord("\t")
_NEWLINE = ord("\n")
_RETURN = ord("\r")
_SPACE = ord(" ")
_PLUS = ord("+")
_MINUS = ord("-")
_POINT = ord(".")
_ZERO = ord("0")
_NINE = ord("9")
_A = ord("a")
_E = ord("e")
_N = ord("n")
_LOWER_CASE = 32  # the bit that puts a letter in lower case


def _power_of_ten(exponent: int) -> tuple[float, float]:
    """Return a power of ten as the nearest float, and the remainder."""
    exact = Fraction(10) ** exponent
    nearest = float(exact)
    return nearest, float(exact - Fraction(nearest))


_POWERS = np.array([_power_of_ten(exponent) for exponent in range(-_MOST_POWER, _MOST_POWER + 1)])


def plain_numbers(text: bytes, width: int, wrapped: bool) -> tuple[NDArray[np.float64], int] | None:
    """Return the numbers and the count of lines, or None if the text needs the slower parser.

    A line must have `width` numbers, or a multiple of `width` if rows may be `wrapped`.
    """
    if text[-1:] not in b"\r\n":
        text += b"\n"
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
        ten = powers[_MOST_POWER + abs(exponent), 0]
        return high * ten if exponent >= 0 else high / ten
    if abs(exponent) > _MOST_POWER:
        return -1.0
    low = float(np.int64(mantissa - np.uint64(high)))
    ten = powers[_MOST_POWER + exponent, 0]
    rest_of_ten = powers[_MOST_POWER + exponent, 1]
    a, b = _halves(high)
    c, d = _halves(ten)
    product = high * ten
    rounding_error = ((a * c - product) + a * d + b * c) + b * d
    rest = rounding_error + (high * rest_of_ten + low * ten)
    uncertainty = 1e-28 * product
    is_certain = product + (rest - uncertainty) == product + (rest + uncertainty)
    return product + rest if is_certain else -1.0


@helper
def _digits(text: NDArray[np.uint8], at: np.uint64, value: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Append the digits that start at `at` to `value`, and return where they end and the new value."""
    while _ZERO <= text[at] <= _NINE:
        value = np.uint64(10) * value + np.uint64(text[at] - _ZERO)
        at += np.uint64(1)
    return at, value


@kernel
def _scan(text: NDArray[np.uint8], width: int, wrapped: bool, powers: NDArray, numbers: NDArray) -> tuple[int, int]:
    """Parse the text into `numbers`, and return the counts of numbers and of lines, or (-1, 0) on anything unusual.

    The text must end with a line break, which keeps every scan within it.
    """
    at = np.uint64(0)
    end = np.uint64(text.size)
    one = np.uint64(1)
    zero = np.uint64(0)
    count = 0
    lines = 0
    in_line = 0
    while at < end:
        letter = text[at]
        if letter > _SPACE:
            at += np.uint64((letter == _PLUS) | (letter == _MINUS))
            starts_na = text[at] | _LOWER_CASE == _N and text[at + one] | _LOWER_CASE == _A
            if starts_na and text[at + one + one] | _LOWER_CASE == _N:
                at += np.uint64(3)
                value = np.nan
            else:
                first = at
                exponent = 0
                at, mantissa = _digits(text, at, zero)
                digits = np.int64(at - first)
                if text[at] == _POINT:
                    point = at + one
                    at, mantissa = _digits(text, point, mantissa)
                    exponent = -int(np.int64(at - point))
                    digits -= exponent
                while digits > _MOST_DIGITS and (text[first] == _ZERO or text[first] == _POINT):
                    digits -= int(text[first] == _ZERO)  # leading zeros take no room
                    first += one
                if not 0 < digits <= _MOST_DIGITS:
                    return -1, 0
                if text[at] | _LOWER_CASE | 1 == _E:  # or Fortran's d, which differs in the last bit
                    mark = text[at + one]
                    first = at + one + np.uint64((mark == _PLUS) | (mark == _MINUS))
                    at, power = _digits(text, first, zero)
                    if not zero < at - first < np.uint64(5):
                        return -1, 0
                    exponent += int(np.int64(power)) * (1 - 2 * int(mark == _MINUS))
                value = _scaled(mantissa, exponent, powers)
            if value < 0 or text[at] > _SPACE:
                return -1, 0
            sign = 1 - 2 * int(letter == _MINUS)  # without a branch, as signs are unpredictable
            numbers[count] = value * sign
            count += 1
            in_line += 1
            letter = text[at]
        at += one
        if (letter == _NEWLINE) | (letter == _RETURN):
            if in_line != width and in_line and not (wrapped and in_line % width == 0):
                return -1, 0
            # Windows ends a line with two characters, and a careless copy of it with three.
            if letter == _RETURN and at < end:
                after = at + np.uint64(text[at] == _RETURN and at + one < end)
                at = after + one if text[after] == _NEWLINE else at
            in_line = 0
            lines += 1
        elif letter != _SPACE and letter != _TAB:
            return -1, 0
    return count, lines
