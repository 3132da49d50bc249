"""The package gives what the command gives."""

import json
import os
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import RENT, command, command_json, endless
from weberc import Model, ModelError, ModelWarning, Solution

SKID, BAKERY = "examples/skid.weber", "examples/bakery.weber"
REVAMP = "examples/stabiliser/stabiliser.weber"
OLD = "mixer: bay_3_2\nprover: bay_1_1\noven: bay_2_2\npacker: bay_1_2\n"


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: Model.file(SKID).solve(best=2), f"{SKID} --best 2"),
        (lambda: Model.file(SKID).pin("pump", (2.5, 1)).solve(), f"{SKID} --pin pump=(2.5,1)"),
        (lambda: Model.file(REVAMP).solve(max_moves=0, threads=1), f"{REVAMP} --max-moves 0"),
        (lambda: Model.file(BAKERY).solve(start="old.layout"), f"{BAKERY} --start old.layout"),
        (lambda: Model.file(SKID).explain(), f"explain {SKID}"),
        (lambda: Model.file(BAKERY).explain("oven"), f"explain {BAKERY} oven"),
        (lambda: Model.file(BAKERY).compare("old.layout"), f"compare {BAKERY} old.layout"),
        (
            lambda: Model.file(BAKERY).compare(Path("old.layout"), max_moves=1),
            f"compare {BAKERY} old.layout --max-moves 1",
        ),
        (
            lambda: Model.file("rent.weber").diff(Model.file("rent.weber").set("rent", 9)),
            "diff rent.weber --set rent=9",
        ),
        (lambda: Model.file(REVAMP).check(), f"check {REVAMP}"),
    ],
)
def test_text_json_and_fields(ask: Callable[[], Any], words: str) -> None:
    Path("old.layout").write_text(OLD)
    Path("rent.weber").write_text(RENT)
    result, fields = ask(), command_json(*words.split())
    assert str(result) == command(*words.split()).stdout.rstrip()
    assert json.loads(result.json(), parse_float=Decimal) == fields
    if isinstance(result, Solution):
        for name in fields.keys() - {"format", "turned"}:
            assert getattr(result, name) == fields[name], name


def test_files_are_those_of_the_command() -> None:
    solution = Model.file(SKID).solve()
    flags = "--save a.layout --plan a.svg --plan a.dxf --report a.html"
    assert command(SKID, *flags.split()).returncode == 0
    solution.save("b.layout")
    solution.plan(Path("b.svg"))
    solution.plan("b.DXF")
    solution.report("b.html")
    texts = [solution.layout_file(), solution.svg(), solution.dxf(), solution.html()]
    for ending, text in zip(["layout", "svg", "DXF", "html"], texts, strict=True):
        assert Path(f"a.{ending.lower()}").read_bytes() == Path(f"b.{ending}").read_bytes() == text.encode()
    assert solution._repr_svg_() == solution.svg()


def test_no_file_of_the_user_is_lost() -> None:
    Path("rent.weber").write_text(RENT)
    Path("notes.txt").write_text("call the vendor")
    Path("kept.layout").write_text("pump: b # by the door\n")
    solution = Model.file("rent.weber").solve()
    os.chdir("examples")
    for write in [solution.save, solution.plan, solution.report]:
        with pytest.raises(OSError, match="the model is read from it"):
            write("../rent.weber")
        with pytest.raises(OSError, match="its folder does not exist"):
            write("nowhere/file")
    os.chdir("..")
    with pytest.raises(OSError, match="is not a layout"):
        solution.save("notes.txt")
    with pytest.raises(ValueError, match="CAD needs coordinates"):
        solution.plan("plan.dxf")
    comparison = Model.file("rent.weber").compare("kept.layout")
    with pytest.raises(OSError, match="is read from it"):
        comparison.plan("kept.layout")
    comparison.save("kept.layout")
    assert {file.name: file.read_text() for file in Path().glob("*.*")} == {
        "rent.weber": RENT,
        "notes.txt": "call the vendor",
        "kept.layout": "pump: a # by the door\n",
    }


def test_amounts_are_decimals_and_counts_are_not() -> None:
    solution = Model.file(SKID).solve()
    first = solution.units[0]
    assert {type(it) for it in [solution.total, solution.lower_bound, first["cost"], first["y"]]} == {Decimal}
    assert type(first["rotation"]) is int
    regret = Model.text("position line, b\nunit u { line: 1, b: forbidden }").explain().regret
    assert regret == {"u": {"line": 0, "b": None}} and type(regret["u"]["line"]) is Decimal


@pytest.mark.parametrize(
    "value", [0.3, 0.1 + 0.2, np.float32(0.3), np.float64(0.3), Decimal("3E-1"), Fraction(3, 10), "0.6 / 2"]
)
def test_a_value_is_the_number_that_was_meant(value: Any) -> None:  # noqa: ANN401
    model = Model.text("position a\nlet k = 0\nunit u: if k == 0.3 then 1 else 0")
    assert model.set("k", value).solve().total == 1


def test_a_model_never_changes_and_the_last_change_holds() -> None:
    model = Model.text(RENT)
    changed = model.set("rent", 7).pin("pump", "b").set("rent", np.int64(5)).pin("pump", "a")
    assert changed.solve().total == 5 and model.solve().total == 2
    assert model.set("rent", -1e-5).solve().total == Decimal("-0.00001")


def test_reprs() -> None:
    model = Model.text(RENT)
    dear = model.set("rent", 9)
    assert [
        repr(it) for it in [dear.pin("pump", (1, 2.5)).table("a.csv", {"x": [1]}), Model.file("a.weber")]
    ] == [
        "Model.text(<3 lines>).set('rent', '9').pin('pump', '(1, 2.5)').table('a.csv', <1 row>)",
        "Model.file('a.weber')",
    ]
    assert [repr(it) for it in [model.solve(), dear.compare(model.solve()), model.diff(dear)]] == [
        "<Solution optimal: total 2, 1 unit>",
        "<Comparison optimal: total 3, 1 unit, saved layout 9, 1 move>",
        "<Difference optimal: total 3, 1 unit, old total 2, 1 change, 1 move>",
    ]
    assert "model.weber → model.weber with rent=9" in model.diff(dear).svg()


def test_a_wrong_model_raises_what_the_command_shows() -> None:
    Path("wrong.weber").write_text("position north\nlet spare = 1\nunit pump { nroth: 1 }")
    model = Model.file("wrong.weber")
    asks: list[Callable[[], object]] = [model.solve, model.check, model.explain, lambda: model.diff(model)]
    for ask in asks:
        with pytest.raises(ModelError) as raised:
            ask()
        assert raised.value.diagnostics == command_json("wrong.weber")["diagnostics"]
        assert "`north`?" in str(raised.value) and str(raised.value) in command("wrong.weber").stderr


def test_a_wrong_name_or_layout_is_a_model_error() -> None:
    model = Model.text(RENT)
    Path("wrong.layout").write_text("pump pump")
    asks: list[tuple[Callable[[], object], str]] = [
        (Model.file("missing.weber").solve, "unreadable"),
        (model.set("rant", 1).solve, "unknown-name"),
        (lambda: model.explain("pomp"), "unknown-name"),
        (lambda: model.compare("missing.layout"), "unreadable"),
        (lambda: model.solve(start="wrong.layout"), "syntax"),
    ]
    for ask, code in asks:
        with pytest.raises(ModelError) as raised:
            ask()
        assert [found["code"] for found in raised.value.diagnostics] == [code]


def test_warnings_point_at_the_caller() -> None:
    model = Model.text(RENT + "\nlet spare = 1")
    with pytest.warns(ModelWarning, match="spare") as caught:
        model.check()
        model.diff(model)
        assert model.solve().diagnostics[0]["code"] == "unused"
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_with_no_layout_there_is_a_reason_and_no_file() -> None:
    solution = Model.text(RENT + "\nrequire pump at a").pin("pump", "b").solve()
    assert (solution.status, solution.total, solution.lower_bound) == ("infeasible", None, None)
    assert (solution.placement, solution.units, solution._repr_svg_()) == (None, [], None)
    assert "no layout is allowed" in str(solution)
    for write in [solution.save, solution.plan, solution.report]:
        with pytest.raises(ValueError, match="no layout is allowed"):
            write("file")
    assert not Path("file").exists()


def test_limits_reach_the_solver() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        assert Model.text(endless()).solve(time_limit=0.2).status == "stopped"
    assert Model.text(RENT).solve(time_limit=float("inf"), memory="1.5G").status == "optimal"
    large = Model.text("grid g 80 x 80 step (1, 1)\nunit a, b\nlink a -- b: from.x * to.y + from.y * to.x")
    with pytest.raises(ModelError, match="needs-memory"):
        large.solve(memory="1M")


@pytest.mark.parametrize(
    ("kind", "call"),
    [
        (TypeError, lambda model: Model()),
        (TypeError, lambda model: Model.file(3)),  # type: ignore[arg-type]
        (TypeError, lambda model: Model.text(b"unit u")),  # type: ignore[arg-type]
        (ValueError, lambda model: Model.text("\ud800").solve()),
        (TypeError, lambda model: model.set(1, 1)),
        (TypeError, lambda model: model.set("rent", None)),
        (TypeError, lambda model: model.set("rent", True)),
        (ValueError, lambda model: model.set("rent", float("nan"))),
        (ValueError, lambda model: model.set("rent", Decimal("inf"))),
        (TypeError, lambda model: model.pin("pump", 3)),
        (TypeError, lambda model: model.pin("pump", {1, 2})),
        (TypeError, lambda model: model.pin("pump", ("1", 2))),
        (ValueError, lambda model: model.pin("pump", (1,))),
        (TypeError, lambda model: model.solve(10)),
        (TypeError, lambda model: model.solve(time_limit="10")),
        (ValueError, lambda model: model.solve(time_limit=-1)),
        (ValueError, lambda model: model.solve(time_limit=float("nan"))),
        (TypeError, lambda model: model.solve(best=2.5)),
        (ValueError, lambda model: model.solve(best=0)),
        (ValueError, lambda model: model.solve(threads=10**6)),
        (ValueError, lambda model: model.solve(memory="lots")),
        (ValueError, lambda model: model.solve(memory=2**64)),
        (ValueError, lambda model: model.solve(max_moves=-1)),
        (TypeError, lambda model: model.solve(start=3)),
        (TypeError, lambda model: model.solve(on_progress=3)),
        (TypeError, lambda model: model.explain(3)),
        (TypeError, lambda model: model.compare(None)),
        (TypeError, lambda model: model.diff("other.weber")),
        (TypeError, lambda model: model.solve().plan(None)),
    ],
)
def test_a_wrong_argument(kind: type[Exception], call: Callable[[Any], object]) -> None:
    with pytest.raises(kind):
        call(Model.text(RENT))
