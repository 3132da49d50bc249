import contextlib
import doctest
import io
import re
from pathlib import Path
from typing import Any

import pytest
import weberc
from support import PROJECT


def test_each_example_prints_what_follows_it(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("MPLBACKEND", "svg")
    page = (PROJECT / "docs/python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", page, re.DOTALL)
    assert len(examples) == page.count("```python") == 3
    names: dict[str, Any] = {}
    for code, shown in examples:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, names)
        assert printed.getvalue() == shown
    assert "T-1" in Path("plan.svg").read_text(encoding="utf-8")

    # matplotlib notes each text of a picture in a comment. To draw it again, run the example.
    drawn, kept = (
        re.findall("<!-- (.*) -->", (folder / "savings.svg").read_text())
        for folder in [Path(), PROJECT / "docs"]
    )
    assert "20,660" in drawn and drawn == kept


def test_the_docstring_is_right_and_every_public_item_has_one() -> None:
    assert doctest.testmod(weberc)[:2] == (0, 4)
    for kind in (getattr(weberc, name) for name in weberc.__all__):
        members = [member for name, member in vars(kind).items() if not name.startswith("_")]
        assert all(item.__doc__ for item in [kind, *members]), kind
