"""The arithmetic that writes a large sum as small ones, digit by digit, as in long addition.

OR-Tools 9.15 adds a constraint's terms in 32 bits in one step of its presolve, and then loses valid solutions
(or-tools#5293). So no sum that it is given may come near 2³¹, whatever values its variables take.
"""

from collections.abc import Sequence

Row = dict[int, int]  # a coefficient for each variable

MOST_REACH = 2**30


def reach(row: Row, highest: Sequence[int]) -> int:
    """No part of the sum can be further from 0 than this."""
    return sum(abs(coefficient) * highest[variable] for variable, coefficient in row.items())


def base_for(size: int) -> int:
    """The power of two that brings a sum of this reach below half of the most, which leaves room for a carry."""
    return 1 << (2 * size // MOST_REACH).bit_length()


def quotients(row: Row, base: int) -> Row:
    """Rounded down, so that base × this sum is never more than the row's."""
    return {variable: coefficient // base for variable, coefficient in row.items() if coefficient // base}


def remainders(row: Row, base: int) -> Row:
    """What the quotients leave out. None is negative."""
    return {variable: coefficient % base for variable, coefficient in row.items() if coefficient % base}
