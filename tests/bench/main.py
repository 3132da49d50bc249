"""Measure, and write each table between its markers in docs/performance.md."""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import anywhere
import dense
import families
import floors
import limits
import published
import scaling
from race import SOLVERS, Cell, advantage, race
from weberc import ROOT, Recipe

PAGE = ROOT / "docs/performance.md"
SECTIONS = [
    "skids",
    "sites",
    "sizes",
    "jobs",
    "published",
    "limits",
    "kernel",
    "scaling",
    "open",
    "largest",
    "networks",
    "flows",
    "paper",
    "plant",
    "floors",
]
PLANTS = [
    *(Recipe("plant", 100, 100, n) for n in (2, 3, 4, 5)),
    Recipe("plant", 60, 60, 8),
    Recipe("plant", 30, 36, 2, capacity=1),
    Recipe("plant", 40, 49, 2, capacity=1),
]


def publish(section: str, text: str) -> None:
    start, end = f"<!-- {section} -->", f"<!-- end of {section} -->"
    PAGE.write_text(
        re.sub(
            f"{start}.*{end}", lambda _: f"{start}\n{text.strip()}\n{end}", PAGE.read_text(), flags=re.DOTALL
        )
    )


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def race_table(cells: dict[str, Cell], limit: int) -> str:
    rows = [[name, *map(str, cell.values()), advantage(cell, limit)] for name, cell in cells.items()]
    return table(["model", *SOLVERS, "best peer / weberc"], rows)


def paper(limit: int, folder: Path) -> str:
    # Imported late, since a child process starts with its parent's size as its peak memory.
    import chart

    cells: dict[tuple[int, int], Cell] = {}
    for n in range(1, 6):
        smaller = None
        for size in (5, 10, 20, 40, 100):
            smaller = cells[n, size] = race(Recipe("uniform", size, size, n), limit, folder, smaller)
    chart.draw(cells, limit, ROOT / "docs/performance.svg")
    return race_table({f"n = {n}, J = V = {size}": cell for (n, size), cell in cells.items()}, limit)


def plant(limit: int, folder: Path) -> str:
    def name(recipe: Recipe) -> str:
        return f"{recipe.units} on {recipe.positions}, n = {recipe.n}" + (
            ", capacity 1" if recipe.capacity else ""
        )

    return race_table({name(recipe): race(recipe, limit, folder) for recipe in PLANTS}, limit)


def real_floors(limit: int, _: Path) -> str:
    import chart

    races = {name: floors.race(name, limit) for name in floors.MODELS}
    chart.draw_floors(races, limit, ROOT / "docs/floors.svg")
    return table(floors.HEADER, [floors.row(name, traces) for name, traces in races.items()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--limit", type=int, default=10, help="each peer's seconds for one instance")
    parser.add_argument(
        "--against", type=Path, help="only compare with this build of weberc, family by family"
    )
    arguments = parser.parse_args()
    sections = arguments.sections or SECTIONS
    with tempfile.TemporaryDirectory() as folder:
        if arguments.against:
            print(
                table(families.HEADER, list(families.rows(arguments.against, Path(folder), arguments.limit)))
            )
            return
        if "skids" in sections:
            publish("skids", table(anywhere.SKID_HEADER, anywhere.skids(Path(folder), 6 * arguments.limit)))
        if "sites" in sections:
            publish("sites", table(anywhere.SITE_HEADER, anywhere.sites(Path(folder), arguments.limit)))
        if "sizes" in sections:
            publish("sizes", table(anywhere.SIZE_HEADER, anywhere.sizes(Path(folder))))
        if "jobs" in sections:
            publish("jobs", table(published.JOB_HEADER, published.jobs(Path(folder), arguments.limit)))
        if "published" in sections:
            publish("published", table(published.HEADER, published.problems(Path(folder), arguments.limit)))
        if "limits" in sections:
            publish("limits", table(limits.HEADER, list(limits.rows(Path(folder)))))
        if "kernel" in sections or "scaling" in sections:
            kernel = subprocess.check_output(
                ["cargo", "bench", "--quiet", "--bench", "kernel"], cwd=ROOT, text=True
            )
            publish("kernel", kernel)
        if "scaling" in sections:
            peak = float(kernel.split("| u32 | ")[1].split()[0]) * 1e9
            publish("scaling", table(["measure", "result"], scaling.rows(Path(folder), peak)))
        if "open" in sections:
            header = ["grid", "status", "seconds", "MB", "positions, time and memory over the first"]
            publish("open", table(header, floors.open_floors(Path(folder))))
        if "largest" in sections:
            header = ["model", "seconds to a proof", "MB", "`--method chain`", "stopped: total", "bound"]
            publish("largest", table(header, scaling.largest_cells(Path(folder), arguments.limit)))
        if "networks" in sections:
            publish("networks", table(dense.NETWORK_HEADER, dense.networks(Path(folder))))
        if "flows" in sections:
            publish("flows", table(dense.FLOW_HEADER, dense.flows(Path(folder), arguments.limit)))
        for section, measure in (("paper", paper), ("plant", plant), ("floors", real_floors)):
            if section in sections:
                publish(section, measure(arguments.limit, Path(folder)))


if __name__ == "__main__":
    main()
