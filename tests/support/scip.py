"""The best plan by a plain integer program in SCIP, which shares neither code nor a solver with the product.

It takes what `awkward.py` makes: cell machines only, and `max_cells` cells of `max_cell_size`.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from tests.support.shop import Shop

_SETTINGS = "numerics/feastol = 1e-9\nseparating/maxroundsroot = 3\nlimits/nodes = 3000"


class Score(NamedTuple):
    overload: float
    value: float


class Best(NamedTuple):
    score: Score | None  # None if no plan was found
    is_sure: bool  # False if SCIP ran out of nodes


def best_by_scip(problem, options):
    """The least overload, and then the least value."""
    program, score = _Program(Shop(problem, options)), None
    if options.get("allow_overload") and program.minimise(program.overload):
        score = program.score()
        # Fractions of parts would spend any slack on a lower value, at up to a hundred moves for a minute.
        program.solver.Add(program.overload <= score.overload * (1 if options.get("allow_split") else 1 + 1e-10))
    if program.minimise(program.value):
        score = program.score()
    return Best(score, program.is_sure)


class _Program:
    def __init__(self, shop):
        self.solver, self._shop, self._get = pywraplp.Solver.CreateSolver("SCIP"), shop, shop.options.get
        self.solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self.is_sure = True
        self._objective, size = self._get("objective"), self._get("max_cell_size")
        self._cells = list(shop.today or shop.bays or range(self._get("max_cells")))
        self._count = {(m, c): self.solver.IntVar(0, size, "") for m in shop.copies for c in self._cells}
        self._investment = self._place_machines(size)
        self._loads, self._costs, excess = [], [], []
        for weight, future in shop.futures():
            loads, costs = self._route(future)
            self._costs.append((weight, costs))
            for (m, c), load in loads.items():
                if capacity := shop.machines[m]["capacity"]:
                    excess.append(
                        self.solver.NumVar(0, self.solver.infinity() if self._get("allow_overload") else 0, "")
                    )
                    self.solver.Add((self._sum(load) - excess[-1]) * (1 / capacity) <= self._count[m, c])
                    self._loads.append((load, capacity, self._count[m, c]))
        self.overload = self.solver.Sum(excess)
        running = self.solver.Sum(weight * self._sum(costs) for weight, costs in self._costs)
        if self._get("risk") == "worst":
            running = self.solver.NumVar(0, self.solver.infinity(), "")
            for _, costs in self._costs:
                self.solver.Add(running >= self._sum(costs))
        self.value = self._with_investment(running, self._sum(self._investment))

    def minimise(self, total):
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        self.solver.Minimize(total)
        status = self.solver.Solve(parameters)
        self.is_sure &= status in (self.solver.OPTIMAL, self.solver.INFEASIBLE)
        return status in (self.solver.OPTIMAL, self.solver.FEASIBLE)

    def score(self):
        """Added up again, so that no tolerance on a sum is in it."""

        def total(terms):
            return sum(
                n * (x.solution_value() if self._get("allow_split") else round(x.solution_value())) for x, n in terms
            )

        overload = sum(max(0, total(load) - capacity * x.solution_value()) for load, capacity, x in self._loads)
        running = self._shop.over_futures([(weight, total(costs)) for weight, costs in self._costs])
        return Score(overload, self._with_investment(running, total(self._investment)))

    def _with_investment(self, running, investment):
        return self._get("periods", 1) * running + investment if self._objective == "cost" else running

    def _sum(self, terms):
        return self.solver.Sum(n * x for x, n in terms)

    def _place_machines(self, size):
        """Returns the terms of the investment."""
        solver, shop, moves, investment = self.solver, self._shop, [], []
        for c in self._cells:
            solver.Add(solver.Sum(self._count[m, c] for m in shop.copies) <= size)
        for m, copies in shop.copies.items():
            price, today = shop.machines[m]["price"], {c: shop.today.get(c, Counter())[m] for c in self._cells}
            bought = solver.IntVar(0, size * len(today) if price and self._objective == "cost" else 0, "")
            placed = solver.Sum(self._count[m, c] for c in today)
            solver.Add(placed <= copies + bought)
            solver.Add(placed >= max(1, sum(today.values())) + bought)
            arrivals = [solver.IntVar(0, size, "") for _ in today]
            for c, arriving in zip(today, arrivals, strict=True):
                solver.Add(arriving >= self._count[m, c] - today[c])
            moves.append(solver.IntVar(0, copies, ""))
            solver.Add(moves[-1] >= solver.Sum(arrivals) - bought)
            investment += [(bought, price or 0), (moves[-1], shop.machines[m]["move_cost"])]
        if shop.today:
            solver.Add(solver.Sum(moves) <= self._get("max_relocations"))
        if self._get("budget"):
            solver.Add(self._sum(investment) <= self._get("budget"))
        return investment

    def _route(self, future):
        """Returns the terms of each machine's load in each cell, and those of the future's value."""
        loads, costs = defaultdict(list), []
        for stream in future.streams:
            taken, written = [self._share() for _ in stream.routes], []
            self.solver.Add(self.solver.Sum(taken) == 1)
            for is_taken, steps in zip(taken, stream.routes.values(), strict=True):
                written.append([self._step(step, is_taken) for step in steps])
                for step, places in zip(steps, written[-1], strict=True):
                    for (m, c), here in places.items():
                        load = future.work(stream.part, [step], [(m, c)])[0]
                        loads[m, c].append((here, load))
                        costs += [(here, load * future.machines[m]["rate"])] if self._objective == "cost" else []
            if self._objective == "exceptions":
                costs += self._exceptions([places for steps in written for places in steps])
            else:
                trips = future.volume[stream.part] / future.parts[stream.part]["unit_load"]
                legs = (leg for steps in written for leg in pairwise(steps))
                costs += [(x, trips * price) for leg in legs for x, price in self._leg(*leg)]
        return loads, costs

    def _share(self):
        return self.solver.Var(0, 1, not self._get("allow_split"), "")

    def _step(self, step, is_taken):
        places = {(m, c): self._share() for m in step for c in self._cells}
        self.solver.Add(self.solver.Sum(places.values()) == is_taken)
        for place, here in places.items():
            self.solver.Add(here <= self._count[place])
        return places

    def _leg(self, before, after):
        """A flow from the cells of one step to those of the next, with the price of one trip on each way."""
        ways = {(a, b): self._share() for a in self._cells for b in self._cells}
        for end, places in enumerate((before, after)):
            for c in self._cells:
                flow = self.solver.Sum(x for way, x in ways.items() if way[end] == c)
                self.solver.Add(flow == self.solver.Sum(x for (_, cell), x in places.items() if cell == c))
        for (a, b), x in ways.items():
            if a != b:
                distance = self._shop.distance(("cell", a), ("cell", b))
                yield x, {"moves": 1, "distance": distance, "cost": self._get("trip_cost")}[self._objective]

    def _exceptions(self, steps):
        home, away = {c: self._share() for c in self._cells}, defaultdict(self._share)
        self.solver.Add(self.solver.Sum(home.values()) == 1)
        for places in steps:
            for (m, c), here in places.items():
                self.solver.Add(away[m] >= here - home[c])
        return [(x, 1) for x in away.values()]
