"""CP-SAT on a model of tests/floors, as a process of its own: floor_cp_sat.py FILE LIMIT.

It prints a line of seconds, `total` or `bound`, and the value, for each better one.
Building the model is not timed.
"""

import math
import sys
import time
from pathlib import Path

from floor_models import Floor, read
from ortools.sat.python import cp_model

WORKERS = 8
"""Fewer would leave out parts of its portfolio, however many cores there are."""


def build(floor: Floor) -> cp_model.CpModel:
    model, last = cp_model.CpModel(), floor.side - 1
    centres = [[model.new_int_var(0, last, "") for _ in range(2)] for _ in floor.units]
    if floor.has_footprints:
        keep_apart(model, floor, centres)
    else:
        model.add_all_different([x * floor.side + y for x, y in centres])

    def distance(a: list[cp_model.IntVar], b: list[cp_model.IntVar] | tuple[int, int]) -> cp_model.LinearExpr:
        legs = [model.new_int_var(0, last, "") for _ in range(2)]
        for axis, leg in enumerate(legs):
            model.add_abs_equality(leg, a[axis] - b[axis])
        return legs[0] + legs[1]

    costs = [
        unit.pull * distance(centre, unit.anchor)
        for unit, centre in zip(floor.units, centres, strict=True)
        if unit.pull
    ]
    for a, b, rate in floor.links:
        length = distance(centres[a], centres[b])
        narrow_sides = min(floor.units[a].extent) + min(floor.units[b].extent)
        model.add(length >= max(1, math.ceil(narrow_sides / 2) + floor.clearance))
        costs.append(rate * length)
    model.minimize(sum(costs))
    return model


def keep_apart(model: cp_model.CpModel, floor: Floor, centres: list[list[cp_model.IntVar]]) -> None:
    """Lengths count in halves, and each footprint grows by half of the clearance all round."""
    sides: list[list[cp_model.IntervalVar]] = [[], []]
    for unit, centre in zip(floor.units, centres, strict=True):
        turned = model.new_bool_var("")
        for stance, extent in ((~turned, unit.extent), (turned, unit.extent[::-1])):
            for axis, length in enumerate(extent):
                model.add_linear_constraint(
                    2 * centre[axis], length, 2 * (floor.side - 1) - length
                ).only_enforce_if(stance)
                reach = length + floor.clearance
                sides[axis].append(
                    model.new_optional_fixed_size_interval_var(
                        2 * centre[axis] - reach, 2 * reach, stance, ""
                    )
                )
    model.add_no_overlap_2d(*sides)


class Trace(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    def __init__(self) -> None:
        super().__init__()
        self.start = time.perf_counter()

    def note(self, kind: str, value: float) -> None:
        print(time.perf_counter() - self.start, kind, round(value), flush=True)

    def on_solution_callback(self) -> None:
        self.note("total", self.objective_value)


def main() -> None:
    model, solver, trace = build(read(Path(sys.argv[1]))), cp_model.CpSolver(), Trace()
    solver.parameters.max_time_in_seconds = float(sys.argv[2])
    solver.parameters.num_workers = WORKERS
    solver.best_bound_callback = lambda bound: trace.note("bound", bound)
    trace.start = time.perf_counter()
    solver.solve(model, trace)
    trace.note("bound", solver.best_objective_bound)


if __name__ == "__main__":
    main()
