"""weberc and its peers on the same seeded instances."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import mean

import weberc
from peers import PEERS
from weberc import Recipe

INSTANCES = 30
CELL_SECONDS = 20
"""weberc starts no further instance of a cell after this long."""
PEER_SECONDS = 5
"""A peer starts no further instance of a cell after this long, loading included."""
MOST_MIP_VARIABLES = 500_000
SOLVERS = ["weberc", *PEERS]


@dataclass
class Entry:
    """One solver's runs in one cell."""

    seconds: list[float] = field(default_factory=list)
    unproved: str = ""

    def __str__(self) -> str:
        if not self.seconds:
            return self.unproved or "not run"
        count = "" if len(self.seconds) == INSTANCES else f" ({len(self.seconds)})"
        return f"{mean(self.seconds):.3g}{count}" + (f", then {self.unproved}" if self.unproved else "")


Cell = dict[str, Entry]


def run_weberc(recipe: Recipe, model: Path) -> tuple[Entry, list[int]]:
    entry, totals = Entry(), list[int]()
    while len(totals) < INSTANCES and sum(entry.seconds) < CELL_SECONDS:
        run = weberc.prove(recipe.write(len(totals) + 1, model))
        entry.seconds.append(run.seconds)
        totals.append(run.result["total"])
    return entry, totals


def prove_by_peer(name: str, file: Path, limit: int, total: int, all_different: bool = False) -> float | None:
    """The seconds to a proof, if there is one in time. It must be of weberc's `total`."""
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), name, str(file), str(limit)]
    options = ["one-a-position"] if all_different else []
    try:
        ended = subprocess.run(
            command + options, capture_output=True, text=True, timeout=limit + 15, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    if "proved [" not in ended.stdout:
        return None
    seconds, proved = json.loads(ended.stdout.rpartition("proved ")[2])
    if proved != total:
        raise SystemExit(f"{file}: weberc proves {total}, but {name} proves {proved}")
    return float(seconds)


def run_peer(name: str, recipe: Recipe, totals: list[int], limit: int, model: Path) -> Entry:
    entry, start = Entry(), time.perf_counter()
    for seed, expected in enumerate(totals, start=1):
        # Only the .lp file carries the capacities; the others get an all-different constraint.
        source = (recipe if name == "HiGHS" else replace(recipe, capacity=None)).write(seed, model)
        file = weberc.convert(source, ".lp" if name == "HiGHS" else ".wcsp")
        seconds = prove_by_peer(name, file, limit, expected, bool(recipe.capacity))
        if seconds is None:
            entry.unproved = f"> {limit}"
            break
        entry.seconds.append(seconds)
        if time.perf_counter() - start > PEER_SECONDS:
            break
    return entry


def race(recipe: Recipe, limit: int, folder: Path, smaller: Cell | None = None) -> Cell:
    """Leave out a peer that proved nothing in the `smaller` cell."""
    model = folder / "model.weber"
    own, totals = run_weberc(recipe, model)
    cell = {"weberc": own}
    for name in PEERS:
        too_large = (
            "toulbar2" not in name and recipe.units * recipe.n * recipe.positions**2 > MOST_MIP_VARIABLES
        )
        skipped = too_large or (smaller is not None and not smaller[name].seconds)
        cell[name] = Entry() if skipped else run_peer(name, recipe, totals, limit, model)
    print(recipe, *cell.values(), sep=" | ", flush=True)
    return cell


def advantage(cell: Cell, limit: int) -> str:
    """The best peer's time over weberc's on the same instances, and their number. No proof is the limit."""
    ratios = []
    for name, entry in cell.items():
        seconds = entry.seconds + [limit] * bool(entry.unproved)
        if name != "weberc" and seconds:
            own = sum(cell["weberc"].seconds[: len(seconds)])
            ratios.append((sum(seconds) / own, bool(entry.unproved), len(seconds)))
    if not ratios:
        return ""
    ratio, at_least, count = min(ratios)
    text = f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.2g}"
    verdict = f"> {text}" if at_least else text if ratio >= 1 else f"**{text}, a loss**"
    return f"{verdict} ({count})"
