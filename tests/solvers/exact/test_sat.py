"""The adapter to CP-SAT."""

import math
import random
import subprocess
import sys
from itertools import product

import pytest

from cellform._solvers.core.milp import StoppedError
from cellform._solvers.exact.general.sat import TRUE, SatModel, negated


def market_split(control):
    """Small, and far too hard to finish. Returns the model and its costs."""
    rng, model = random.Random(0), SatModel(control)
    taken, costs = [model.boolean() for _ in range(60)], {}
    for _ in range(7):
        weights, short = [rng.randint(1, 99) for _ in taken], model.integer(10_000)
        model.limit([*zip(taken, weights, strict=True), (short, 1)], sum(weights) // 2, sum(weights) // 2)
        costs[short] = 1
    return model, costs


@pytest.mark.parametrize("search", ["cores", "lp"])
def test_spent_effort_is_no_proof_and_repeats(control, search):
    first, second = (
        model.solve(search, 0.05, costs.items(), 10**6) for model, costs in map(market_split, [control] * 2)
    )
    assert first.status == "stopped"
    assert (first.bound, first.effort, str(first.values)) == (second.bound, second.effort, str(second.values))


def test_the_control_stops_solving_and_writing(control):
    model, costs = market_split(control)
    model.limit(costs.items(), high=0)
    control.halt()
    assert model.solve("lp", math.inf).status == "stopped"
    with pytest.raises(StoppedError):
        model.boolean()


def largest_sum(model):
    proto = model._proto
    highest = [list(variable.domain)[-1] for variable in proto.variables]
    sums = [proto.objective, *(constraint.linear for constraint in proto.constraints if constraint.has_linear())]
    return max(sum(abs(n) * highest[x] for x, n in zip(row.vars, row.coeffs, strict=True)) for row in sums)


@pytest.mark.parametrize("bits", [28, 31, 44, 62, 90])
@pytest.mark.parametrize("seed", range(3))
def test_a_large_sum_is_kept_to_its_last_digit_in_small_ones(control, bits, seed):
    rng = random.Random(seed)
    weights = [rng.randint(-(2**bits), 2**bits) for _ in range(6)]
    sums = sorted(sum(map(math.prod, zip(weights, counts, strict=True))) for counts in product(range(3), repeat=6))
    target = rng.choice(sums[1:-1])
    after = sums[sums.index(target) + 1]
    for low, high, status in ((target, target, "optimal"), (target + 1, after - 1, "infeasible")):
        model = SatModel(control)
        counts = [model.integer(2) for _ in weights]
        model.limit(zip(counts, weights, strict=True), low, high)
        assert model.solve("lp", 10).status == status
        assert largest_sum(model) <= 2**30


@pytest.mark.parametrize("seed", range(3))
def test_large_costs_and_excesses_are_told_apart_by_their_last_digit(control, seed):
    rng = random.Random(seed)
    loads, room = [rng.randint(2**39, 2**40) for _ in range(8)], 2**41

    def excess(sides):
        return sum(max(0, sum(x for x, s in zip(loads, sides, strict=True) if s == side) - room) for side in (0, 1))

    least = min(map(excess, product((0, 1), repeat=8)))
    for most, status in ((least, "optimal"), (least - 1, "infeasible")):
        model = SatModel(control)
        left = list(zip([model.boolean() for _ in loads], loads, strict=True))
        terms = model.excess([[*left, (TRUE, -room)], [*negated(left), (TRUE, sum(loads) - room)]])
        result = model.solve("lp", 10, terms, most)
        assert result.status == status
        assert 0.999 * least < result.bound <= least
        assert largest_sum(model) <= 2**30


def test_a_sum_that_has_no_small_digits_is_left_out(control):
    model = SatModel(control)
    model.limit([(model.integer(10**6, low=1), 2**40 - 1) for _ in range(300)], high=0)
    assert model.solve("lp", 1).status == "optimal"
    assert largest_sum(model) <= 2**30


def test_or_tools_is_loaded_late_and_without_pandas():
    code = """
import sys
from cellform._solvers.core.control import Control
from cellform._solvers.exact.general.sat import SatModel
assert "ortools" not in sys.modules
assert SatModel(Control(60)).solve("lp", 1).status == "optimal"
assert "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
