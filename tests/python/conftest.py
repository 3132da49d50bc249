"""These tests are of the installed package. `.ci/run` builds and installs it."""

import shutil
from pathlib import Path

import pytest
from support import PROJECT


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("filterwarnings", "error::weberc.ModelWarning")


@pytest.fixture(autouse=True)
def in_a_folder_with_the_examples(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
