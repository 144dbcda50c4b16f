"""The one adapter to CP-SAT. It runs on one thread and counts its work, so that it repeats on any machine.

OR-Tools is imported on first use, and only its compiled core: the usual front end would load pandas as well.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cellform._solvers.bounds.routes import Counts
from cellform._solvers.core.control import Control
from cellform._solvers.core.milp import Status, StoppedError, finishes
from cellform._solvers.exact.general.digits import MOST_REACH, Row, base_for, quotients, reach, remainders

Search = Literal["cores", "lp"]
Sum = Iterable[tuple[int, int]]  # (variable, coefficient)

TRUE = 0  # the variable that is always 1

_SEARCHES: dict[Search, dict[str, Any]] = {
    # Finds sets of costs of which one must be paid. Best where an LP would spread every machine over all cells.
    "cores": {"optimize_with_core": True, "core_minimization_level": 1, "linearization_level": 0},
    # Branch and cut. Best where loads, distances or money decide.
    "lp": {"linearization_level": 2},
}
# A unit of CP-SAT's deterministic time takes about this many seconds.
_EFFORT_PER_WORK: dict[Search, float] = {"cores": 2.5, "lp": 4.0}
_EFFORT_PER_ENTRY = 6e-6  # writing and loading a model, which that time leaves out


@dataclass(frozen=True, eq=False)
class SatResult:
    status: Status
    values: Counts | None = None
    bound: float = 0  # no solution costs less
    effort: float = 0


class SatModel:
    """Variables are whole and not negative, and are numbered as they are added. `~x` is the negation of a Boolean.

    Coefficients may have any size: a large sum is written in digits.
    Adding anything raises StoppedError once the control has stopped.
    """

    def __init__(self, control: Control) -> None:
        from ortools.sat.python import cp_model_helper

        self._sat: Any = cp_model_helper
        self._control, self._proto, self._entries = control, self._sat.CpModelProto(), 0
        self.highest: list[int] = []
        self._has_digits = False
        self.integer(1, low=1)

    def integer(self, high: int, low: int = 0) -> int:
        self._count(1)
        self._proto.variables.add().domain.extend((low, max(low, high)))
        self.highest.append(int(max(low, high)))
        if high < low:
            self.any_of([])
        return len(self.highest) - 1

    def boolean(self) -> int:
        return self.integer(1)

    def any_of(self, literals: list[int]) -> None:
        self._count(len(literals))
        self._proto.constraints.add().bool_or.literals.extend(literals)

    def one_if(self, condition: int, literals: list[int]) -> None:
        """Exactly one is true if the condition is, and else none."""
        self._count(len(literals))
        self._proto.constraints.add().exactly_one.literals.extend([*literals, ~condition])

    def limit(self, terms: Sum, low: int | None = None, high: int | None = None) -> None:
        row = self._merged(terms)
        if self._reach(row) <= MOST_REACH:
            self._write(row, low, high)
            return
        if high is not None:
            self._limit_in_digits(row, int(high))
        if low is not None:
            self._limit_in_digits(dict(negated(row.items())), -int(low))

    def largest(self, sums: list[Sum], most: int) -> Sum:
        """Holds each sum to `most`, exactly. The terms that come back are at least the largest one's leading digits."""
        rows = [self._merged(terms) for terms in sums]
        base = base_for(max(most, *map(self._reach, rows)))
        largest = self.integer(most // base)
        for row in rows:
            self.limit(row.items(), high=most)
            self.limit([*quotients(row, base).items(), (largest, -1)], high=0)
        return [(largest, base)]

    def excess(self, sums: list[Sum]) -> Sum:
        """Terms whose least value is the total of those sums that are above 0, or slightly less.

        A sum counts as 0 if only its last digits lift it above 0, which lets in more solutions and shuts none out.
        A carry between its digits would be exact, but has the solver count through their ranges one by one.
        """
        rows = [self._merged(terms) for terms in sums]
        base, terms = base_for(2 * sum(map(self._reach, rows))), []
        grain = base_for(2 * sum(self._reach(remainders(row, base)) for row in rows))
        for row in rows:
            leading, last = quotients(row, base), quotients(remainders(row, base), grain)
            upper = self.integer(self._reach({variable: n for variable, n in leading.items() if n > 0}))
            self.limit([*leading.items(), (upper, -1)], high=0)
            terms.append((upper, base))
            if last:
                counts, lower, self._has_digits = self.boolean(), self.integer(self._reach(last)), True
                self._write(leading, None, -1, only_if=~counts)
                self._write(last | {lower: -1}, None, 0, only_if=counts)
                terms.append((lower, grain))
        return terms

    def solve(self, search: Search, effort: float, costs: Sum = (), most: int = 0) -> SatResult:
        """Minimise costs that are not negative, among the solutions that cost at most `most`; or find any solution.

        Of large costs only the leading digits are minimised, so an "optimal" solution may cost more than its bound.
        """
        if most < 0:
            return SatResult("infeasible")
        row, base = self._merged(costs), 1
        if self._reach(row) > MOST_REACH:
            self.limit(row.items(), high=most)
            base = base_for(self._reach(row))
        if row := quotients(row, base):
            self._fill(self._proto.objective, row, 0, min(most // base, MOST_REACH))
        spent = 1e-3 + _EFFORT_PER_ENTRY * self._entries
        solver, responses = self._sat.SolveWrapper(), []
        solver.set_parameters(self._parameters(search, max(effort - spent, effort / 10)))
        if not finishes(lambda: responses.append(solver.solve(self._proto)), self._control, solver.stop_search):
            return SatResult("stopped", effort=spent)
        response = responses[0]
        status, spent = response.status.name, spent + _EFFORT_PER_WORK[search] * response.deterministic_time
        if status == "MODEL_INVALID":
            raise RuntimeError(f"CP-SAT refused a model: {response.solution_info[:200]}")
        if status == "INFEASIBLE":
            return SatResult("infeasible", bound=most + 1, effort=spent)
        values = np.array(list(response.solution), np.int64) if status in ("OPTIMAL", "FEASIBLE") else None
        least = response.best_objective_bound
        bound = min(base * least, most + 1) if math.isfinite(least) else 0
        return SatResult("optimal" if status == "OPTIMAL" else "stopped", values, max(0, bound), spent)

    def _parameters(self, search: Search, effort: float) -> Any:
        parameters = self._sat.SatParameters()
        parameters.num_workers = 1
        parameters.max_deterministic_time = effort / _EFFORT_PER_WORK[search]
        parameters.catch_sigint_signal = False  # Ctrl-C is the caller's to handle
        parameters.presolve_inclusion_work_limit = 0  # the step that overflows; presolve can make a small sum larger
        if self._has_digits:
            parameters.cut_level = 0  # on sums of that size, cuts take more work than they save
        for name, value in _SEARCHES[search].items():
            setattr(parameters, name, value)
        return parameters

    def _limit_in_digits(self, row: Row, high: int) -> None:
        """The remainders pass a carry to the quotients. Some carry fits both exactly when the row keeps its limit."""
        base = base_for(self._reach(row))
        last = remainders(row, base)
        most_carry = self._reach(last) // base + 1
        if sum(self.highest[variable] for variable, n in row.items() if n < 0) + most_carry > MOST_REACH // 8:
            # With a hundred million variables' worth of range, the digits would be no smaller than the row.
            return  # leaving it out only lets in plans that are then turned away
        carry, self._has_digits = self.integer(most_carry), True
        self.limit([*quotients(row, base).items(), (carry, 1)], high=high // base)
        self.limit([*last.items(), (carry, -base)], high=high % base)

    def _write(self, row: Row, low: int | None, high: int | None, only_if: int = TRUE) -> None:
        beyond = self._reach(row) + 1  # a limit past this says no more than this does
        low, high = -beyond if low is None else int(low), beyond if high is None else int(high)
        constraint = self._proto.constraints.add()
        self._fill(constraint.linear, row, *(max(-beyond, min(end, beyond)) for end in (low, high)))
        if only_if != TRUE:
            constraint.enforcement_literal.append(only_if)

    def _merged(self, terms: Sum) -> Row:
        row: Row = {}
        for variable, coefficient in terms:
            if self.highest[variable]:
                row[variable] = row.get(variable, 0) + int(coefficient)
        return row

    def _reach(self, row: Row) -> int:
        return reach(row, self.highest)

    def _fill(self, linear: Any, row: Row, low: int, high: int) -> None:
        self._count(len(row))
        linear.vars.extend(list(row))
        linear.coeffs.extend(list(row.values()))
        linear.domain.extend((low, high))

    def _count(self, entries: int) -> None:
        if self._control.stopping:
            raise StoppedError
        self._entries += entries


def times(coefficient: int, variables: Iterable[int]) -> list[tuple[int, int]]:
    return [(variable, coefficient) for variable in variables]


def negated(terms: Sum) -> list[tuple[int, int]]:
    return [(variable, -coefficient) for variable, coefficient in terms]
