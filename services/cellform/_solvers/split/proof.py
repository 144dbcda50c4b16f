"""Proofs for small problems, by a mixed-integer program: whole copies of machines, and any fractions of parts."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from cellform._solvers.core.control import Control
from cellform._solvers.core.instance import NO_CELL, Instance
from cellform._solvers.core.layout import Layout
from cellform._solvers.core.milp import Model, StoppedError, plus
from cellform._solvers.core.scaling import rounded_down
from cellform._solvers.exact.general import sat
from cellform._solvers.exact.general.layout_model import LayoutModel
from cellform._solvers.exact.general.slots import places_by_machine
from cellform._solvers.split.flows import PROVED_WITHIN, Flows, Sum, count_arcs

_UNITS = 100  # in the size of each row and objective, so that HiGHS's tolerance is a tenth of PROVED_WITHIN
_MOST_ARCS = 20_000
_ARCS_PER_EFFORT = 2_000  # a larger program would spend it all on its first relaxation


@dataclass(frozen=True)
class Attempt:
    layout: Layout | None = None  # on which the parts can be routed better than was asked
    bound: float = 0
    is_complete: bool = False  # nothing is better than that layout, or, if there is none, than what was asked


def is_affordable(instance: Instance, effort: float) -> bool:
    arcs = count_arcs(instance, places_by_machine(instance)[: instance.n_machines]).sum()
    return bool(arcs <= min(_MOST_ARCS, _ARCS_PER_EFFORT * max(1, effort)))


def lower_overload(instance: Instance, overload: float, effort: float, control: Control) -> Attempt:
    """Look for a layout with less overload than this, which some plan has."""
    try:
        program = _Program(replace(instance, distance=None), overload, control)  # equal bays are then interchangeable
        return program.minimise(program.overload, overload, effort)
    except StoppedError:
        return Attempt()


def lower_value(instance: Instance, overload: float, value: float, effort: float, control: Control) -> Attempt:
    """Look for a layout with a lower value than a plan has, and no more overload. The objective must be linear."""
    try:
        program = _Program(instance, overload, control)
        program.limit(program.overload, overload, overload)
        return program.minimise(program.objective(value), value, effort)
    except StoppedError:
        return Attempt()


class _Program:
    """It takes only plans with about the known overload, or less."""

    def __init__(self, instance: Instance, overload: float, control: Control) -> None:
        self._instance = instance
        self._model = Model(control, objective_bound=_UNITS * 1.001)
        self._layout = LayoutModel(_WholeNumbers(self._model), instance)
        slots = [list(slots) for slots in self._layout.holds]
        self._flows = Flows(self._model, instance, slots, range(instance.n_parts))
        self._work_only_where_machines_stand()
        self.overload = self._overloads(overload)

    def limit(self, terms: Sum, most: float, size: float) -> None:
        if terms:
            self._model.row(rounded_down(terms, size / _UNITS), "<=", most / size * _UNITS)

    def objective(self, known: float) -> Sum:
        instance, by_future = self._instance, defaultdict(list)
        for arc in self._flows.arcs():
            by_future[arc.station[0]].append((arc.variable, arc.cost))
        weight = instance.objective.weights.investment
        terms = [(variable, weight * money) for variable, money in self._layout.investment.items()]
        if not instance.objective.takes_worst:
            shares = instance.future_weight.tolist()
            return terms + [(x, shares[future] * cost) for future, costs in by_future.items() for x, cost in costs]
        worst = self._model.variable()
        for costs in by_future.values():
            self.limit([*costs, (worst, -known / _UNITS)], 0, known)
        return [*terms, (worst, known / _UNITS)]

    def minimise(self, terms: Sum, known: float, effort: float) -> Attempt:
        """The known plan is a solution too. If HiGHS shuts that one out, nothing else that it says is taken."""
        self._model.minimise(rounded_down(terms, known / _UNITS))
        result = self._model.solve(effort=effort)
        share = result.bound / _UNITS
        if share > 1 + 10 * PROVED_WITHIN:
            return Attempt()
        layout = None
        if result.values is not None and result.objective < _UNITS * (1 - PROVED_WITHIN):
            layout = self._layout.read(result.values.round().astype(np.int64))
        return Attempt(layout, known * min(1, share) if share > PROVED_WITHIN else 0, result.status != "stopped")

    def _work_only_where_machines_stand(self) -> None:
        for part in self._flows.networks:
            for layer in self._flows.layers(part):
                arriving = defaultdict(list)
                for arc in layer:
                    arriving[arc.station].append(arc.variable)
                for (_, machine, slot), variables in arriving.items():
                    if slot != NO_CELL:
                        self._model.row([*plus(variables), (self._layout.holds[machine][slot], -1)], "<=", 0)

    def _overloads(self, known: float) -> Sum:
        instance, layout, excess = self._instance, self._layout, []
        for (_, machine, slot), loads in self._flows.loads().items():
            capacity = float(instance.capacity[machine])
            owned = int(instance.copies[machine]) if slot == NO_CELL else 0
            copies = layout.bought.get(machine) if slot == NO_CELL else layout.count[machine][slot]
            relief = [] if copies is None else [(copies, -capacity)]
            if known:
                excess.append((over := self._model.variable(), known / _UNITS))
                relief.append((over, -known / _UNITS))
            self.limit([*loads, *relief], owned * capacity, max(capacity, known) or min(load for _, load in loads))
        return excess


class _WholeNumbers(sat.SatModel):
    """Writes the general prover's model of the layout into a linear program, so that its rules are stated once."""

    def __init__(self, model: Model) -> None:
        self._model, self.highest = model, []
        self.integer(1, low=1)  # sat.TRUE

    def integer(self, high: int, low: int = 0) -> int:
        if high < low:
            self.any_of([])
        self.highest.append(high)
        return self._model.variable(0, low, max(low, high), integer=True)

    def any_of(self, literals: list[int]) -> None:
        self.limit([(x, 1) if x >= 0 else (~x, -1) for x in literals], low=1 - sum(x < 0 for x in literals))

    def limit(self, terms: sat.Sum, low: int | None = None, high: int | None = None) -> None:
        listed = list(terms)
        unit = max([1, *(abs(coefficient) / _UNITS for _, coefficient in listed)])  # money comes in very fine units
        if high is not None:
            self._model.row(rounded_down(listed, unit), "<=", high / unit)
        if low is not None:
            self._model.row(rounded_down(sat.negated(listed), unit), "<=", -low / unit)
