"""Checking arguments, and putting them as the native part takes them."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from typing import NamedTuple, SupportsFloat, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

MOST_THREADS = 1024
MOST_RANKED = 100_000
MOST_MOVES = 2**32 - 1
MOST_BYTES = 2**64 - 1


class Source(NamedTuple):
    """The path of a file, or else its text."""

    path: str | None
    text: str = ""


class Limits(NamedTuple):
    time_limit: float | None
    memory: int | None
    threads: int | None
    on_progress: Callable[[str | None, str | None], object] | None


def counted(amount: int, noun: str) -> str:
    return f"{amount} {noun}{'' if amount == 1 else 's'}"


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a str", value)
    # That refuses a lone surrogate, and makes a plain str of a subclass.
    return value.encode().decode()


def file_path(name: str, value: object, wanted: str = "a path") -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, wanted, value)
    return os.fsdecode(value)


def count(name: str, value: object, least: int, most: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise wrong_type(name, "an int", value)
    if not least <= int(value) <= most:
        raise ValueError(f"{name} must be from {least} to {most:,}, not {value}")
    return int(value)


def seconds(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise wrong_type("time_limit", "a number of seconds", value)
    if not float(value) >= 0:
        raise ValueError(f"time_limit must be 0 or more, not {value}")
    return float(value)


def size(value: object) -> int | None:
    """In bytes, from a number of them or from a text such as "500M"."""
    if isinstance(value, str):
        found = re.fullmatch(r"(\d+(?:\.\d+)?) *([KMGT]?)(?:I?B)?", value.strip().upper())
        if not found:
            raise ValueError(f'memory must be a size such as "500M" or "2G", not {value!r}')
        value = int(Decimal(found[1]) * 1024 ** " KMGT".index(found[2] or " "))
    return count("memory", value, 1, MOST_BYTES)


def widened(value: SupportsFloat) -> float:
    """A narrow float of NumPy's prints as the number that was meant, which `float` would not give."""
    return float(str(value)) if type(value).__module__ == "numpy" else float(value)


def number(name: str, value: object, wanted: str = "a number") -> str:
    """As a model spells it. A float has the 15 digits that a spreadsheet holds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise wrong_type(name, wanted, value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Rational):
        return f"{value.numerator} / {value.denominator}"
    if not (value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)):
        raise ValueError(f"{name} must be finite, not {value}")
    if isinstance(value, Decimal):
        return str(value)
    wide = widened(value)
    return f"{wide:.0f}" if wide.is_integer() else f"{wide:.15g}"


def formula(value: object) -> str:
    return text("value", value) if isinstance(value, str) else number("value", value, "a number or a formula")


def place(value: object) -> str:
    if isinstance(value, str):
        return text("place", value)
    if not is_sequence(value) or not isinstance(value, Iterable):
        raise wrong_type("place", "a position's name or a point", value)
    coordinates = [number("a coordinate", coordinate) for coordinate in value]
    if len(coordinates) not in (2, 3):
        raise ValueError(f"a point has 2 or 3 coordinates, not {len(coordinates)}")
    return f"({', '.join(coordinates)})"


def is_sequence(value: object) -> bool:
    """Whether going through it gives its values, in an order that means something."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | Mapping | Set)
