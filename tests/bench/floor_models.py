"""The models in tests/floors as plain numbers, for the peers. It reads only the statements that those use."""

import re
from dataclasses import dataclass
from pathlib import Path

UNIT = re.compile(
    r"^unit (\w+)(?: footprint \((\d+), (\d+)\) turns)?(?:: (\d+) \* distance\(here, p_(\d+)_(\d+)\))?$",
    re.MULTILINE,
)
LINK = re.compile(r"^link (\w+) -- (\w+): (\d+) \* distance$", re.MULTILINE)


@dataclass(frozen=True)
class Unit:
    """It costs `pull` for each metre from `anchor`. With no footprint, `extent` is (0, 0)."""

    extent: tuple[int, int]
    pull: int
    anchor: tuple[int, int]


@dataclass(frozen=True)
class Floor:
    """A square grid of step 1. Every unit has a footprint that turns, or each position holds one unit."""

    side: int
    clearance: int
    units: list[Unit]
    links: list[tuple[int, int, int]]

    @property
    def has_footprints(self) -> bool:
        return self.units[0].extent != (0, 0)

    def numbers(self) -> str:
        """As tests/bench/anneal.rs reads it."""
        rows: list[tuple[int, ...]] = [(self.side, self.clearance, len(self.units))]
        rows += [(*unit.extent, unit.pull, *unit.anchor) for unit in self.units]
        return "\n".join(" ".join(map(str, row)) for row in [*rows, *self.links])


def read(path: Path) -> Floor:
    text = path.read_text()
    found = UNIT.findall(text)
    number = {row[0]: index for index, row in enumerate(found)}
    units = []
    for row in found:
        width, depth, pull, column, line = (int(value or 0) for value in row[1:])
        units.append(Unit((width, depth), pull, (column - 1, line - 1)))
    links = [(number[a], number[b], int(rate)) for a, b, rate in LINK.findall(text)]
    if [len(units), len(links)] != [text.count(f"\n{word} ") for word in ("unit", "link")]:
        raise SystemExit(f"{path} has a statement that the peers cannot be given")
    clearance = re.findall(r"^clearance (\d+)$", text, re.MULTILINE)
    return Floor(
        int(re.findall(r"grid p (\d+)", text)[0]), int(clearance[0]) if clearance else 0, units, links
    )
