"""What a pickled solution keeps of its outputs, since the compiled model cannot leave its process."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._arguments import Limits, Source

if TYPE_CHECKING:
    from ._model import Model


class Kept:
    """Answers as `_native.Outputs` does."""

    def __init__(self, outputs: _native.Outputs, model: Model) -> None:
        self._text, self._layout_file, self._inputs = outputs.text(), outputs.layout_file(), outputs.inputs()
        self._svg, self._dxf, self._html = outputs.svg(), outputs.dxf(), outputs.html()
        self._model = model

    def text(self) -> str:
        return self._text

    def layout_file(self) -> str | None:
        return self._layout_file

    def svg(self) -> str | None:
        return self._svg

    def dxf(self) -> str | None:
        return self._dxf

    def html(self) -> str | None:
        return self._html

    def inputs(self) -> list[Path]:
        return self._inputs

    def save(self, path: str) -> None:
        layout = self._layout_file or ""
        if not os.path.isfile(path):
            return _native.write_file(path, layout, self._inputs)
        # Only the model can tell whether the file's layout is as good. With no moves, it answers with ours.
        again = self._model._to_native(0).compare(Limits(None, None, None, None), Source(None, layout))
        again["outputs"].save(path)
