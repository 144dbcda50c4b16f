"""Keeps an integer program's numbers within those that HiGHS is sound for, at its own tolerances."""

from collections.abc import Iterable

LEAST_COEFFICIENT = 1e-6  # HiGHS's tolerance on a row
MOST_COEFFICIENT = 1e7  # above it, the rounding of a row's sum comes near that tolerance


def rounded_down(terms: Iterable[tuple[int, float]], unit: float = 1) -> list[tuple[int, float]]:
    """The terms in that unit, with each coefficient that is too small or too large lowered until it is neither.

    With variables that are not negative, this only loosens an upper limit, and only lowers a cost. So it can lose a
    proof, but cannot make a false one.
    """
    kept = []
    for variable, coefficient in terms:
        if coefficient < 0:
            kept.append((variable, min(coefficient / unit, -LEAST_COEFFICIENT)))
        elif coefficient / unit >= LEAST_COEFFICIENT:
            kept.append((variable, min(coefficient / unit, MOST_COEFFICIENT)))
    return kept
