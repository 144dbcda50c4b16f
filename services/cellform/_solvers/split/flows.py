"""Parts as flows in a linear program. Each route is a network with a layer for each step, and a stream is a path."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cellform._solvers.core.arrays import Floats, Ints
from cellform._solvers.core.instance import NO_CELL, Instance
from cellform._solvers.core.milp import Model, minus, plus

Station = tuple[int, int, int]  # a future, a machine and a slot
Sum = list[tuple[int, float]]

PROVED_WITHIN = 1e-7  # relative: how much better a plan must be for a program to tell

_NOWHERE = -1  # the place of a part before its first step
_NO_FLOW = 1e-11


class Arc(NamedTuple):
    """One way to do a step, for the pieces that come from one place. Its variable is their fraction of the part."""

    variable: int
    source: int
    target: int
    choice: int
    station: Station
    load: float
    cost: float


class Path(NamedTuple):
    route: int
    arcs: list[Arc]
    fraction: float


class Flows:
    """`slots` lists where each cell machine may work. The caller adds the capacities and the objective.

    Exceptions and efficacy are not linear in the flows. For them an arc costs 1 if it changes cells.
    """

    def __init__(self, model: Model, instance: Instance, slots: Sequence[Sequence[int]], parts: Sequence[int]) -> None:
        self._model, self._instance, self._slots = model, instance, slots
        weights = instance.objective.weights
        self._passes_shared = not (weights.trips or weights.distance)
        self._per_change = 1.0 if instance.objective.counts_elements else weights.moves + weights.trips
        self.networks = {part: self._add_part(part) for part in parts}

    def layers(self, part: int) -> Iterator[list[Arc]]:
        for _, layers in self.networks[part].values():
            yield from layers

    def arcs(self) -> Iterator[Arc]:
        return (arc for part in self.networks for layer in self.layers(part) for arc in layer)

    def loads(self) -> dict[Station, Sum]:
        """Wherever a capacity could bind."""
        loads, is_tight = defaultdict(list), np.isfinite(self._instance.capacity).tolist()
        for arc in self.arcs():
            if arc.load and is_tight[arc.station[1]]:
                loads[arc.station].append((arc.variable, arc.load))
        return loads

    def paths(self, part: int, values: Floats) -> list[Path]:
        """The part's flow, taken apart along its widest arcs. Each path uses up an arc, so there are few."""
        paths = []
        for route, (taken, layers) in self.networks[part].items():
            left = {arc.variable: float(values[arc.variable]) for layer in layers for arc in layer}
            flow = float(values[taken])
            while flow > _NO_FLOW:
                arcs = _widest(layers, left)
                fraction = min([flow, *(left[arc.variable] for arc in arcs)])
                if fraction <= _NO_FLOW:
                    break
                paths.append(Path(route, arcs, fraction))
                flow -= fraction
                for arc in arcs:
                    left[arc.variable] -= fraction
        return paths

    def _add_part(self, part: int) -> dict[int, tuple[int, list[list[Arc]]]]:
        model, instance, networks = self._model, self._instance, {}
        for route in range(*instance.part_start[part : part + 2]):
            taken, layers = model.variable(high=1), []
            arriving = {_NOWHERE: [taken]}
            for step in range(*instance.route_start[route : route + 2]):
                layer = []
                for source, variables in arriving.items():
                    arcs = list(self._arcs(part, step, source))
                    model.row([*plus(variables), *minus(arc.variable for arc in arcs)], "==", 0)
                    layer += arcs
                arriving = defaultdict(list)
                for arc in layer:
                    arriving[arc.target].append(arc.variable)
                layers.append(layer)
            networks[route] = taken, layers
        model.row(plus(taken for taken, _ in networks.values()), "==", 1)
        return networks

    def _arcs(self, part: int, step: int, source: int) -> Iterator[Arc]:
        instance, weights = self._instance, self._instance.objective.weights
        future = int(instance.part_future[part])
        trips = 1.0 if instance.objective.counts_elements else float(instance.trips[part])
        for choice in range(*instance.step_start[step : step + 2]):
            machine, load = int(instance.choice_machine[choice]), float(instance.choice_load[choice])
            money = weights.work_cost * float(instance.choice_money[choice])
            for cell in self._slots[machine] if machine < instance.n_machines else [NO_CELL]:
                target = cell
                if cell == NO_CELL:
                    target = source if self._passes_shared else len(instance.slot_size) + machine - instance.n_machines
                cost = money + trips * self._leg(source, target)
                yield Arc(self._model.variable(high=1), source, target, choice, (future, machine, cell), load, cost)

    def _leg(self, source: int, target: int) -> float:
        if source in (_NOWHERE, target):
            return 0.0
        distance, weight = self._instance.distance, self._instance.objective.weights.distance
        return self._per_change + (weight * float(distance[source, target]) if weight and distance is not None else 0)


def count_arcs(instance: Instance, n_slots: Ints) -> Floats:
    """By part, roughly, if each cell machine may work in that many slots."""
    places = np.ones(len(instance.machine_ids))
    places[: instance.n_machines] = n_slots
    by_step = np.add.reduceat(places[instance.choice_machine], instance.step_start[:-1])
    step_part = instance.choice_part[instance.step_start[:-1]]
    return np.asarray(np.bincount(step_part, by_step * np.roll(by_step, 1), instance.n_parts), np.float64)


def _widest(layers: list[list[Arc]], flow: Mapping[int, float]) -> list[Arc]:
    arcs, place = [], _NOWHERE
    for layer in layers:
        arcs.append(max((arc for arc in layer if arc.source == place), key=lambda arc: flow[arc.variable]))
        place = arcs[-1].target
    return arcs
