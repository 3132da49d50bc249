"""Results, read from the command's JSON."""

from __future__ import annotations

import json
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from . import _native
from ._arguments import FilePath, Source, counted, file_path
from ._kept import Kept

if TYPE_CHECKING:
    from ._model import Model

Record: TypeAlias = dict[str, Any]

# The fields whose numbers count something. All others are amounts, and are Decimals even when they are whole.
COUNTS = frozenset({"rotation", "rotations", "line"})


def exact(value: Any, counts: frozenset[str] = COUNTS) -> Any:  # noqa: ANN401
    if isinstance(value, dict):
        return {key: item if key in counts else exact(item, counts) for key, item in value.items()}
    if isinstance(value, list):
        return [exact(item, counts) for item in value]
    return Decimal(value) if type(value) is int else value


class Progress(NamedTuple):
    """How a running solve is going. Each figure is None until there is one."""

    total: Decimal | None
    """Of the best layout so far."""
    lower_bound: Decimal | None
    """No layout costs less."""


class _Document:
    def __init__(self, text: str) -> None:
        self._json = text
        self._fields: Record = json.loads(text, parse_float=Decimal)

    def json(self) -> str:
        """What the command prints with `--format json`."""
        return self._json

    @property
    def shape(self) -> Record:
        """The `kind` of the link graph, its `n`, and the `order` of the units."""
        shape: Record = self._fields["shape"]
        return shape

    @property
    def diagnostics(self) -> list[Record]:
        """The warnings, and why there is no layout if there is none, as in the JSON."""
        diagnostics: list[Record] = self._fields["diagnostics"]
        return diagnostics

    def _records(self, field: str) -> list[Record]:
        records: list[Record] = exact(self._fields.get(field, []))
        return records

    def _amount(self, field: str) -> Decimal | None:
        value = self._fields.get(field)
        return None if value is None else Decimal(value)


class Check(_Document):
    """What a valid model holds, and what was read from its files. It prints as `weberc check` does."""

    def __init__(self, text: str, json: str) -> None:
        super().__init__(json)
        self._text = text

    @property
    def imports(self) -> list[Record]:
        """What was read from each spreadsheet or table: its `rows`, its `columns`, and what was `skipped`."""
        imports: list[Record] = self._fields["imports"]
        return imports

    @property
    def drawings(self) -> list[Record]:
        """What was read from each layer of a drawing."""
        drawings: list[Record] = self._fields.get("drawings", [])
        return drawings

    def __repr__(self) -> str:
        return self._text


class Solution(_Document):
    """The best layout that was found, and what is proved about it.

    It prints as the command's result does, and a notebook shows its plan. Amounts are exact Decimals.
    """

    interrupted: bool
    """Whether Ctrl-C stopped the solve, so that a loop of solves can end too."""

    def __init__(self, model: Model, outcome: _native.Outcome) -> None:
        super().__init__(outcome["json"])
        self._model, self._rendered, self.interrupted = model, outcome["rendered"], outcome["interrupted"]
        self._outputs: _native.Outputs | Kept = outcome["outputs"]

    @property
    def status(self) -> Literal["optimal", "stopped", "infeasible"]:
        """Optimal and infeasible are proved. A solve that was stopped may have a layout."""
        status: Literal["optimal", "stopped", "infeasible"] = self._fields["status"]
        return status

    @property
    def total(self) -> Decimal | None:
        """None if there is no layout."""
        return self._amount("total")

    @property
    def lower_bound(self) -> Decimal | None:
        """No layout costs less. None if no layout is allowed."""
        return self._amount("lower_bound")

    @property
    def placement(self) -> dict[str, str] | None:
        """Each unit's position, or on floors its point, such as "(12.5, 4)". None if there is no layout."""
        placement: dict[str, str] | None = self._fields["placement"]
        return placement

    @cached_property
    def units(self) -> list[Record]:
        """Each unit's `name`, `position` and `cost`; and where it has them, its `floor`, `x`, `y`, `z`,
        `width`, `depth`, `rotation` and `moved`."""
        return self._records("units")

    @cached_property
    def links(self) -> list[Record]:
        """Each link's `from`, `to` and `cost`; and where it has them, its `label`, `length` and `route`."""
        return self._records("links")

    @cached_property
    def costs(self) -> list[Record]:
        """The `name` and the `cost` of each of the model's `cost` statements."""
        return self._records("costs")

    @cached_property
    def loads(self) -> list[Record]:
        """The `load` and the `capacity` of each `position` that has one."""
        return self._records("loads")

    @cached_property
    def layouts(self) -> list[Record]:
        """With `best`, the cheapest layouts in order, each with its `total` and `placement`."""
        return self._records("layouts")

    @cached_property
    def today(self) -> Record | None:
        """Where units are `existing`: the `total` with no moves, the `saving`, and the `moves`."""
        today: Record | None = exact(self._fields.get("today"))
        return today

    def layout_file(self) -> str:
        """What a new layout file would hold. With no layout, this and each other output is a ValueError."""
        return self._given(self._outputs.layout_file())

    def svg(self) -> str:
        """The plot plan."""
        return self._given(self._outputs.svg())

    def dxf(self) -> str:
        """The plot plan for CAD."""
        text = self._outputs.dxf()
        if text is None and self.total is not None:
            raise ValueError("CAD needs coordinates, and the positions have none")
        return self._given(text)

    def html(self) -> str:
        """The report for a review. It works out savings or regrets, for up to 5 s."""
        return self._given(self._outputs.html())

    def save(self, path: FilePath) -> None:
        """Writes the layout, and keeps the file's comments. A saved layout that is as good is kept.

        Like `plan` and `report`, it writes the whole file or raises OSError, and never writes over an input.
        """
        target = file_path("path", path)
        self.layout_file()
        self._outputs.save(target)

    def plan(self, path: FilePath) -> None:
        """Writes the plot plan: for CAD if the name ends in .dxf, and else as SVG."""
        target = file_path("path", path)
        _native.write_file(
            target, self.dxf() if target.lower().endswith(".dxf") else self.svg(), self._outputs.inputs()
        )

    def report(self, path: FilePath) -> None:
        """Writes the report, as one HTML page."""
        _native.write_file(file_path("path", path), self.html(), self._outputs.inputs())

    def _given(self, output: str | None) -> str:
        if output is None:
            raise ValueError(
                "\n".join([f"there is no layout, and the status is {self.status}", *self._rendered])
            )
        return output

    def _repr_svg_(self) -> str | None:
        return self._outputs.svg()

    def _details(self) -> list[str]:
        return []

    def __repr__(self) -> str:
        parts = ["no layout"] if self.total is None else [f"total {self.total:f}"]
        if self.status == "stopped" and self.lower_bound is not None:
            parts.append(f"lower bound {self.lower_bound:f}")
        if self.placement:
            parts.append(counted(len(self.placement), "unit"))
        return f"<{type(self).__name__} {self.status}: {', '.join(parts + self._details())}>"

    def __str__(self) -> str:
        reasons = self._rendered if self.total is None else []
        return "\n".join(filter(None, [*reasons, self._outputs.text()]))

    def __getstate__(self) -> Record:
        outputs = self._outputs
        return {
            **vars(self),
            "_outputs": outputs if isinstance(outputs, Kept) else Kept(outputs, self._model),
        }


class Explanation(Solution):
    """A solution, with why its units stand where they do."""

    @cached_property
    def regret(self) -> dict[str, dict[str, Decimal | None]]:
        """On named positions, by unit and position: the rise in the total if it must stand there, or None if
        it cannot."""
        regret: dict[str, dict[str, Decimal | None]] = exact(self._fields.get("regret", {}), frozenset())
        return regret

    @cached_property
    def regret_ranges(self) -> list[Record]:
        """In place of `regret` after a stop: each `unit` and `position`, with `at_least` and `at_most`."""
        return self._records("regret_ranges")

    @cached_property
    def binding(self) -> list[Record]:
        """On floors, each `rule` that binds, with its `file` and `line`, the `units` that it holds, and the
        `saving` for each unit of length that it is eased by."""
        return self._records("binding")


class Comparison(Solution):
    """The best layout, held against a saved one."""

    @property
    def current_total(self) -> Decimal | None:
        """The saved layout's total. None if it breaks a rule or leaves a unit out."""
        return self._amount("current_total")

    @cached_property
    def moves(self) -> list[Record]:
        """Each `unit` that moves or turns, `from` where and `to` where."""
        return self._records("moves")

    def _details(self) -> list[str]:
        saved = [] if self.current_total is None else [f"saved layout {self.current_total:f}"]
        return [*saved, counted(len(self.moves), "move")]


class Difference(Solution):
    """The solution of a new model, held against that of an old one."""

    @property
    def old_total(self) -> Decimal | None:
        """None if the old model has no layout."""
        return self._amount("old_total")

    @property
    def old_lower_bound(self) -> Decimal | None:
        """No layout of the old model costs less."""
        return self._amount("old_lower_bound")

    @property
    def change_range(self) -> list[Decimal] | None:
        """The least and the most by which the optimum rises. None unless both models have a layout."""
        bounds: list[Decimal] | None = exact(self._fields.get("change_range"))
        return bounds

    @cached_property
    def changes(self) -> list[Record]:
        """What changed in meaning: the `kind` of each thing, its `name` and the `change`."""
        return self._records("changes")

    @cached_property
    def moves(self) -> list[Record]:
        """Each `unit` that moves or turns, `from` where and `to` where."""
        return self._records("moves")

    def _details(self) -> list[str]:
        old = [] if self.old_total is None else [f"old total {self.old_total:f}"]
        return [*old, counted(len(self.changes), "change"), counted(len(self.moves), "move")]


def layout_source(name: str, layout: FilePath | Solution) -> Source:
    if isinstance(layout, Solution):
        return Source(None, layout.layout_file())
    return Source(file_path(name, layout, "a path or a Solution"))
