"""From frames, dicts of columns and lists of dicts to rows of cells. It imports none of their packages."""

import numbers
import struct
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from ._arguments import is_sequence, widened, wrong_type

Cell: TypeAlias = str | float | tuple[str] | None
"""A tuple holds the digits of an exact number."""

Rows: TypeAlias = list[tuple[Cell, ...]]
Column: TypeAlias = tuple[object, Iterable[object]]

# A float is read to 15 digits.
MOST_WHOLE = 10**15

NARROW_FLOATS = {"float32": "f", "float[pyarrow]": "f", "float16": "e", "halffloat[pyarrow]": "e"}


def rows(data: object) -> Rows:
    """The titles come first."""
    columns = [[cell(title), *map(cell, values)] for title, values in columns_of(data)]
    for column in columns:
        if len(column) != len(columns[0]):
            raise ValueError(
                f"the columns differ in length: {columns[0][0]!r} has {len(columns[0]) - 1} values, "
                f"and {column[0]!r} has {len(column) - 1}"
            )
    return list(zip(*columns, strict=True))


def is_a(value: object, package: str, name: str) -> bool:
    """A package that was never imported has made no objects."""
    return isinstance(value, getattr(sys.modules.get(package), name, ()))


def columns_of(data: Any) -> list[Column]:  # noqa: ANN401
    if is_a(data, "pandas", "DataFrame"):
        return index_of(data) + [(joined(title), values_of(values)) for title, values in data.items()]
    if is_a(data, "polars", "DataFrame"):
        return [(values.name, values_of(values)) for values in data.get_columns()]
    if isinstance(data, Mapping):
        for title, values in data.items():
            if not is_sequence(values):
                raise wrong_type(f"the column {title!r}", "a list of values", values)
        return [(title, values_of(values)) for title, values in data.items()]
    if not is_sequence(data):
        raise wrong_type("data", "a frame, a dict of columns or a list of dicts", data)
    records = list(data)
    for index, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise wrong_type(f"row {index} of the data", "a dict", record)
    titles = dict.fromkeys(title for record in records for title in record)
    return [(title, [record.get(title) for record in records]) for title in titles]


def index_of(frame: Any) -> list[Column]:  # noqa: ANN401
    """The levels of a pandas index that hold data. Row numbers do not, unless they head columns too."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    titles = set(frame.columns)

    def holds_data(level: Any) -> bool:  # noqa: ANN401
        if level.name is not None:
            return level.name not in titles
        return len(level) > 0 and (level.dtype.kind not in "iu" or titles.issuperset(level))

    return [(level.name, values_of(level)) for level in levels if holds_data(level)]


def joined(title: object) -> object:
    """A pandas column may have a title on each of several levels."""
    return " ".join(map(str, title)).strip() if isinstance(title, tuple) else title


def values_of(column: Any) -> Iterable[object]:  # noqa: ANN401
    """A series hands out its narrow floats as wide ones, in which 0.1 is no longer 0.1."""
    dtype = getattr(column, "dtype", None)
    dtype = getattr(getattr(dtype, "categories", None), "dtype", dtype)
    code = NARROW_FLOATS.get(str(dtype).lower())
    return [shortest(value, code) if type(value) is float else value for value in column] if code else column


def shortest(value: float, code: str) -> float:
    """The number with the fewest digits that is stored as `value` in the `struct` format `code`."""
    for digits in range(1, 10):
        short = float(f"{value:.{digits}g}")
        try:
            if struct.unpack(code, struct.pack(code, short))[0] == value:
                return short
        except OverflowError:
            continue
    return value


def cell(value: object) -> Cell:
    if value is None or type(value) is float or type(value) is str:
        return value
    if type(value) is int:
        return float(value) if abs(value) <= MOST_WHOLE else (str(value),)
    if isinstance(value, bool) or is_a(value, "numpy", "bool_"):
        return "TRUE" if value else "FALSE"
    if is_a(value, "numpy", "timedelta64") or is_a(value, "numpy", "datetime64"):
        return None if value != value else str(value)
    if isinstance(value, numbers.Integral):
        return cell(int(value))
    if isinstance(value, numbers.Real):
        return widened(value)
    if isinstance(value, Decimal):
        return None if value.is_nan() else (str(value),)
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    # A date or a list is no number, but is no mistake either in a column that is not read.
    return str.__str__(value) if isinstance(value, str) else str(value)
