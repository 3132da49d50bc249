"""Real floors: the layout and the bound of weberc, CP-SAT and a plain annealer in the same time."""

import json
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import floor_models
import weberc
from weberc import BINARY, ROOT

FOLDER = ROOT / "tests/floors"
MODELS = [*(f"site-{n}" for n in (6, 8, 10, 12, 20, 30, 57)), *(f"crowded-{n}" for n in (100, 300, 1000))]
HEADER = ["model", "weberc", "its bound", "gap", "annealer", "CP-SAT", "its bound", "best peer / weberc"]

Steps = list[tuple[float, int]]
"""Seconds, and the value from then on."""


@dataclass
class Trace:
    totals: Steps = field(default_factory=list)
    bounds: Steps = field(default_factory=list)

    @property
    def total(self) -> int | None:
        return min((total for _, total in self.totals), default=None)

    @property
    def bound(self) -> int:
        return max((bound for _, bound in self.bounds), default=0)

    def bound_text(self) -> str:
        if self.bound != self.total:
            return str(self.bound)
        return f"proved in {next(when for when, bound in self.bounds if bound == self.total):.2g} s"


Race = dict[str, Trace]


def run_weberc(model: Path, limit: int) -> Trace:
    command = [
        str(BINARY),
        str(model),
        "--time-limit",
        str(limit),
        "--progress",
        "always",
        "--format",
        "json",
    ]
    start = time.perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds, result, trace = time.perf_counter() - start, json.loads(ended.stdout), Trace()
    for word, steps, last in (("best", trace.totals, "total"), ("bound", trace.bounds, "lower_bound")):
        steps += [
            (float(when), int(value))
            for when, value in re.findall(rf"([\d.]+) s: .*{word} (\d+)", ended.stderr)
        ]
        steps.append((seconds, result[last]))
    return trace


def run_peer(command: list[str], given: str = "") -> Trace:
    trace = Trace()
    for line in subprocess.check_output(command, input=given, text=True, cwd=ROOT).splitlines():
        when, kind, value = line.split()
        (trace.totals if kind == "total" else trace.bounds).append((float(when), int(value)))
    return trace


def race(name: str, limit: int) -> Race:
    model = FOLDER / f"{name}.weber"
    annealer = ["cargo", "bench", "--quiet", "--bench", "anneal", "--", str(limit)]
    traces = {
        "weberc": run_weberc(model, limit),
        "annealer": run_peer(annealer, floor_models.read(model).numbers()),
        "CP-SAT": run_peer(
            [sys.executable, str(Path(__file__).with_name("floor_cp_sat.py")), str(model), str(limit)]
        ),
    }
    least = min(trace.total for trace in traces.values() if trace.total is not None)
    if any(trace.bound > least for trace in traces.values()):
        raise SystemExit(f"{name}: a bound is above a layout of {least}")
    print(*row(name, traces), sep=" | ", flush=True)
    return traces


def row(name: str, traces: Race) -> list[str]:
    own, annealer, cp_sat = traces.values()
    assert own.total
    peers = [trace.total for trace in (annealer, cp_sat) if trace.total]
    ratio = min(peers) / own.total if peers else None
    verdict = "" if ratio is None else f"{ratio:.3f}" if ratio >= 1 else f"**{ratio:.3f}, a loss**"
    totals = [str(trace.total or "none") for trace in (own, annealer, cp_sat)]
    gap = f"{1 - own.bound / own.total:.1%}"
    return [name, totals[0], own.bound_text(), gap, *totals[1:], cp_sat.bound_text(), verdict]


def open_floors(folder: Path) -> list[list[str]]:
    """The same line of units on ever more positions, with what pulls on them spread over the whole floor."""
    text, rows, first = (FOLDER / "open-100.weber").read_text(), [], None
    for factor in (1, 3, 5):
        side, model = 100 * factor, folder / "open.weber"
        parts = re.split(r"(?<=_)(\d+)", text.replace("100 x 100", f"{side} x {side}"))
        model.write_text(
            "".join(str(int(part) * factor) if index % 2 else part for index, part in enumerate(parts))
        )
        run = sorted((weberc.run(model) for _ in range(3)), key=lambda run: run.seconds)[1]
        first = first or run
        ratios = f"{factor**2}, {run.seconds / first.seconds:.1f}, {run.megabytes / first.megabytes:.1f}"
        rows.append(
            [f"{side} x {side}", run.result["status"], f"{run.seconds:.2f}", f"{run.megabytes:.0f}", ratios]
        )
    return rows
