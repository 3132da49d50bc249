"""A seeded process skid with sizes to the centimetre, as a model and as the textbook integer programme."""

import itertools
import json
import random
import sys
import time
from dataclasses import dataclass

CLEARANCE = 1.0


@dataclass(frozen=True)
class Skid:
    site: tuple[float, float]
    sizes: list[tuple[float, float]]
    pulls: dict[int, tuple[int, float, float]]
    """For some units, a rate and the point at the battery limit that it is piped to."""
    links: list[tuple[int, int, int]]

    @staticmethod
    def drawn(units: int, seed: int, fill: float = 0.3) -> "Skid":
        draw = random.Random(1000 * units + seed)
        sizes = [(draw.randint(150, 900) / 100, draw.randint(150, 450) / 100) for _ in range(units)]
        area = sum((x + CLEARANCE) * (y + CLEARANCE) for x, y in sizes) / fill
        width, depth = round((area * 1.25) ** 0.5, 2), round((area / 1.25) ** 0.5, 2)
        pulls = {
            0: (draw.randint(20, 90), 0.0, round(draw.uniform(0, depth), 2)),
            units - 1: (draw.randint(20, 90), round(draw.uniform(0, width), 2), 0.0),
        }
        links = [(unit - 1, unit, draw.randint(10, 200)) for unit in range(1, units)]
        recycles = [unit for unit in range(3, units) if draw.random() < 0.5]
        links += [(unit - draw.randint(2, 3), unit, draw.randint(10, 200)) for unit in recycles]
        return Skid((width, depth), sizes, pulls, links)

    def model(self, step: str = "0.001", widening: int = 1) -> str:
        corner = f"({self.site[0]} * {widening}, {self.site[1]} * {widening})"
        lines = ["shape any", "distance manhattan", f"floor yard (0, 0) to {corner} step {step}"]
        for unit, size in enumerate(self.sizes):
            pull = self.pulls.get(unit)
            cost = f": {pull[0]} * distance(here, {pull[1:]})" if pull else ""
            lines.append(f"unit u{unit} footprint {size} turns{cost}")
        lines += [f"link u{a} -- u{b}: {rate} * distance" for a, b, rate in self.links]
        return "\n".join([*lines, f"clearance {CLEARANCE}", ""])


def solve_with_highs(skid: Skid, limit: float) -> dict[str, float | bool]:
    """Continuous centres, a binary for each turn, four for each pair (Papageorgiou and Rotstein, 1998)."""
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", limit)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.004)
    centres = [[solver.addVariable(0, side) for side in skid.site] for _ in skid.sizes]
    halves = []
    for centre, (x, y) in zip(centres, skid.sizes, strict=True):
        turned = solver.addBinary()
        halves.append([(y - x) / 2 * turned + x / 2, (x - y) / 2 * turned + y / 2])
        for axis, side in enumerate(skid.site):
            solver.addConstrs(centre[axis] - halves[-1][axis] >= 0, centre[axis] + halves[-1][axis] <= side)
    for a, b in itertools.combinations(range(len(centres)), 2):
        sides = []
        for axis, (low, high) in itertools.product(range(2), ((a, b), (b, a))):
            sides.append(solver.addBinary())
            gap = centres[high][axis] - centres[low][axis] - halves[a][axis] - halves[b][axis]
            solver.addConstr(gap + (skid.site[axis] + CLEARANCE) * (1 - sides[-1]) >= CLEARANCE)
        solver.addConstr(solver.qsum(sides) >= 1)
    pipes = [(rate, centres[a], centres[b]) for a, b, rate in skid.links]
    pipes += [(rate, centres[unit], [x, y]) for unit, (rate, x, y) in skid.pulls.items()]
    for (rate, start, end), axis in itertools.product(pipes, range(2)):
        length = solver.addVariable(0, obj=rate)
        solver.addConstrs(length >= start[axis] - end[axis], length >= end[axis] - start[axis])
    begun = time.perf_counter()
    solver.run()
    return {
        "seconds": time.perf_counter() - begun,
        "proved": solver.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "total": solver.getObjectiveValue(),
    }


if __name__ == "__main__":
    print(json.dumps(solve_with_highs(Skid.drawn(int(sys.argv[1]), int(sys.argv[2])), float(sys.argv[3]))))
