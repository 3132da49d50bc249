from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import SupportsFloat, TypeVar

from . import _arguments as arguments
from . import _native, _tables
from ._arguments import FilePath, Limits, Source, counted
from ._errors import ModelWarning
from ._results import Check, Comparison, Difference, Explanation, Progress, Solution, layout_source

Result = TypeVar("Result", bound=Solution)


class Model:
    """A model, with any changes for a "what if". Make one with `Model.file` or `Model.text`.

    It never changes: `set`, `pin` and `table` return a new one. Its files are read each time that it is
    solved or checked, so that is when a mistake raises `ModelError`.
    """

    _source: Source
    _sets: dict[str, str]
    _pins: dict[str, str]
    _tables: dict[str, _tables.Rows]

    def __init__(self) -> None:
        raise TypeError("make a Model with Model.file(path) or Model.text(source)")

    @classmethod
    def _of(cls, source: Source) -> Model:
        model = cls.__new__(cls)
        model._source, model._sets, model._pins, model._tables = source, {}, {}, {}
        return model

    @classmethod
    def file(cls, path: FilePath) -> Model:
        """A .weber, .wcsp, .uai or QAPLIB .dat file. What it imports is read from its folder."""
        return cls._of(Source(arguments.file_path("path", path)))

    @classmethod
    def text(cls, source: str) -> Model:
        """Text in the .weber language. It has no folder, so it can import only what `table` gives."""
        return cls._of(Source(None, arguments.text("source", source)))

    def set(self, name: str, value: SupportsFloat | str) -> Model:
        """Gives a `let` another value: a number, or a formula as a str. The last one for a name holds."""
        model = copy.copy(self)
        model._sets = {**self._sets, arguments.text("name", name): arguments.formula(value)}
        return model

    def pin(self, unit: str, place: str | Iterable[SupportsFloat]) -> Model:
        """Holds a unit to a place, and replaces an earlier `pin` of it.

        The place is a position's name, a point `(x, y)` or `(x, y, z)`, or what a layout file would say,
        such as `"(12, 40) turned 180"`.
        """
        model = copy.copy(self)
        model._pins = {**self._pins, arguments.text("unit", unit): arguments.place(place)}
        return model

    def table(self, name: str, data: object) -> Model:
        """Stands in for the spreadsheet that the model calls `name`, or as "plant.xlsx[Lines]" for one sheet.

        `data` is a pandas or polars frame, a dict of columns or a list of dicts, and is copied. Floats are
        read as a spreadsheet's are, and NaN and None are empty cells. A pandas index is read as the first
        columns, unless it only numbers the rows.
        """
        model = copy.copy(self)
        model._tables = {**self._tables, arguments.text("name", name): _tables.rows(data)}
        return model

    def check(self) -> Check:
        """Reads and checks the model, and solves nothing."""
        text, json, found = self._to_native(None).check()
        for warning in found:
            warnings.warn(warning, ModelWarning, stacklevel=2)
        return Check(text, json)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        best: int | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        start: FilePath | Solution | None = None,
        max_moves: int | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Solution:
        """Finds a cheapest layout. It releases the GIL, and Ctrl-C ends it with the best layout so far.

        Args:
            time_limit: Stops after so many seconds, with the best layout so far.
            best: Also ranks so many of the cheapest layouts, in `Solution.layouts`.
            memory: In bytes, or such as "500M". By default, half of what the machine allows.
            threads: By default, one for each core.
            start: A layout file or an earlier solution. The result is never dearer.
            max_moves: Moves at most so many `existing` units.
            on_progress: Is called on this thread about ten times a second, and once more at the end. If it
                raises an exception, so does the solve; but KeyboardInterrupt counts as Ctrl-C.
        """
        limits = _limits(time_limit, memory, threads, on_progress)
        count = arguments.count("best", best, 1, arguments.MOST_RANKED) or 0
        layout = None if start is None else layout_source("start", start)
        return self._result(Solution, self._to_native(max_moves).solve(limits, count, layout))

    def explain(
        self,
        unit: str | None = None,
        *,
        time_limit: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        max_moves: int | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Explanation:
        """Solves, and tells why one unit, or each, stands where it does. The limits are as for `solve`."""
        limits = _limits(time_limit, memory, threads, on_progress)
        name = None if unit is None else arguments.text("unit", unit)
        return self._result(Explanation, self._to_native(max_moves).explain(limits, name))

    def compare(
        self,
        layout: FilePath | Solution,
        *,
        time_limit: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        max_moves: int | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Comparison:
        """Prices a layout file or an earlier solution, and finds the moves from it to an optimum.

        `max_moves` is counted from that layout. The other arguments are as for `solve`.
        """
        limits, saved = _limits(time_limit, memory, threads, on_progress), layout_source("layout", layout)
        return self._result(Comparison, self._to_native(max_moves).compare(limits, saved))

    def diff(
        self,
        other: Model,
        *,
        time_limit: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        max_moves: int | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Difference:
        """Solves this model and the `other`, and tells what changed in meaning and which units move.

        `max_moves` holds for both. The other arguments are as for `solve`.
        """
        if not isinstance(other, Model):
            raise arguments.wrong_type("other", "a Model", other)
        limits = _limits(time_limit, memory, threads, on_progress)
        return other._result(Difference, self._to_native(max_moves).diff(limits, other._to_native(max_moves)))

    def _to_native(self, max_moves: int | None) -> _native.Model:
        most = arguments.count("max_moves", max_moves, 0, arguments.MOST_MOVES)
        return _native.Model(
            self._source, [*self._sets.items()], [*self._pins.items()], [*self._tables.items()], most
        )

    def _result(self, kind: type[Result], outcome: _native.Outcome) -> Result:
        result = kind(self, outcome)
        # A Ctrl-C that stopped nothing was meant for the caller.
        if result.interrupted and result.status != "stopped":
            raise KeyboardInterrupt
        for diagnostic, text in zip(result.diagnostics, outcome["rendered"], strict=True):
            if diagnostic["severity"] == "warning":
                warnings.warn(text, ModelWarning, stacklevel=3)
        return result

    def __repr__(self) -> str:
        path, text = self._source
        lines = len(text.splitlines())
        parts = [f"Model.text(<{counted(lines, 'line')}>)" if path is None else f"Model.file({path!r})"]
        parts += [f"set({name!r}, {value!r})" for name, value in self._sets.items()]
        parts += [f"pin({unit!r}, {place!r})" for unit, place in self._pins.items()]
        parts += [
            f"table({name!r}, <{counted(len(rows[1:]), 'row')}>)" for name, rows in self._tables.items()
        ]
        return ".".join(parts)


def _limits(
    time_limit: object, memory: object, threads: object, on_progress: Callable[[Progress], object] | None
) -> Limits:
    if on_progress is not None and not callable(on_progress):
        raise arguments.wrong_type("on_progress", "callable", on_progress)

    def tell(*figures: str | None) -> object:
        assert on_progress is not None
        return on_progress(Progress(*(it if it is None else Decimal(it) for it in figures)))

    return Limits(
        arguments.seconds(time_limit),
        arguments.size(memory),
        arguments.count("threads", threads, 1, arguments.MOST_THREADS),
        None if on_progress is None else tell,
    )
