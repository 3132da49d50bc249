"""This build beside another, on a few models of each family that some method is there for."""

import random
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dense
import floors
import weberc
from weberc import Recipe, Run

HEADER = ["family", "measure", "the other build", "this build", "this / the other"]
STOPPED = ("site, stopped", "crowded", "QAPLIB, stopped")


def line(
    draw: random.Random, units: int, place: Callable[[], str], footprints: bool = False
) -> Iterator[str]:
    """A line with recycles, in which every third unit is pulled to some place."""
    for unit in range(units):
        size = f" footprint ({draw.randint(2, 8)}, {draw.randint(2, 6)}) turns" if footprints else ""
        pull = f": {draw.randint(3, 30)} * distance(here, {place()})" if unit % 3 == 0 else ""
        yield f"unit u{unit}{size}{pull}"
    for unit in range(1, units):
        yield f"link u{unit - 1} -- u{unit}: {draw.randint(1, 20)} * distance"
        if unit > 3 and draw.random() < 0.35:
            yield f"link u{unit - draw.randint(2, 4)} -- u{unit}: {draw.randint(1, 10)} * distance"


def on_a_grid(seed: int, metric: str, side: int) -> list[str]:
    draw = random.Random(seed)
    units = line(draw, 30, lambda: f"p_{draw.randint(1, side)}_{draw.randint(1, side)}")
    return [f"distance {metric}", f"grid p {side} x {side} step (1, 1)", *units]


def scattered(seed: int) -> list[str]:
    draw = random.Random(seed)
    places = [
        f"position q{at} at ({draw.randint(0, 400) / 10}, {draw.randint(0, 300) / 10})" for at in range(24)
    ]
    return ["distance manhattan", *places, *line(draw, 11, lambda: f"q{draw.randrange(24)}", footprints=True)]


def few_on_a_large_grid(seed: int) -> list[str]:
    draw = random.Random(seed)
    units = line(draw, 6, lambda: f"p_{draw.randint(1, 80)}_{draw.randint(1, 80)}")
    return [
        "distance manhattan",
        "grid p 80 x 80 step (1, 1) capacity 1",
        *units,
        "link u5 -- u1: 7 * distance",
    ]


def models(folder: Path) -> dict[str, list[Path]]:
    names = (folder / f"model-{number}.weber" for number in range(1000))

    def generated(seeds: int, *recipes: Recipe) -> list[Path]:
        return [recipe.write(seed + 1, next(names)) for recipe in recipes for seed in range(seeds)]

    def written(make: Callable[[int], list[str]]) -> list[Path]:
        paths = [next(names) for _ in range(10)]
        for seed, path in enumerate(paths):
            path.write_text("\n".join(["shape any", *make(seed), ""]))
        return paths

    def given(pattern: str, *parts: object, root: Path = floors.FOLDER) -> list[Path]:
        return [root / pattern.format(part) for part in parts]

    stores = [dense.warehouses(seed, seed % 2 == 0, folder / f"stores-{seed}.wcsp") for seed in range(10)]
    return {
        "uniform, small": generated(5, *(Recipe("uniform", 20, 20, n) for n in range(1, 6))),
        "uniform, large": generated(
            2, *(Recipe("uniform", v, v, n) for v, n in ((100, 3), (100, 4), (40, 5)))
        ),
        "plant": generated(
            3, *(Recipe("plant", 100, 100, n) for n in range(2, 6)), Recipe("plant", 60, 60, 8)
        ),
        "plant, capacity 1": generated(15, Recipe("plant", 30, 36, 2, 1), Recipe("plant", 40, 49, 2, 1)),
        "dense plant, capacity 1": generated(2, Recipe("plant", 24, 25, 4, 1), Recipe("plant", 30, 32, 4, 1)),
        "capacity 3": generated(5, Recipe("plant", 60, 60, 2, 3), Recipe("uniform", 30, 30, 2, 3)),
        "CELAR": given("wcsp/CELAR{}.wcsp", "7-SUB0", "6-SUB1", root=dense.PUBLIC),
        "warehouses": stores,
        "QAPLIB": given("qaplib/{}.dat", "had16", "nug17", "tai15a", root=dense.PUBLIC),
        "QAPLIB, stopped": given("qaplib/{}.dat", "bur26a", "kra30a", "tai50a", "sko100a", root=dense.PUBLIC),
        "open": given("open-{}.weber", 100),
        "rings on a grid": written(lambda seed: on_a_grid(seed, "manhattan", 100)),
        "Euclidean rings": written(lambda seed: on_a_grid(seed, "euclidean", 60)),
        "few units, capacity 1": written(few_on_a_large_grid),
        "crowded": given("crowded-{}.weber", 100, 300, 1000),
        "site": given("site-{}.weber", 6, 8, 10, 12),
        "site, stopped": given("site-{}.weber", 20, 30, 57),
        "scattered footprints": written(scattered),
    }


def rows(other: Path, folder: Path, limit: int) -> Iterator[list[str]]:
    """The builds run side by side on a thread each, so that a busy machine slows them alike."""

    def both(model: Path) -> list[Run]:
        def run(binary: Path) -> Run:
            return weberc.run(
                model, "--threads", "1", "--memory", "4G", "--time-limit", str(limit), binary=binary
            )

        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(run, [other, weberc.BINARY]))
        if max(run.result["lower_bound"] for run in runs) > min(run.result["total"] for run in runs):
            raise SystemExit(f"{model}: one build's bound is above the other's total")
        return runs

    def gap(run: Run) -> float:
        return float(100 * (1 - run.result["lower_bound"] / run.result["total"]))

    for family, files in models(folder).items():
        measure = gap if family in STOPPED else lambda run: run.seconds
        old, new = (sum(map(measure, runs)) / len(files) for runs in zip(*map(both, files), strict=True))
        yield [
            family,
            "gap, %" if family in STOPPED else "seconds",
            f"{old:.3g}",
            f"{new:.3g}",
            f"{new / old:.2f}",
        ]
