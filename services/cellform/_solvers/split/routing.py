"""The best split routing on a given layout: the least overload, then the least cost, then the least change."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import numpy as np

from cellform._model.limits import LOAD_TOLERANCE
from cellform._solvers.core.arrays import Floats
from cellform._solvers.core.control import Control
from cellform._solvers.core.instance import NO_CELL, NOT_BEFORE, Instance
from cellform._solvers.core.layout import Layout, copies_at
from cellform._solvers.core.milp import Model, StoppedError
from cellform._solvers.core.scaling import MOST_COEFFICIENT
from cellform._solvers.split.flows import PROVED_WITHIN, Arc, Flows, Path, Station, Sum, count_arcs
from cellform._solvers.split.streams import SplitPlan, Stream, heaviness, plan_of

_MOST_ARCS = 20_000  # over all futures; beyond that, the lightest parts stay as they are
_LEAST_ARCS = 1_000  # for each future
_LP_EFFORT = 10
_LEAST_SHARE = 1e-3  # of its unit, that an aim must reach for the tolerances below to hold it at its best
# A plan may pass a capacity by 1e-9 of it, and HiGHS would allow 1e-7.
_PRECISE = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "small_matrix_value": 1e-12}


def rerouted(whole: Instance, plan: SplitPlan, control: Control) -> tuple[SplitPlan, bool]:
    """The plan's layout routed again, and whether that is proved the best for overload and a linear objective."""
    layout, streams, is_exact = plan.solution.layout, [], True
    by_future = defaultdict(list)
    for stream, future in zip(plan.streams, plan.instance.part_future.tolist(), strict=True):
        by_future[future].append(stream)
    arcs, weight = count_arcs(whole, np.count_nonzero(layout.held, axis=1)), heaviness(whole)
    for future, before in by_future.items():
        parts = np.arange(*whole.future_start[future : future + 2])
        parts = parts[np.argsort(-weight[parts], kind="stable")]
        free = parts[np.cumsum(arcs[parts]) <= max(_LEAST_ARCS, _MOST_ARCS / whole.n_futures)]
        after, is_proved = None, False
        with suppress(StoppedError):
            router = _Router(whole, layout, before, sorted(free.tolist()), control)
            after, is_proved = router.streams(), router.is_proved
        streams += after or before
        is_exact = is_exact and is_proved and len(free) == len(parts)
    return plan_of(whole, layout, streams), is_exact


class _Least(NamedTuple):
    """An aim, the solution that made it least, and a bound on it that was checked outside HiGHS."""

    aim: Sum
    values: Floats
    bound: float

    def is_met_by(self, values: Floats) -> bool:
        reached = sum(coefficient * values[variable] for variable, coefficient in self.aim)
        noise = LOAD_TOLERANCE * min((coefficient for _, coefficient in self.aim), default=0)
        return bool(reached <= self.bound * (1 + PROVED_WITHIN) + noise)


class _Router:
    """For one future. Only the `free` parts are routed again."""

    def __init__(self, whole: Instance, layout: Layout, before: list[Stream], free: list[int], control: Control):
        self._whole, self._copies = whole, copies_at(whole, layout)
        self._model = Model(control, **_PRECISE)
        self._flows = Flows(self._model, whole, [np.flatnonzero(row).tolist() for row in layout.held], free)
        self._kept = [stream for stream in before if stream.part not in self._flows.networks]
        self._largest = {stream.part: stream for stream in sorted(before, key=lambda stream: stream.fraction)}
        self.is_proved = False
        self._load: dict[Station, float] = defaultdict(float)
        for stream in self._kept:
            for choice, cell in zip(stream.choices, stream.cells, strict=True):
                station = int(whole.part_future[stream.part]), int(whole.choice_machine[choice]), cell
                self._load[station] += stream.fraction * float(whole.choice_load[choice])

    def streams(self) -> list[Stream] | None:
        values = self._solve()
        if values is None:
            return None
        paths = {part: self._flows.paths(part, values) for part in self._flows.networks}
        for path in (path for own in paths.values() for path in own):
            for arc in path.arcs:
                self._load[arc.station] += path.fraction * arc.load
        return [*self._kept, *(self._stream(part, path) for part in paths for path in self._joined(paths[part]))]

    def _solve(self) -> Floats | None:
        """Each aim is then held at its best. The last solution is still a vertex, so it splits few parts."""
        cost = [(arc.variable, arc.cost) for arc in self._flows.arcs()]
        least = []
        for aim in (self._overload(), cost):
            if (found := self._minimise(aim)) is None:
                return None
            least.append(found)
        values = (self._minimise(list(self._changes())) or least[-1]).values
        self.is_proved = all(found.is_met_by(values) for found in least)
        return values

    def _minimise(self, aim: Sum) -> _Least | None:
        """One huge term hides the others in HiGHS's tolerances. A second try then has the value found as its unit."""
        aim = [(variable, coefficient) for variable, coefficient in aim if coefficient]
        unit, best = max((coefficient for _, coefficient in aim), default=1), None
        for _ in range(2):
            self._model.minimise(_scaled(aim, unit))
            result = self._model.solve(effort=_LP_EFFORT)
            if result.values is None or result.duals is None:
                break
            best = _Least(aim, result.values, unit * max(0, self._model.bound_from(result.duals)))
            limit = _scaled(aim, unit), max(0, result.objective)
            if best.is_met_by(best.values) and not 0 < result.objective < _LEAST_SHARE:
                break
            unit = max(unit * result.objective, unit / MOST_COEFFICIENT)
        if best:
            self._model.row(limit[0], "<=", limit[1])
        return best

    def _overload(self) -> Sum:
        excess = []
        for station, loads in self._flows.loads().items():
            room, most = self._room(station), self._load[station] + sum(load for _, load in loads)
            unit = room or max(load for _, load in loads)
            over = self._model.variable(high=most / unit)
            self._model.row([*_scaled(loads, unit), (over, -1)], "<=", (room - self._load[station]) / unit)
            excess.append((over, unit))
        return excess

    def _changes(self) -> Iterator[tuple[int, float]]:
        """The arcs that leave the way that a part took in the previous plan, or else before this routing."""
        whole = self._whole
        for part in self._flows.networks:
            cell_of = dict(zip(self._largest[part].choices, self._largest[part].cells, strict=True))
            is_known = whole.previous_home[part] != NOT_BEFORE
            for arc in (arc for layer in self._flows.layers(part) for arc in layer):
                if arc.station[2] != (whole.previous_cell[arc.choice] if is_known else cell_of.get(arc.choice)):
                    yield arc.variable, 1.0 if is_known else 1e-3

    def _joined(self, paths: list[Path]) -> list[Path]:
        """Wherever a stream could go the way of another at no loss, it does."""
        paths = sorted(paths, key=lambda path: path.fraction)
        for one, other in permutations(paths, 2):
            more: dict[Station, float] = defaultdict(float)
            for sign, arcs in ((-1, one.arcs), (1, other.arcs)):
                for arc in arcs:
                    more[arc.station] += sign * one.fraction * arc.load
            is_dearer = not self._whole.objective.counts_elements and _cost(other.arcs) > _cost(one.arcs) * (1 + 1e-12)
            if is_dearer or sum(self._added_overload(station, load) for station, load in more.items()) > 0:
                continue
            for station, load in more.items():
                self._load[station] += load
            rest = [path for path in paths if path is not one and path is not other]
            return self._joined([*rest, other._replace(fraction=one.fraction + other.fraction)])
        return paths

    def _added_overload(self, station: Station, more: float) -> float:
        excess = self._load[station] - self._room(station) * (1 + LOAD_TOLERANCE / 10)
        return more if min(excess, excess + more) > 0 else max(0, excess + more) - max(0, excess)

    def _room(self, station: Station) -> float:
        _, machine, cell = station
        return float(self._whole.capacity[machine] * self._copies[machine, cell])

    def _stream(self, part: int, path: Path) -> Stream:
        choices, cells = tuple(arc.choice for arc in path.arcs), tuple(arc.station[2] for arc in path.arcs)
        visits = [arc.station[1:] for arc in path.arcs if arc.station[2] != NO_CELL]
        if self._whole.objective.counts_elements:  # a machine is inside only if all its steps are
            n_cells = Counter(machine for machine, _ in set(visits))
            visits = [visit for visit in sorted(set(visits)) if n_cells[visit[0]] == 1]
        work = Counter(cell for _, cell in visits)
        before = [cell for cell in work if cell == self._whole.previous_home[part]]  # it wins a tie
        home = max([*before, self._largest[part].home, *work], key=lambda cell: work[cell])
        return Stream(part, path.route, choices, cells, home, path.fraction)


def _cost(arcs: list[Arc]) -> float:
    return sum(arc.cost for arc in arcs)


def _scaled(terms: Sum, unit: float) -> Sum:
    """HiGHS's tolerances are absolute, so each row and objective is stated in a unit of about its own size."""
    return [(variable, coefficient / unit) for variable, coefficient in terms]
