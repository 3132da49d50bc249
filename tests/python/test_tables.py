import datetime
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import script
from weberc import Model, ModelError

Columns = dict[str, Any]
LIST = 'shape any\nposition a\nunits from "u.csv": '


def records(columns: Columns) -> list[Columns]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


in_each_form = pytest.mark.parametrize("form", [pd.DataFrame, pl.DataFrame, dict, records])


def costs(formula: str, data: object) -> dict[str, Decimal]:
    return {
        unit["name"]: unit["cost"] for unit in Model.text(LIST + formula).table("u.csv", data).solve().units
    }


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
def test_frames_give_what_their_files_give(read: Callable[[str], object]) -> None:
    model = from_frames = Model.file("examples/stabiliser/stabiliser.weber")
    expected = model.solve(max_moves=0).json()
    for name in ["equipment.csv", "lines.csv"]:
        from_frames = from_frames.table(name, read(f"examples/stabiliser/{name}"))
        open(f"examples/stabiliser/{name}", "w").close()
    assert from_frames.solve(max_moves=0).json() == expected


@in_each_form
def test_floats_are_read_as_a_spreadsheet_reads_them(form: Callable[[Columns], object]) -> None:
    data = form({"Tag": ["a1", "a2", "a3", "a4", "a5"], "Rent": [0.1, 0.1 + 0.2, 1.234, float("nan"), None]})
    formula = "if default(row.rent, 7) == 0.3 then 30 else default(row.rent, 7)"
    assert costs(formula, data) == {"a1": Decimal("0.1"), "a2": 30, "a3": Decimal("1.234"), "a4": 7, "a5": 7}


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"Tag": ["p", "q"], "Rent": pd.Series([0.1, None], dtype=dtype)})
        for dtype in ["float32", "Float32", "float16", "Float64", "object"]
    ]
    + [
        pd.DataFrame({"Tag": ["p", "q"], "Rent": pd.Series([0.1, None], dtype="float32").astype("category")}),
        pl.DataFrame({"Tag": ["p", "q"], "Rent": pl.Series([0.1, None], dtype=pl.Float32)}),
        pl.DataFrame({"Tag": ["p", "q"], "Rent": [Decimal("0.1"), None]}),
        {"Tag": np.array(["p", "q"]), "Rent": np.array([0.1, np.nan], dtype=np.float32)},
        [{"Tag": "p", "Rent": np.float32(0.1)}, {"Tag": "q"}],
    ]
    + [
        {"Tag": ["p", "q"], "Rent": [0.1, empty]}
        for empty in [
            pd.NA,
            pd.NaT,
            np.datetime64("NaT", "s"),
            np.timedelta64("NaT", "s"),
            Decimal("NaN"),
            "",
        ]
    ],
)
def test_a_tenth_and_an_empty_cell(data: object) -> None:
    assert costs("if default(row.rent, 7) == 0.1 then 1 else default(row.rent, 7)", data) == {"p": 1, "q": 7}


def test_whole_numbers_and_decimals_are_exact() -> None:
    big = 10**17
    data = {"Tag": [101, 102.0, "p"], "Rent": [big + 1, np.int64(big + 3), Decimal(f"{big}.125")]}
    assert costs(f"row.rent - {big}", data) == {"101": 1, "102": 3, "p": Decimal("0.125")}
    assert costs(f"row.rent - {10**15}", {"Tag": ["p"], "Rent": [10**15 + 1]}) == {"p": 1}


@in_each_form
def test_truths_are_texts_and_other_columns_may_hold_anything(form: Callable[[Columns], object]) -> None:
    data = form(
        {"Tag": ["p", "q"], "Hot": [True, False], "Due": [datetime.date(2030, 1, 1)] * 2, "Of": [[1], [2]]}
    )
    assert costs('if row.hot == "TRUE" then 5 else 1', data) == {"p": 5, "q": 1}


def test_an_index_is_read_unless_it_only_numbers_the_rows() -> None:
    frame = pd.DataFrame({"Tag": ["p", "q", "r"], "Rent": [1, 2, 3]})
    named = frame.set_index("Tag")
    for data in [frame, named, named.rename_axis(None), frame.set_index("Tag", drop=False)]:
        assert costs("row.rent", data[data.Rent > 1]) == {"q": 2, "r": 3}
    assert costs("row.rent", frame.set_index(["Tag", "Rent"])) == {"p": 1, "q": 2, "r": 3}


def test_a_from_to_chart_has_its_names_in_its_index() -> None:
    model = Model.file("examples/charts/from-to.weber")
    chart = pd.read_csv("examples/charts/flows.csv", index_col=0, na_values="-")
    pairs = chart.rename_axis("From").reset_index().melt("From", var_name="To").dropna()
    total = model.solve().total
    assert total is not None
    for data in [chart, chart.rename_axis(None), pairs.pivot(index="From", columns="To", values="value")]:
        assert model.table("flows.csv", 2 * data).solve().total == 2 * total
    numbered = Model.text('position a\nunit "0", "1"\nlinks from matrix "flows.csv": cell')
    assert numbered.table("flows.csv", pd.DataFrame([[0, 5], [0, 0]])).solve().total == 5


@in_each_form
def test_an_error_names_its_row_and_column(form: Callable[[Columns], object]) -> None:
    with pytest.raises(
        ModelError, match="(?s)cell B4 of `u.csv`.*under `Rent`.*row 2 of the table"
    ) as raised:
        costs("row.rent", form({"Tag": ["p", "q", "r"], "Rent": [1.0, 2.0, float("inf")]}))
    assert [(it["file"], it["line"], it["column"]) for it in raised.value.diagnostics] == [("u.csv", 4, 2)]


def test_a_table_that_is_not_read_is_an_error() -> None:
    with pytest.raises(ModelError, match="(?s)reads no spreadsheet `flow.csv`.*did you mean `flows.csv`"):
        Model.file("examples/charts/from-to.weber").table("flow.csv", {"a": [1]}).check()


def test_each_sheet_of_a_workbook_has_its_own_table() -> None:
    model = Model.text(
        'position a\nunits from "plant.xlsx" sheet "Units" range "B2:C9": row.rent\n'
        'links from "plant.xlsx" sheet "Lines": row.rent'
    )
    units, lines = {"Tag": ["p", "q"], "Rent": [1, 2]}, {"From": ["p"], "To": ["q"], "Rent": [10]}
    model = model.table("plant.xlsx", units)
    assert model.table("plant.xlsx[Lines]", lines).solve().total == 13
    with pytest.raises(ModelError, match=r"(?s)several parts of `plant.xlsx`.*plant.xlsx\[Lines\]"):
        model.solve()


def test_the_data_is_copied() -> None:
    data: Columns = {"Tag": ["p"], "Rent": [1]}
    model = Model.text(LIST + "row.rent").table("u.csv", data)
    data["Rent"][0] = 2
    assert model.solve().total == 1 and model.table("u.csv", data).solve().total == 2


@pytest.mark.parametrize(
    ("kind", "data"),
    [(TypeError, data) for data in ["u.csv", None, [[1]], {"Tag": "pq"}, {"Tag": {0: "p"}}, pl.LazyFrame()]]
    + [(ValueError, {"Tag": ["p", "q"], "Rent": [1]})],
)
def test_what_is_no_table(kind: type[Exception], data: object) -> None:
    with pytest.raises(kind):
        Model.text("").table("u.csv", data)


def test_no_other_package_is_needed() -> None:
    source = f"""
import sys, weberc
total = weberc.Model.text({LIST + "row.rent"!r}).table("u.csv", [dict(Tag="p", Rent=2)]).solve().total
print(total, {{"numpy", "pandas", "polars"}} & sys.modules.keys())
"""
    assert script(source) == "2 set()\n"
