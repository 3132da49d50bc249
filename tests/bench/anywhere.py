"""Models on floors: beside HiGHS, beside the same models on grids, and as their steps and sizes change."""

import json
import re
import statistics
import subprocess
import sys
from pathlib import Path

import floors
import weberc
from skid import Skid
from weberc import Run

SKID_HEADER = ["units", "weberc, seconds", "HiGHS, seconds", "HiGHS / weberc, least of three"]
SITE_HEADER = ["model", "on its grid", "on a floor", "floor / grid, totals"]
SIZE_HEADER = ["model", "result", "MB", "seconds over the first of its group"]


def skids(folder: Path, limit: int) -> list[list[str]]:
    rows = []
    for units in range(5, 9):
        own, peers = [], []
        for seed in range(3):
            model = folder / "skid.weber"
            model.write_text(Skid.drawn(units, seed).model())
            run = weberc.prove(model)
            command = [
                sys.executable,
                str(Path(__file__).with_name("skid.py")),
                *map(str, (units, seed, limit)),
            ]
            peer = json.loads(subprocess.check_output(command))
            excess = peer["total"] - run.result["total"]
            if excess < -0.02 or (peer["proved"] and excess > 0.02):
                raise SystemExit(
                    f"{units} units, seed {seed}: HiGHS has {peer}, and weberc {run.result['total']}"
                )
            own.append(run.seconds)
            peers.append(peer)
        times = ", ".join(f"{peer['seconds']:.2g}" if peer["proved"] else f"> {limit}" for peer in peers)
        ratio, peer = min(
            ((peer["seconds"] / seconds, peer) for peer, seconds in zip(peers, own, strict=True)),
            key=lambda entry: entry[0],
        )
        rows.append(
            [
                str(units),
                ", ".join(f"{seconds:.2g}" for seconds in own),
                times,
                f"{'' if peer['proved'] else '> '}{ratio:.0f}",
            ]
        )
    return rows


def on_a_floor(grid_model: str) -> str:
    """A `site-N` model with a floor for its grid and boundary, and points for its positions."""
    text = re.sub(r"p_(\d+)_(\d+)", lambda name: f"({int(name[1]) - 1}, {int(name[2]) - 1})", grid_model)
    return re.sub(r"(?m)^grid .*\n", "", text).replace("boundary", "floor yard")


def outcome(run: Run) -> str:
    total, bound = run.result["total"], run.result["lower_bound"]
    return f"{total}, " + (
        f"proved in {run.seconds:.2g} s" if total == bound else f"gap {1 - bound / total:.1%}"
    )


def sites(folder: Path, limit: int) -> list[list[str]]:
    rows = []
    for name in (name for name in floors.MODELS if name.startswith("site")):
        grid, floor = floors.FOLDER / f"{name}.weber", folder / "site.weber"
        floor.write_text(on_a_floor(grid.read_text()))
        runs = [weberc.run(model, "--time-limit", str(limit)) for model in (grid, floor)]
        rows.append([name, *map(outcome, runs), f"{runs[1].result['total'] / runs[0].result['total']:.3f}"])
    return rows


def sizes(folder: Path) -> list[list[str]]:
    skid, site = Skid.drawn(10, 0), (floors.FOLDER / "site-12.weber").read_text()
    groups: list[dict[str, tuple[str, float]]] = [
        {
            "10 units, step 0.01": (skid.model("0.01"), 60),
            "step 0.000001": (skid.model("0.000001"), 60),
            "step 0.01, ten times as wide and deep": (skid.model("0.01", 10), 60),
        },
        {
            "site-12 on its grid": (site, 60),
            "with a landmark off the spacing": (site + "position mark at (20.37, 17.81)\n", 60),
            "with a unit required there": (
                site + "position mark at (20.37, 17.81)\nrequire u11 at mark\n",
                60,
            ),
        },
        {"500 footprints, stopped at 1.5 s": (Skid.drawn(500, 0, 0.45).model(), 1.5)},
    ]
    rows = []
    for group in groups:
        first = None
        for name, (text, limit) in group.items():
            model = folder / "size.weber"
            model.write_text(text)
            runs = [weberc.run(model, "--time-limit", str(limit)) for _ in range(3)]
            median = statistics.median(run.seconds for run in runs)
            run = next(run for run in runs if run.seconds == median)
            first = first or run
            rows.append([name, outcome(run), f"{run.megabytes:.0f}", f"{run.seconds / first.seconds:.1f}"])
    return rows
