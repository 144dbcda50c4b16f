"""Loads and money as whole numbers, rounded so that no valid plan is ever shut out or made to look dearer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from cellform._solvers.bounds.grain import MOST_GRAINS, common_grain
from cellform._solvers.core.arrays import Floats, floats
from cellform._solvers.exact.general.sat import SatModel

Amounts = dict[int, float]  # by variable

_RESOLUTION = 2.0**44  # units in the largest sum, if the numbers have no common grain
_MOST_IN_ALL = 2.0**60  # CP-SAT's sums must fit into 64 bits, even with every variable at its highest
_SMALLEST = 1e-280


@dataclass(frozen=True)
class Units:
    """If `is_exact`, every number is a whole count of units. Else amounts are rounded down, and limits up."""

    unit: float
    is_exact: bool
    largest: float  # the greatest sum that has to be told from its neighbours

    @classmethod
    def of(cls, numbers: Floats, largest: float, terms: float) -> Self:
        """`terms` is the most numbers that one sum can have, counting each as often as its variable allows."""
        largest = max(largest, _SMALLEST)
        finest = largest * max(1 / _RESOLUTION, terms / _MOST_IN_ALL)
        grain = common_grain(numbers[numbers <= largest], max(finest, largest / MOST_GRAINS))
        return cls(min(grain, 2 * largest) if grain else finest, grain is not None, largest)

    @classmethod
    def for_sum(cls, model: SatModel, amounts: Mapping[int, float], largest: float) -> Self:
        return cls.of(floats(amounts.values()), largest, sum(model.highest[variable] for variable in amounts))

    def count(self, amounts: Mapping[int, float]) -> dict[int, int]:
        """An amount above the largest sum counts as twice that sum, which no limit's own rounding can let in."""
        numbers = floats(amounts.values())
        exact = np.minimum(numbers, self.largest) / self.unit
        counts = np.round(exact) if self.is_exact else np.floor(exact)
        counts[numbers > self.largest] = 2 * self.at_most(self.largest) + 1
        return {variable: int(count) for variable, count in zip(amounts, counts.tolist(), strict=True) if count}

    def at_most(self, limit: float) -> int:
        """No sum within this limit has a higher count. The limit must include a tolerance of at least 1e-13."""
        return math.floor(limit / self.unit) + (0 if self.is_exact else 2)
