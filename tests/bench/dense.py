"""Dense models: margins between values, warehouse location and quadratic assignment."""

import math
import os
import random
import subprocess
import sys
from pathlib import Path

import weberc
from race import Cell, Entry, advantage, prove_by_peer

PUBLIC = Path(os.environ.get("WEBERC_PUBLIC_DATA", ""))
TOULBAR2 = ["toulbar2", "toulbar2 VAC"]
NETWORK_HEADER = ["model", "weberc", *TOULBAR2, "best peer / weberc"]
NETWORK_LIMIT = 30
FLOW_HEADER = [
    "model",
    "weberc, above the best known",
    "its bound",
    "Gilmore-Lawler",
    "SciPy, above the best known",
    "toulbar2",
]
MOST_PROVED_UNITS = 20


def warehouses(seed: int, is_geometric: bool, path: Path, count: int = 50) -> Path:
    """As many stores as sites. A site is open or not, and each store takes an open one."""
    draw = random.Random(seed)
    if is_geometric:
        sites, stores = ([(draw.random(), draw.random()) for _ in range(count)] for _ in range(2))
        demands = [draw.randint(50, 1500) for _ in stores]
        opening = [75_000] * count
        supply = [
            [int(demand * (50 + 400 * math.dist(store, site))) for site in sites]
            for store, demand in zip(stores, demands, strict=True)
        ]
    else:
        opening, *supply = ([draw.randint(1000, 2000) for _ in range(count)] for _ in range(count + 1))
    top = 1 + sum(opening) + sum(map(max, supply))
    lines = [
        f"warehouses {2 * count} {count} {count * (count + 2)} {top}",
        "2 " * count + f"{count} " * count,
    ]
    lines += [f"1 {site} 0 1\n1 {cost}" for site, cost in enumerate(opening)]
    for store, costs in enumerate(supply, start=count):
        lines += [f"2 {store} {site} 0 1\n{site} 0 {top}" for site in range(count)]
        lines += [f"1 {store} 0 {count}", *(f"{site} {cost}" for site, cost in enumerate(costs))]
    path.write_text("\n".join(lines) + "\n")
    return path


def networks(folder: Path) -> list[list[str]]:
    families = {name: [PUBLIC / f"wcsp/{name}.wcsp"] for name in ("CELAR7-SUB0", "CELAR6-SUB1")}
    for kind, is_geometric in (("by distance", True), ("random", False)):
        files = [warehouses(seed, is_geometric, folder / f"{kind}-{seed}.wcsp") for seed in range(1, 11)]
        families[f"50 warehouses, costs {kind}"] = files
    rows = []
    for family, files in families.items():
        runs = [weberc.prove(file) for file in files]
        cell: Cell = {"weberc": Entry([run.seconds for run in runs])}
        for name in TOULBAR2:
            cell[name] = entry = Entry()
            for file, run in zip(files, runs, strict=True):
                seconds = prove_by_peer(name, file, NETWORK_LIMIT, run.result["total"])
                if seconds is None:
                    entry.unproved = f"> {NETWORK_LIMIT}"
                    break
                entry.seconds.append(seconds)
        rows.append([family, *map(str, cell.values()), advantage(cell, NETWORK_LIMIT)])
        print(*rows[-1], sep=" | ", flush=True)
    return rows


def without_capacities(file: Path, target: Path) -> Path:
    """A QAPLIB file as a .wcsp file, to which toulbar2 adds its all-different constraint."""
    size, *cells = map(int, file.read_text().split())
    flows, distances = ([cells[(first + row) * size :][:size] for row in range(size)] for first in (0, size))
    pairs = [(a, b) for a in range(size) for b in range(a + 1, size) if flows[a][b] or flows[b][a]]
    lines = [f"qap {size} {size} {len(pairs)} {10**12}", f"{size} " * size]
    for a, b in pairs:
        lines.append(f"2 {a} {b} 0 {size * size}")
        for p in range(size):
            lines += [
                f"{p} {q} {flows[a][b] * distances[p][q] + flows[b][a] * distances[q][p]}"
                for q in range(size)
            ]
    target.write_text("\n".join(lines) + "\n")
    return target


def flows(folder: Path, limit: int) -> list[list[str]]:
    rows = []
    for line in (PUBLIC / "hard.tsv").read_text().splitlines()[1:]:
        name, known, _ = line.split("\t")
        if not name.endswith(".dat"):
            continue
        file, best = PUBLIC / name, int(known)
        is_small = int(file.read_text().split()[0]) <= MOST_PROVED_UNITS
        run = weberc.prove(file) if is_small else weberc.run(file, "--time-limit", str(limit))
        total, bound = run.result["total"], run.result["lower_bound"]
        command = [sys.executable, str(Path(__file__).with_name("flow_peer.py")), str(file), str(limit)]
        classic_bound, peer_total = map(int, subprocess.check_output(command, text=True).split())
        if bound > best:
            raise SystemExit(f"{name}: the bound {bound} is above a known total")
        peer_proof = "not run"
        if is_small:
            table = without_capacities(file, folder / "qap.wcsp")
            seconds = prove_by_peer("toulbar2", table, limit, total, all_different=True)
            peer_proof = f"> {limit}" if seconds is None else f"proved in {seconds:.2g} s"
        own_bound = f"proved in {run.seconds:.2g} s" if bound == total else f"{bound / best:.1%}"
        above = [f"{found / best - 1:.2%}" for found in (total, peer_total)]
        rows.append([file.stem, above[0], own_bound, f"{classic_bound / best:.1%}", above[1], peer_proof])
        print(*rows[-1], sep=" | ", flush=True)
    return rows
