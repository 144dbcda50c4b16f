"""The part of the general model that routes parts: routes, choices, the copy that does a step, homes and loads."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cellform._model.limits import LOAD_TOLERANCE
from cellform._solvers.bounds.routes import Counts
from cellform._solvers.core.arrays import Ints, ints, owners, spans
from cellform._solvers.core.instance import NO_CELL, Instance
from cellform._solvers.core.routing import Routing
from cellform._solvers.core.solution import Solution
from cellform._solvers.exact.general.layout_model import BySlot, LayoutModel
from cellform._solvers.exact.general.sat import TRUE, SatModel, Sum, times
from cellform._solvers.exact.general.units import Amounts, Units


class RoutingModel:
    """Variables are made when a constraint first asks for them. What none asked for is settled on reading.

    With `portions` above 1, each part may be split into that many, and the variables count them. Such a model only
    shows whether the load would then fit.
    """

    def __init__(self, model: SatModel, instance: Instance, portions: int = 1) -> None:
        self.model, self.instance, self._portions = model, instance, portions
        self.layout = LayoutModel(model, instance)
        self._whole = TRUE if portions == 1 else model.integer(portions, low=portions)
        self._choice_step = owners(instance.step_start)
        self._routes: dict[int, int] = {}
        self._choices: dict[int, int] = {}
        self._places: dict[int, BySlot] = {}
        self._only_copies: dict[tuple[int, int], BySlot] = {}
        self._homes: dict[int, BySlot] = {}

    def routes_of(self, part: int) -> range:
        return range(*self.instance.part_start[part : part + 2])

    def steps_of(self, route: int) -> range:
        return range(*self.instance.route_start[route : route + 2])

    def choices_of(self, step: int) -> range:
        return range(*self.instance.step_start[step : step + 2])

    def route(self, route: int) -> int:
        """Whether the route is taken."""
        if route not in self._routes:
            routes = self.routes_of(self.instance.route_part[route])
            self._routes.update(zip(routes, self.divide(self._whole, len(routes)), strict=True))
        return self._routes[route]

    def choice(self, choice: int) -> int:
        """Whether this machine does the step."""
        if choice not in self._choices:
            choices = self.choices_of(self._choice_step[choice])
            taken = self.route(int(self.instance.choice_route[choice]))
            self._choices.update(zip(choices, self.divide(taken, len(choices)), strict=True))
        return self._choices[choice]

    def place(self, choice: int) -> BySlot:
        """Whether this cell machine does the step, in each slot."""
        m, chosen = int(self.instance.choice_machine[choice]), self.choice(choice)
        holds = self.layout.holds[m]
        if self.layout.most_copies[m] > 1:
            if choice not in self._places:
                self._places[choice] = self._share_out(chosen, holds)
            return self._places[choice]
        if (chosen, m) not in self._only_copies:
            self._only_copies[chosen, m] = holds if chosen == TRUE else self._share_out(chosen, holds)
        return self._only_copies[chosen, m]

    def home(self, part: int) -> BySlot:
        if part not in self._homes:
            self._homes[part] = self._share_out(TRUE, self.layout.used)
        return self._homes[part]

    def divide(self, whole: int, n: int) -> list[int]:
        """That many variables, which add up to the given one."""
        if n == 1:
            return [whole]
        shares = [self.model.integer(self._portions) for _ in range(n)]
        if self._portions == 1:
            self.model.one_if(whole, shares)
        else:
            self.model.limit([*times(1, shares), (whole, -1)], 0, 0)
        return shares

    def keep_capacities(self) -> None:
        for m, loads, copies in self._loads():
            capacity = float(self.instance.capacity[m])
            most = capacity * sum(self.model.highest[variable] * n for variable, n in copies) * (1 + LOAD_TOLERANCE)
            numbers = np.array([*loads.values(), capacity])
            units = Units.of(numbers, most * self._portions, (len(loads) + 1) * self._portions)
            self.model.limit(self._excess(m, units, loads, copies), high=0)

    def overload(self, units: Units) -> Sum:
        """Terms whose least sum is the overload, or a little less."""
        return self.model.excess([self._excess(m, units, loads, copies) for m, loads, copies in self._loads()])

    def read(self, values: Counts) -> Solution:
        instance, layout, true = self.instance, self.layout.read(values), values.tolist()

        def picked(among: range | BySlot, variables: dict[int, int]) -> int:
            return next((x for x in among if x not in variables or true[variables[x]]), NO_CELL)

        route = ints(picked(self.routes_of(part), self._routes) for part in range(instance.n_parts))
        choice = ints(picked(self.choices_of(step), self._choices) for step in spans(instance.route_start, route))
        cell = ints(picked(place := self._places.get(x, {}), place) for x in choice.tolist())
        home = ints(picked(homes := self._homes.get(part, {}), homes) for part in range(instance.n_parts))
        return Solution(layout, _completed(instance, layout.held, Routing(route, home, choice, cell)))

    def _share_out(self, whole: int, allowed: BySlot) -> BySlot:
        shares = dict(zip(allowed, self.divide(whole, len(allowed)), strict=True))
        for c, share in shares.items():
            if self._portions == 1:
                self.model.any_of([~share, allowed[c]])
            else:
                self.model.limit([(share, 1), (allowed[c], -self._portions)], high=0)
        return shares

    def _loads(self) -> Iterator[tuple[int, Amounts, list[tuple[int, int]]]]:
        """For each future and each place where a capacity could bind: the machine, its load, and its copies."""
        instance, layout = self.instance, self.layout
        loading = np.flatnonzero(np.isfinite(instance.capacity[instance.choice_machine]) & (instance.choice_load > 0))
        key = instance.choice_machine[loading].astype(np.int64) * instance.n_futures
        key += instance.part_future[instance.choice_part[loading]]
        order = np.argsort(key, kind="stable")
        for choices in np.split(loading[order], np.flatnonzero(np.diff(key[order])) + 1) if len(loading) else ():
            m = int(instance.choice_machine[choices[0]])
            by_slot = m < instance.n_machines and layout.most_copies[m] > 1
            loads: dict[int, Amounts] = defaultdict(lambda: defaultdict(float))
            for choice, load in zip(choices.tolist(), instance.choice_load[choices].tolist(), strict=True):
                for c, variable in self.place(choice).items() if by_slot else [(NO_CELL, self.choice(choice))]:
                    loads[c][variable] += load
            everywhere = [(TRUE, int(instance.copies[m])), *times(1, [layout.bought[m]] if m in layout.bought else [])]
            for c, amounts in loads.items():
                yield m, amounts, [(layout.count[m][c], 1)] if by_slot else everywhere

    def _excess(self, m: int, units: Units, loads: Amounts, copies: list[tuple[int, int]]) -> list[tuple[int, int]]:
        room = units.at_most(self.instance.capacity[m] * (1 + LOAD_TOLERANCE)) * self._portions
        return [*units.count(loads).items(), *((variable, -room * n) for variable, n in copies)]


def _completed(instance: Instance, held: Ints, routing: Routing) -> Routing:
    """Fill in the homes and the cells of steps that the model left as NO_CELL, keeping steps at home."""
    home, cell = routing.home.copy(), routing.cell.copy()
    machine = instance.choice_machine[routing.choice]
    steps = np.flatnonzero(machine < instance.n_machines)
    machine, part = machine[steps], instance.choice_part[routing.choice[steps]]
    anywhere = np.where(cell[steps] == NO_CELL, held.argmax(axis=1)[machine], cell[steps])
    if (home == NO_CELL).any():
        used = np.flatnonzero(held.any(axis=0))
        visits = np.zeros((instance.n_parts, len(used)), np.int32)
        np.add.at(visits, (part, np.searchsorted(used, anywhere)), 1)
        home = np.where(home == NO_CELL, used[visits.argmax(axis=1)], home).astype(np.int32)
        if instance.cells_need_parts:
            home[: len(used)] = used
    cell[steps] = np.where((cell[steps] == NO_CELL) & (held[machine, home[part]] > 0), home[part], anywhere)
    return Routing(routing.route, home, routing.choice, cell)
