"""Proofs, bounds and refusals on shops that are too large for brute force. `benchmarks.proofs` tries thousands."""

import json
from collections import Counter
from pathlib import Path

import pytest

import cellform
from cellform._solvers.core.incumbent import stated_bound
from cellform._solvers.exact.general.prover import GeneralProver
from tests.support.awkward import KINDS, awkward_case
from tests.support.claims import Claim, check_case, claims_of_solve, is_false
from tests.support.proving import Optimum, assert_optimal, instance_of, poor_state
from tests.support.scip import Score

SHOPS = Path(__file__).with_name("shops")
LOST_BY_PRESOLVE = (43, 81, 213, 381)  # with sums past 2³¹, OR-Tools 9.15 proves each of these falsely
HIDDEN_BY_A_BARRED_CHOICE = 501  # its absurd load must not set the unit in which overload is counted


def test_no_claim_is_disproved():
    seen = Counter()
    for seed in (*range(2 * len(KINDS)), *LOST_BY_PRESOLVE, HIDDEN_BY_A_BARRED_CHOICE):
        kinds, faults = check_case(seed)
        assert not faults
        seen += kinds
    assert seen["proof"] >= 30 and seen["bound"] and seen["infeasible"]
    assert seen.keys() <= {"proof", "bound", "open", "infeasible"}, "SCIP found every optimum too"


@pytest.mark.parametrize(("name", "best"), [("cost", (0, 422_261.6168)), ("overload", (2_563.9517, 6_620))])
def test_decimal_times_and_lots_on_a_fixed_layout(name, best):
    problem, options = (json.loads((SHOPS / f"{name}{end}").read_bytes()) for end in (".json", ".options.json"))
    [claim] = claims_of_solve(problem, options)
    assert claim.kind == "proof"
    assert claim.score == pytest.approx(best, abs=1e-4)


def test_a_false_claim_would_be_seen():
    plan, cheaper, lighter = Score(10, 100), Score(10, 99.9999), Score(9.9999, 200)
    assert all(is_false(Claim(plan, 100), rival, {}) for rival in (cheaper, lighter))
    assert is_false(Claim(None), plan, {})
    assert not is_false(Claim(plan, 99), cheaper, {}) and not is_false(Claim(plan), lighter, {})


def shop_with_a_barred_machine(price):
    """A has room for 100 of the 210 pieces, and the rest must go to B. Nothing should go to C."""
    machines = [{"id": "A", "capacity": 100, "rate": 1}, {"id": "B", "rate": 1}, {"id": "C", "rate": price}]
    steps = [
        {"any_of": [{"machine": m, "time": time} for m, time in zip("ABC", (1, slower, 1), strict=True)]}
        for slower in (1.07, 1.01, 1.03)
    ]
    parts = [
        {"id": f"P{p}", "volume": 70, "unit_load": 1, "routes": [{"id": "1", "operations": [step]}]}
        for p, step in enumerate(steps)
    ]
    return {"machines": machines, "parts": parts}


@pytest.mark.parametrize("max_relocations", [0, 1])
@pytest.mark.parametrize("price", [1e3, 1e9, 1e12])
def test_one_absurd_price_hides_no_better_split(price, max_relocations):
    options = {"objective": "cost", "trip_cost": 1, "allow_split": True, "max_relocations": max_relocations}
    plan = cellform.solve(shop_with_a_barred_machine(price), layout=[{"id": "1", "machines": list("ABC")}], **options)
    assert plan.objective.value == pytest.approx(100 + 40 * 1.03 + 70 * 1.01)
    assert plan.status == "optimal"


def test_a_load_of_more_than_all_copies_can_take_loses_no_proof():
    step = {"any_of": [{"machine": "A", "time": 10 * 2**0.5}, {"machine": "B", "time": 1}]}
    parts = [
        {"id": "heavy", "volume": 100, "routes": [{"id": "1", "operations": ["C", step, "C"]}]},
        *({"id": f"P{n}", "routes": [{"id": "1", "operations": [{"machine": "A", "time": n**0.5}]}]} for n in (2, 3)),
    ]
    problem = {"machines": [{"id": "A", "copies": 2, "capacity": 100}, "B", "C"], "parts": parts}
    layout = [{"id": "1", "machines": ["A", "A", "C"]}, {"id": "2", "machines": ["B"]}]
    plan = cellform.solve(problem, layout=layout, max_relocations=0)
    assert (plan.status, plan.objective.value) == ("optimal", 200)


@pytest.mark.parametrize(
    ("load", "capacity"), [(120_000.01, 120_000), (120_000.02, 120_000), (2785.714285714286, 2400)]
)
def test_the_rounding_of_an_overload_shuts_out_no_plan(load, capacity, control):
    routes = {"heavy": [{"machine": "A", "time": load}], "AB": ["A", "B"], "CD": ["C", "D"], "AC": ["A", "C"]}
    routes["either"] = [{"any_of": [{"machine": "A", "time": 1}, "B"]}]
    parts = [
        {"id": p, "volume": 1 if p in ("heavy", "AC") else 5, "routes": [{"id": "1", "operations": x}]}
        for p, x in routes.items()
    ]
    problem = {"machines": [{"id": "A", "capacity": capacity}, *"BCD"], "parts": parts}
    instance = instance_of(problem, {"objective": "moves", "max_cell_size": 2, "allow_overload": True})
    state, prover = poor_state(instance, control), GeneralProver(instance)
    prover.minimise_overload(state)
    prover.minimise_objective(state)
    assert_optimal(state, Optimum(load - capacity, 1))


def test_a_bound_that_the_plan_beats_is_not_stated():
    instance = instance_of(*awkward_case(0))
    assert [stated_bound(instance, 100, bound) for bound in (90, 100, 101)] == [90, 100, None]
