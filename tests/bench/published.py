"""The field's published layout problems, and two jobs of real size, each under three orders of its names."""

import csv
import itertools
import json
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path
from typing import Any

import weberc
from dense import PUBLIC

HEADER = ["problem", "best known", "weberc, worst and best", "above it", "reached after, s", "gap"]
JOB_HEADER = ["job", "annealer, 60 s", "weberc, worst and best", "over that", "gap", "one thread over two"]
JOBS = {"revamp": 296428.0, "shop": 94687.5}
ORDERS = 3


def renamed(source: Path, units: str, order: int, folder: Path) -> Path:
    """A copy in which the units of a sheet have each other's names. Order 0 is the original."""
    names = [row[0] for row in csv.reader((source / units).open())][1:]
    others = random.Random(order).sample(names, len(names)) if order else names
    swap = dict(zip(names, others, strict=True))
    target = folder / f"{source.name}-{order}"
    target.mkdir(exist_ok=True)
    for file in [source / "model.weber", *source.glob("*.csv")]:
        text = re.sub(r"[\w-]+", lambda word: swap.get(word[0], word[0]), file.read_text())
        (target / file.name).write_text(text)
    return target / "model.weber"


def watched(model: Path, limit: int, target: float) -> tuple[dict[str, Any], float | None]:
    """The result, and when the total was first seen at the target. Progress is told once a second."""
    flags = ["--time-limit", str(limit), "--format", "json", "--progress", "always"]
    run = subprocess.run([weberc.BINARY, model, *flags], capture_output=True, text=True, check=False)
    result = json.loads(run.stdout)
    seen = [(float(at), float(total)) for at, total in re.findall(r"([\d.]+) s: best ([\d.]+)", run.stderr)]
    last = seen[-1][0] + 1 if seen else 1
    return result, next((at for at, total in [*seen, (last, result["total"])] if total <= target), None)


def check(model: Path, result: dict[str, Any]) -> None:
    """Prices a layout of footprints again from the sheets alone, and fails if it differs or breaks a rule."""
    text, sheets = model.read_text(), model.parent
    floors = [
        list(map(Fraction, floor)) for floor in re.findall(r"\((\d+), (\d+)\) to \((\d+), (\d+)\)", text)
    ]
    if not floors:
        return
    sizes = {
        row[0]: list(map(Fraction, row[1:])) for row in [*csv.reader((sheets / "machines.csv").open())][1:]
    }
    centres, boxes = {}, []
    for unit in result["units"]:
        x, y = centres[unit["name"]] = Fraction(str(unit["x"])), Fraction(str(unit["y"]))
        wide, deep = sizes[unit["name"]][:: -1 if unit.get("rotation", 0) % 180 else 1]
        boxes.append((x - wide / 2, y - deep / 2, x + wide / 2, y + deep / 2))
    inside = all(
        any(f[0] <= b[0] and f[1] <= b[1] and b[2] <= f[2] and b[3] <= f[3] for f in floors) for b in boxes
    )
    overlap = any(
        a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
        for a, b in itertools.combinations(boxes, 2)
    )
    header, *rows = csv.reader((sheets / "flows.csv").open())
    axes = (0, 1) if "cell * distance" in text else (0,)
    total = sum(
        Fraction(flow) * abs(centres[row[0]][axis] - centres[other][axis])
        for row in rows
        for other, flow in zip(header[1:], row[1:], strict=True)
        for axis in axes
        if flow
    )
    if overlap or not inside or abs(total - Fraction(str(result["total"]))) > Fraction(1, 200):
        raise SystemExit(f"{model}: the layout is not allowed, or costs {float(total)}")


def span(results: list[dict[str, Any]]) -> str:
    totals = sorted((result["total"] for result in results), reverse=True)
    return ", ".join(f"{total:.10g}" for total in dict.fromkeys([totals[0], totals[-1]]))


def gap(results: list[dict[str, Any]]) -> str:
    widest = max(1 - result["lower_bound"] / result["total"] for result in results)
    return "proved" if all(result["status"] == "optimal" for result in results) else f"{widest:.0%}"


def problems(folder: Path, limit: int) -> list[list[str]]:
    rows = []
    for name, best, _ in [*csv.reader((PUBLIC / "layouts/best.tsv").open(), delimiter="\t")][1:]:
        results, times = [], []
        for order in range(ORDERS):
            model = renamed(PUBLIC / "layouts" / name, "machines.csv", order, folder)
            result, reached = watched(model, limit, float(best))
            check(model, result)
            results.append(result)
            times.append("-" if reached is None else f"{max(reached, 1):.0f}")
        worst = max(result["total"] for result in results)
        rows.append(
            [name, best, span(results), f"{worst / float(best) - 1:.2%}", ", ".join(times), gap(results)]
        )
    return rows


def jobs(folder: Path, limit: int) -> list[list[str]]:
    rows = []
    for (name, annealed), units in zip(JOBS.items(), ("equipment.csv", "machines.csv"), strict=True):
        models = [renamed(weberc.ROOT / "tests/jobs" / name, units, order, folder) for order in range(ORDERS)]
        two, one = (
            [weberc.run(model, "--time-limit", str(limit), "--threads", threads).result for model in models]
            for threads in ("2", "1")
        )
        worst = max(result["total"] for result in two)
        slower = max(alone["total"] / both["total"] for alone, both in zip(one, two, strict=True))
        rows.append(
            [name, f"{annealed:.10g}", span(two), f"{worst / annealed:.3f}", gap(two), f"{slower:.3f}"]
        )
    return rows
