"""How far large models of odd shapes go past their limits of time and memory."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from weberc import BINARY

HEADER = ["model", "`--memory`", "seconds late", "MB over", "layout", "bound"]
SECONDS = 4
MEGABYTES = (100, 4000)

Lines = Iterator[str]


def numbered(count: int, parts: str, cost: Callable[[int], str] = lambda _: "0") -> Lines:
    for unit in range(count):
        yield f"unit u{unit} {parts} with {{ k: {unit} }}: {cost(unit)}"


def pulled(side: int) -> Callable[[int], str]:
    return lambda unit: f"abs(here.x - {unit * 137 % side}) + abs(here.y - {unit * 211 % side})"


def all_apart() -> Lines:
    yield from ("distance manhattan", "grid plot 60 x 60 step (1, 1)")
    yield from numbered(600, "", pulled(60))
    yield "require each a -- b: distance >= 2"


def all_repelling() -> Lines:
    yield from ("distance manhattan", "grid plot 10 x 10 step (1, 1)")
    yield from numbered(1000, "")
    yield "link each a -- b where a.k > b.k: (a.k - b.k) * max(0, 5 - distance)"


def all_linked_twice() -> Lines:
    yield from ("distance manhattan", "grid plot 40 x 40 step (1, 1)")
    yield from numbered(300, "", pulled(40))
    yield "link each a -- b where a.k > b.k: (a.k - b.k) * distance"
    yield "require each a -- b: distance >= 2"


def ring() -> Lines:
    yield from ("precision 2", "distance euclidean", "grid plot 500 x 500 step (1, 1)")
    yield from numbered(12, "", pulled(500))
    yield from (f"link u{unit} -- u{(unit + 1) % 12}: 2 * distance" for unit in range(12))


def star() -> Lines:
    yield from ("distance manhattan", "grid plot 8 x 8 step (1, 1) capacity 800")
    yield from numbered(50_000, "", pulled(8))
    yield "link each a -- b where a.k == 0: distance"


def triangles() -> Lines:
    yield from ("distance euclidean", "grid plot 30 x 30 step (1, 1)")
    yield from numbered(6000, "", pulled(30))
    yield from (f"link u{unit} -- u{unit // 3 * 3 + (unit + 1) % 3}: 2 * distance" for unit in range(6000))


def by_a_rack() -> Lines:
    yield "grid plot 101 x 71 step (1, 1)"
    yield from numbered(6, "footprint (4, 2) turns")
    for cost in ("abs(to.x - from.x)", "abs(from.y - 29)", "abs(to.y - 29)"):
        yield f"link u0 -- u1 -- u2 -- u3 -- u4 -- u5: 3 * {cost}"


def footprints(site: str, count: int, link: str) -> Lines:
    yield from ("distance manhattan", site, "clearance 1")
    yield from numbered(count, "footprint (4, 2) turns")
    yield f"link each a -- b where {link}: 2 * distance"


def among_posts() -> Lines:
    yield from footprints("floor yard (0, 0) to (400, 400) step 0.5", 1000, "a.k + 1 == b.k")
    for post in range(1521):
        x, y = 10 + post // 39 * 10, 10 + post % 39 * 10
        yield f"obstacle post{post} ({x}, {y}) to ({x + 1}, {y + 1})"


MODELS: dict[str, Callable[[], Lines]] = {
    "600 units all kept apart, on 3,600 positions": all_apart,
    "1,000 units that all repel each other": all_repelling,
    "300 units, each two linked and kept apart": all_linked_twice,
    "A ring of 12 on 250,000 positions": ring,
    "A star of 50,000, with capacities": star,
    "2,000 separate triangles": triangles,
    "Three links a pair, on 7,171 positions": by_a_rack,
    "2,000 footprints on a floor": lambda: footprints(
        "floor yard (0, 0) to (300, 300)", 2000, "a.k + 1 == b.k"
    ),
    "300 footprints, all linked": lambda: footprints("floor yard (0, 0) to (99, 99)", 300, "a.k < b.k"),
    "600 footprints on 90,000 positions": lambda: footprints(
        "grid plot 300 x 300 step (1, 1)", 600, "a.k + 1 == b.k"
    ),
    "1,000 footprints among 1,521 obstacles": among_posts,
}


def row(name: str, model: Path, megabytes: int) -> list[str]:
    limits = ["--time-limit", str(SECONDS), "--memory", f"{megabytes}M"]
    command = [str(BINARY), str(model), *limits, "--format", "json"]
    # A child starts with its parent's size as its peak, so a large result stays out of this process.
    result = model.with_suffix(".json")
    start = time.perf_counter()
    with (
        result.open("w") as file,
        subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL) as process,
    ):
        peak = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    late = time.perf_counter() - start - SECONDS
    with result.open() as file:
        top = (line.rstrip(",\n") for line in file if line.startswith(('  "total"', '  "lower_bound"')))
        found = json.loads("{" + ",".join(top) + "}")
    total, bound = found.get("total"), found.get("lower_bound")
    share = f"{bound / total:.0%}" if total and bound is not None else ""
    over = peak - megabytes
    return [
        name,
        f"{megabytes}M",
        f"{late:.1f}" if late > 0 else "",
        f"{over:.0f}" if over > 0 else "",
        "none" if total is None else "found",
        share,
    ]


def rows(folder: Path) -> Iterator[list[str]]:
    model = folder / "odd.weber"
    for name, lines in MODELS.items():
        model.write_text("\n".join(["shape any", *lines(), ""]))
        yield from (row(name, model, megabytes) for megabytes in MEGABYTES)
