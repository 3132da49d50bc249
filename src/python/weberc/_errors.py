from typing import Any


class ModelError(Exception):
    """A model, one of its tables or a layout has mistakes. Its text shows them as the command does."""

    diagnostics: list[dict[str, Any]]
    """The mistakes and any warnings, as in the JSON: each has a `code`, a `message`, a `line` and so on."""

    def __init__(self, text: str, diagnostics: list[dict[str, Any]] | None = None) -> None:
        super().__init__(text)
        self.diagnostics = diagnostics or []


class ModelWarning(UserWarning):
    """Something is odd about a model or its result, though not wrong."""
