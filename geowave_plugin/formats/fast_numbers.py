"""Plain numbers from megabytes of text, rounded exactly as Python would round them."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..core.jit import helper, kernel

_MOST_DIGITS, _REACH = 19, 60  # of a mantissa, and of the powers of ten
_POWERS = np.array(  # each as a rounded value and what that lacks
    [(float(ten := Fraction(10) ** k), float(ten - Fraction(float(ten)))) for k in range(-_REACH, _REACH + 1)]
)


def plain_numbers(text: bytes, width: int, wrapped: bool) -> tuple[NDArray[np.float64], int] | None:
    """The numbers and the count of lines, unless anything is unusual.

    A line must have `width` numbers, or a multiple if they may be `wrapped`.
    """
    text += b"\n" * (text[-1:] not in b"\r\n")
    numbers = np.empty(len(text) // 2)
    count, lines = _scan(np.frombuffer(text, np.uint8), width, wrapped, _POWERS, numbers)
    return None if count < 0 else (numbers[:count], lines)


@helper
def _halves(value: float) -> tuple[float, float]:
    """Two parts of 26 bits, whose products are exact (Dekker, 1971)."""
    spread = 134217729.0 * value
    high = spread - (spread - value)
    return high, value - high


@helper
def _scaled(mantissa: np.uint64, exponent: int, powers: NDArray) -> float:
    """The mantissa times ten to the exponent, or -1 if rounding it is in doubt."""
    high = float(mantissa)
    if mantissa < np.uint64(2**53) and abs(exponent) <= 22:  # both factors are exact
        return high * powers[_REACH + exponent, 0] if exponent >= 0 else high / powers[_REACH - exponent, 0]
    if abs(exponent) > _REACH:
        return -1.0
    low, ten = float(np.int64(mantissa - np.uint64(high))), powers[_REACH + exponent, 0]
    (a, b), (c, d), product = _halves(high), _halves(ten), high * ten
    rest = ((a * c - product) + a * d + b * c) + b * d + (high * powers[_REACH + exponent, 1] + low * ten)
    doubt = 1e-28 * product
    return product + rest if product + (rest - doubt) == product + (rest + doubt) else -1.0


@helper
def _digits(text: NDArray[np.uint8], at: np.uint64, value: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Where a run of digits ends, and the value with them appended."""
    while 48 <= text[at] <= 57:
        value = np.uint64(10) * value + np.uint64(text[at] - 48)
        at += np.uint64(1)
    return at, value


@kernel
def _scan(text: NDArray[np.uint8], width: int, wrapped: bool, powers: NDArray, numbers: NDArray) -> tuple[int, int]:
    """The count of numbers or -1, and that of lines. The text's last line has its end, which stops every word."""
    at, end, one, zero = np.uint64(0), np.uint64(text.size), np.uint64(1), np.uint64(0)
    count = lines = in_line = 0
    while at < end:
        letter = text[at]
        if letter > 32:
            at += np.uint64((letter == 43) | (letter == 45))
            if text[at] | 32 == 110 and text[at + one] | 32 == 97 and text[at + one + one] | 32 == 110:
                at, value = at + np.uint64(3), np.nan
            else:
                first, exponent = at, 0
                at, mantissa = _digits(text, at, zero)
                digits = np.int64(at - first)
                if text[at] == 46:
                    point = at + one
                    at, mantissa = _digits(text, point, mantissa)
                    exponent = -int(np.int64(at - point))
                    digits -= exponent
                while digits > _MOST_DIGITS and (text[first] == 48 or text[first] == 46):
                    digits, first = digits - int(text[first] == 48), first + one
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
            numbers[count], count, in_line = value * (1 - 2 * int(letter == 45)), count + 1, in_line + 1
            letter = text[at]
        at += one
        if letter == 10 or letter == 13:
            if in_line != width and in_line and not (wrapped and in_line % width == 0):
                return -1, 0
            if letter == 13 and at < end:  # Windows ends a line with two letters, and a careless copy of it with three
                after = at + np.uint64(text[at] == 13 and at + one < end)
                at = after + one if text[after] == 10 else at
            in_line, lines = 0, lines + 1
        elif letter != 32 and letter != 9:
            return -1, 0
    return count, lines
