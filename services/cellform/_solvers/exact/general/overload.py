"""A plan's overload as a whole number. Being a difference of large sums, it has fewer true digits than they do."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cellform._model.limits import LOAD_TOLERANCE
from cellform._solvers.core.instance import Instance
from cellform._solvers.exact.general.units import Units
from cellform._solvers.exact.state import EQUAL_WITHIN

_MOST_NOISE = 1e-8  # of the capacity that the plant owns and the overload together


@dataclass(frozen=True)
class OverloadUnits:
    units: Units
    noise: float  # two overloads that are closer than this cannot be told apart
    owned: float  # capacity

    @classmethod
    def of(cls, instance: Instance, overload: float, model_size: int) -> Self:
        """For the plans with at most this overload. None of them has a choice whose load passes it and all capacity."""
        tight = np.isfinite(instance.capacity)
        capacity, loads = instance.capacity[tight], instance.choice_load[tight[instance.choice_machine]]
        room = capacity * (instance.copies + instance.for_sale)[tight]
        most_load = (instance.n_futures * float(room.sum()) + overload) * 1.001  # the overload has been rounded
        largest = max(min(float(loads.sum()), most_load), float(room.max()))
        units = Units.of(np.append(loads, capacity), largest, 4 * model_size)
        noise = 0 if units.is_exact else 4 * LOAD_TOLERANCE * units.largest
        return cls(units, noise, instance.n_futures * float(capacity @ instance.copies[tight]))

    def up_to(self, overload: float) -> int:
        """No plan with this overload, or less, has a higher count."""
        if self.units.is_exact:
            return round(overload / self.units.unit)
        return self.units.at_most(overload * (1 + EQUAL_WITHIN))

    def below(self, overload: float) -> int:
        """No plan with less overload, by more than the noise, has a higher count."""
        if self.units.is_exact:
            return self.up_to(overload) - 1
        return self.units.at_most(overload * (1 - EQUAL_WITHIN) - self.noise)

    def tells_apart(self, overload: float) -> bool:
        """Whether the noise is too small to hide a plan that is really better than one with this overload."""
        return self.noise < min(overload / 2, _MOST_NOISE * (self.owned + overload))
